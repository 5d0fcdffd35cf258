"""Finds the cases that the files describe: processes that nobody calls, joined by messages and links."""

from collections.abc import Mapping, Sequence

from bpmsched.importers.bpmn.calls import distance, keys_of_call, keys_of_process, names_in_call
from bpmsched.importers.bpmn.context import Page
from bpmsched.importers.bpmn.copies import CaseNets
from bpmsched.importers.bpmn.graph import Graph, Node, clusters, every_node
from bpmsched.importers.bpmn.links import join_links
from bpmsched.importers.bpmn.messages import Messages
from bpmsched.importers.bpmn.repairs import review_flows
from bpmsched.importers.bpmn.roles import Roles
from bpmsched.importers.bpmn.shapes import reference
from bpmsched.importers.bpmn.translation import Translator
from bpmsched.importers.draft import ModelDraft, ProcessDraft
from bpmsched.importers.simulation import bimp, bpsim
from bpmsched.importers.xml import Element, attribute, source_of
from bpmsched.model.messages import Assumption
from bpmsched.model.names import fold


class _File:
    def __init__(self, root: Element, file: str) -> None:
        self.model = ModelDraft([])
        self.graph = Graph(root, file, self.model.assumptions)
        self._roles = Roles(self.graph, self.model.assumptions)
        self._pools = {reference(pool, "processRef"): pool for pool in root.iter("{*}participant")}

    def pool_name(self, process: Element) -> str:
        return attribute(self._pools.get(attribute(process, "id")), "name")

    def page(self, process: Element) -> Page:
        return Page(self.graph.processes[process], self._roles, self.pool_name(process))


_Owners = Mapping[Element, _File]
_Group = list[list[Element]]
"""The processes of one case. Those of an inner list are pages that links join."""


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
    owners = {process: file for file in (*files, *others) for process in file.graph.processes}
    tops = [p for file in files for p, nodes in file.graph.processes.items() if nodes and p not in called]
    pages = {process: file.page(process) for process, file in owners.items()}
    join_links([pages[p].nodes for p in tops], [page.nodes for p, page in pages.items() if p not in tops])
    messages = Messages([file.graph for file in files], [file.graph for file in others])
    groups = _groups(tops, pages, messages)
    for linked in [*(each for group in groups for each in group), *([p] for p in pages if p not in tops)]:
        nodes = [node for process in linked for node in pages[process].nodes]
        for scope in (nodes, *(node.inside for node in every_node(nodes) if node.inside)):
            review_flows(scope, owners[linked[0]].model.assumptions)
    entered: list[Element] = []

    def callee(node: Node) -> Page | None:
        if node not in targets:
            return None
        entered.append(targets[node][1])
        return pages[entered[-1]]

    def translated(group: _Group, counts: Mapping[Node, int], assumptions: list[Assumption]) -> Translator:
        translator = Translator(callee, messages, assumptions, counts)
        for linked in group:
            translator.add_process([pages[process] for process in linked])
        return translator

    def translate(group: _Group) -> None:
        before, model = len(entered), owners[group[0][0]].model
        translator = translated(group, {}, model.assumptions)
        calls = {attribute(process, key) for process in set(entered[before:]) for key in ("id", "name")}
        draft = _draft([process for linked in group for process in linked], owners, translator)
        draft.calls = frozenset(map(fold, calls))
        if translator.cardinalities:
            nets = CaseNets(translator.cardinalities, lambda counts: translated(group, counts, []).net())
            draft.net_for = nets.net_for
        model.processes.append(draft)

    for file in files:
        _read_the_rest(file)
    for group in groups:
        translate(group)
    for file in files:
        # Processes that only call each other are recursive, and translating one says so.
        for process in file.graph.processes:
            if process in called and process not in entered:
                translate([[process]])
    for file in others:
        _read_the_rest(file)
        files[0].model.assumptions += file.model.assumptions
        if file.model.settings.elements:
            files[0].model.assumptions.append(
                Assumption("Simulation data in the file of a called process is not used", file.graph.file)
            )
    return [file.model for file in files]


def _groups(tops: list[Element], pages: Mapping[Element, Page], messages: Messages) -> list[_Group]:
    """The processes that talk to each other, or that links join, form one case."""
    owner = {node: process for process in tops for node in every_node(pages[process].nodes)}
    links = [(owner[node], owner[flow.target]) for node in owner for flow in node.outgoing]
    talks = [(owner[node], owner[to]) for node in owner for to in messages.receivers[node] if to in owner]
    continued = {target for origin, target in links if target is not origin}
    groups = []
    for group in clusters(tops, [*links, *talks]):
        keys: set[str] = set()
        for node in (node for node, process in owner.items() if process in group):
            while node.key in keys:
                node.key += "@"
            keys.add(node.key)
        groups.append([sorted(linked, key=continued.__contains__) for linked in clusters(group, links)])
    return groups


def _read_the_rest(file: _File) -> None:
    root, path = file.graph.root, file.graph.file
    bpsim.read(root, path, file.model.settings)
    bimp.read(root, path, file.model.settings)
    # Whether a timer has a length decides how it is wired.
    for element in file.model.settings.elements:
        if node := file.graph.nodes.get(element.ref):
            node.simulated_time = element.duration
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


def _draft(group: list[Element], owners: _Owners, translator: Translator) -> ProcessDraft:
    names = [attribute(process, "name") or owners[process].pool_name(process) for process in group]
    aliases = [
        name
        for process in group
        for name in (attribute(process, "id"), attribute(process, "name"), owners[process].pool_name(process))
    ]
    return ProcessDraft(
        attribute(group[0], "id") or "process",
        " + ".join(dict.fromkeys(filter(None, names))),
        translator.net(),
        list(translator.activities.values()),
        source_of(group[0], owners[group[0]].graph.file),
        translator.timers,
        tuple(aliases),
        variables=translator.variables(),
    )
