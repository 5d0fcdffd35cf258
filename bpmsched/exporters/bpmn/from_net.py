"""Draws a Petri net as BPMN: places become exclusive gateways, and transitions parallel ones."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from lxml import etree

from bpmsched.exporters.bpmn.elements import FreshIds, add, new_document
from bpmsched.importers.xml import Element
from bpmsched.model.net import Transition
from bpmsched.model.problem import Process


def new_definitions(
    processes: Sequence[Process], unit: str | None
) -> tuple[Element, dict[tuple[str, str], str]]:
    """The document, and the element id of each process's activities."""
    root = new_document()
    fresh = FreshIds(root)
    keys = [fresh(process.id) for process in processes]
    elements = {(process.id, key): fresh(key) for process in processes for key in process.activities}
    if len(processes) > 1:
        # A modeller shows one diagram, so several processes must be pools of it.
        collaboration = add(root, "collaboration", id=fresh("processes"))
        for key, process in zip(keys, processes, strict=True):
            add(collaboration, "participant", id=fresh(f"{key}_pool"), name=process.name, processRef=key)
    for key, process in zip(keys, processes, strict=True):
        _Drawing(add(root, "process", id=key, name=process.name), process, fresh, elements, unit).draw()
    etree.indent(root)
    return root, elements


class _Drawing:
    def __init__(
        self,
        element: Element,
        process: Process,
        fresh: FreshIds,
        tasks: dict[tuple[str, str], str],
        unit: str | None,
    ) -> None:
        self._element, self._process, self._fresh, self._tasks, self._unit = (
            element,
            process,
            fresh,
            tasks,
            unit,
        )
        self._flows: list[tuple[str, str]] = []
        self._drawn: set[str] = set()

    def draw(self) -> None:
        net = self._process.net
        before: dict[str, list[str]] = defaultdict(list)
        after: dict[str, list[str]] = defaultdict(list)
        initial = list(net.initial) or net.source_places
        start = self._node("startEvent", "start")
        if len(initial) > 1:
            start = self._chain([start, self._node("parallelGateway", "start_split")])
        for place in initial:
            before[place].append(start)
        for transition in net.transitions:
            nodes = self._transition(transition)
            for place in transition.inputs:
                after[place].append(nodes[0])
            for place in transition.outputs:
                before[place].append(self._chain(nodes))
        for place in dict.fromkeys([*before, *after]):
            sources, targets = before[place], after[place]
            if not targets or any(place in marking for marking in net.finals):
                targets.append(self._node("endEvent", place))
            if len(sources) == 1 == len(targets):
                self._flows.append((sources[0], targets[0]))
            else:
                gateway = self._node("exclusiveGateway", place)
                self._flows += [
                    *((source, gateway) for source in sources),
                    *((gateway, target) for target in targets),
                ]
        for source, target in self._flows:
            add(
                self._element,
                "sequenceFlow",
                id=self._fresh(f"{source}_{target}"),
                sourceRef=source,
                targetRef=target,
            )

    def _node(self, kind: str, key: str) -> str:
        return add(self._element, kind, id=self._fresh(key)).get("id", "")

    def _chain(self, nodes: list[str]) -> str:
        """Links the nodes once, and gives the last."""
        if nodes[0] not in self._drawn:
            self._drawn.add(nodes[0])
            self._flows += pairwise(nodes)
        return nodes[-1]

    def _transition(self, transition: Transition) -> list[str]:
        join = "inclusiveGateway" if transition.merges else "parallelGateway"
        if transition.activity is None:
            return [self._node(join, transition.id)]
        activity = self._process.activities[transition.activity]
        key = self._tasks[self._process.id, activity.id]
        key = self._fresh(key) if f"task {key}" in self._drawn else key
        self._drawn.add(f"task {key}")
        add(
            self._element,
            "task",
            id=key,
            name=f"{activity.name} [{activity.duration}{f' {self._unit}' if self._unit else ''}]",
        )
        nodes = [self._node(join, f"{key}_join")] if len(transition.inputs) > 1 else []
        nodes += [
            key,
            *([self._node("parallelGateway", f"{key}_split")] if len(transition.outputs) > 1 else []),
        ]
        self._chain(nodes)
        return nodes
