"""Finds the cases that the files describe: processes that nobody calls, joined by their messages."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from bpmsched.importers.bpmn.calls import distance, keys_of_call, keys_of_process, names_in_call
from bpmsched.importers.bpmn.copies import CaseNets
from bpmsched.importers.bpmn.graph import Graph, Node
from bpmsched.importers.bpmn.messages import Messages
from bpmsched.importers.bpmn.roles import Roles
from bpmsched.importers.bpmn.shapes import reference
from bpmsched.importers.bpmn.translation import Context, Translator
from bpmsched.importers.draft import ModelDraft, ProcessDraft
from bpmsched.importers.simulation import bimp, bpsim
from bpmsched.importers.xml import Element, attribute, source_of
from bpmsched.model.messages import Assumption
from bpmsched.model.names import fold


class _File:
    def __init__(self, root: Element, file: str) -> None:
        self.model = ModelDraft([])
        self.graph = Graph(root, file, self.model.assumptions)
        self._context = Context(
            Roles(self.graph, self.model.assumptions), Messages(self.graph, self.model.assumptions)
        )
        self.groups = self._context.messages.groups
        self._pools = {reference(pool, "processRef"): pool for pool in root.iter("{*}participant")}

    def pool_name(self, process: Element) -> str:
        return attribute(self._pools.get(attribute(process, "id")), "name")

    def context(self, process: Element) -> Context:
        return replace(self._context, role=self.pool_name(process))


def read_bpmn(
    documents: Sequence[tuple[Element, str]], library: Sequence[tuple[Element, str]]
) -> list[ModelDraft]:
    """The processes of the `library` are planned only where they are called."""
    files, others = ([_File(root, file) for root, file in each] for each in (documents, library))
    targets: dict[Node, tuple[_File, Element]] = {}
    for file in (*files, *others):
        near = _nearest_first([*files, *others], file) if others else files
        targets |= {node: found for node in file.graph.nodes.values() if (found := _called(node, file, near))}
    called = _called_from(files, targets)
    entered: list[Element] = []

    def callee(node: Node) -> tuple[list[Node], Context] | None:
        if node not in targets:
            return None
        file, process = targets[node]
        entered.append(process)
        return file.graph.processes[process], file.context(process)

    def translated(
        file: _File, group: list[Element], counts: Mapping[Node, int], assumptions: list[Assumption]
    ) -> Translator:
        translator = Translator(callee, assumptions, counts)
        for process in group:
            translator.add_process(file.graph.processes[process], file.context(process))
        return translator

    def translate(file: _File, group: list[Element]) -> None:
        before = len(entered)
        translator = translated(file, group, {}, file.model.assumptions)
        calls = {attribute(process, key) for process in set(entered[before:]) for key in ("id", "name")}
        draft = replace(_draft(file, group, translator), calls=frozenset(map(fold, calls)))
        if translator.cardinalities:
            nets = CaseNets(
                translator.cardinalities, lambda counts: translated(file, group, counts, []).net()
            )
            draft.net_for = nets.net_for
        file.model.processes.append(draft)

    for file in files:
        _read_the_rest(file)
        for group in file.groups(
            [process for process, nodes in file.graph.processes.items() if nodes and process not in called]
        ):
            translate(file, group)
    for file in files:
        # Processes that only call each other are recursive, and translating one says so.
        for process in file.graph.processes:
            if process in called and process not in entered:
                translate(file, [process])
    for file in others:
        _read_the_rest(file)
        files[0].model.assumptions += file.model.assumptions
        if file.model.settings.elements:
            files[0].model.assumptions.append(
                Assumption("Simulation data in the file of a called process is not used", file.graph.file)
            )
    return [file.model for file in files]


def _read_the_rest(file: _File) -> None:
    root, path = file.graph.root, file.graph.file
    bpsim.read(root, path, file.model.settings)
    bimp.read(root, path, file.model.settings)
    if next(root.iter("{*}choreography", "{*}conversation"), None) is not None:
        file.model.assumptions.append(
            Assumption("Choreographies and conversations hold no work, so they are ignored", path)
        )


def _nearest_first(files: list[_File], caller: _File) -> list[_File]:
    return sorted(files, key=lambda file: distance(caller.graph.file, file.graph.file))


def _called(node: Node, own: _File, files: list[_File]) -> tuple[_File, Element] | None:
    if node.kind != "callActivity":
        return None
    known = [
        (file, process) for file in (own, *files) for process, nodes in file.graph.processes.items() if nodes
    ]
    for keys in zip(*map(keys_of_call, names_in_call(node.element)), strict=True):
        for file, process in known:
            if not set(keys).isdisjoint(keys_of_process(process)):
                return file, process
    return None


def _called_from(files: list[_File], targets: dict[Node, tuple[_File, Element]]) -> set[Element]:
    """The processes that those of these files call, directly or through others."""
    reached, called = {process for file in files for process in file.graph.processes}, set[Element]()
    while more := {
        process
        for node, (_, process) in targets.items()
        if process not in called and not reached.isdisjoint(node.element.iterancestors())
    }:
        reached |= more
        called |= more
    return called


def _draft(file: _File, group: list[Element], translator: Translator) -> ProcessDraft:
    names = [attribute(process, "name") or file.pool_name(process) for process in group]
    aliases = [
        name
        for process in group
        for name in (attribute(process, "id"), attribute(process, "name"), file.pool_name(process))
    ]
    return ProcessDraft(
        attribute(group[0], "id") or "process",
        " + ".join(dict.fromkeys(filter(None, names))),
        translator.net(),
        list(translator.activities.values()),
        source_of(group[0], file.graph.file),
        translator.timers,
        tuple(aliases),
        variables=translator.variables(),
    )
