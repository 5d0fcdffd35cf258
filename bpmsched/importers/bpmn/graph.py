"""A process as nodes and flows, with the repairs that a sloppy drawing needs."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeVar

from bpmsched.importers.bpmn.kinds import NODES, SUB_PROCESSES
from bpmsched.importers.bpmn.shapes import reference
from bpmsched.importers.draft import Span
from bpmsched.importers.xml import Element, attribute, child, children, local_name, source_of, text_of
from bpmsched.model.messages import Assumption, Source

T = TypeVar("T")


@dataclass(eq=False)
class Flow:
    id: str
    name: str
    origin: "Node"
    target: "Node"
    source: Source
    conditional: bool = False
    condition: str = ""
    returns: bool = False
    """It leads back into a parallel gateway, which does not wait for it."""

    @property
    def is_default(self) -> bool:
        return reference(self.origin.element, "default") == self.id


@dataclass(eq=False)
class Node:
    id: str
    kind: str
    name: str
    element: Element
    source: Source
    definitions: dict[str, Element]
    """What makes it a timer, a link and so on."""
    inside: list["Node"] = field(default_factory=list)
    incoming: list[Flow] = field(default_factory=list)
    outgoing: list[Flow] = field(default_factory=list)
    boundaries: list["Node"] = field(default_factory=list)
    host: "Node | None" = None
    """The activity on whose boundary it lies."""
    references: dict[str, Element] = field(default_factory=dict)
    """The message, signal, error or escalation that it refers to."""
    key: str = ""
    """Its id, made distinct from those of the other files of its case."""
    simulated_time: Span | None = None
    """What simulation data in its file says that it takes."""

    @property
    def title(self) -> str:
        return self.name or self.id

    @property
    def successors(self) -> list["Node"]:
        return [*(flow.target for flow in self.outgoing), *self.boundaries]

    @property
    def is_parallel(self) -> bool:
        return self.kind == "parallelGateway"

    @property
    def is_join(self) -> bool:
        return self.kind in ("parallelGateway", "inclusiveGateway", "complexGateway")

    @property
    def is_event_sub_process(self) -> bool:
        return self.flag("triggeredByEvent") and not self.incoming

    @property
    def label(self) -> str:
        kind = re.sub("[A-Z]", lambda capital: f" {capital[0].lower()}", self.kind)
        return f'{kind} "{self.title}"'

    def flag(self, name: str, default: bool = False) -> bool:
        return {"true": True, "1": True, "false": False, "0": False}.get(
            attribute(self.element, name).lower(), default
        )


class Graph:
    """All the processes of one file."""

    def __init__(self, root: Element, file: str, assumptions: list[Assumption]) -> None:
        self.root, self.file, self.assumptions = root, file, assumptions
        self.nodes: dict[str, Node] = {}
        self.elements = {
            attribute(element, "id"): element for element in root.iter("{*}*") if element.get("id")
        }
        self.processes = {process: self._scope(process) for process in children(root, "process")}

    def _assume(self, text: str, subject: str, element: Element) -> None:
        self.assumptions.append(Assumption(text, subject, source_of(element, self.file)))

    def _scope(self, scope: Element) -> list[Node]:
        nodes = [self._node(element) for element in children(scope, *NODES)]
        own = {attribute(node.element, "id"): node for node in reversed(nodes)} | {
            node.id: node for node in nodes
        }
        for number, flow in enumerate(children(scope, "sequenceFlow")):
            key = attribute(flow, "id") or f"flow{number}"
            origin, target = (_named(own, flow, end) for end in ("sourceRef", "targetRef"))
            if origin and target and target.kind != "boundaryEvent":
                condition = child(flow, "conditionExpression")
                conditional = bool(text_of(condition)) or (
                    condition is not None and bool(origin.element.get("default"))
                )
                name, source = attribute(flow, "name"), source_of(flow, self.file)
                connect(Flow(key, name, origin, target, source, conditional, text_of(condition)))
            else:
                text = "A flow does not join two nodes of one process, so it is ignored"
                self._assume(text, attribute(flow, "name") or _loose_flow(origin, target) or key, flow)
        for node in nodes:
            if host := _named(own, node.element, "attachedToRef"):
                host.boundaries.append(node)
                node.host = host
        for link in children(scope, "association"):
            origin, target = (_named(own, link, end) for end in ("sourceRef", "targetRef"))
            if origin and target and origin.kind == "boundaryEvent" and "compensate" in origin.definitions:
                connect(Flow(attribute(link, "id"), "", origin, target, origin.source))
        return nodes

    def _node(self, element: Element) -> Node:
        key = attribute(element, "id") or local_name(element)
        if key in self.nodes:
            text = "An id is used twice, so flows lead to the first element that has it"
            name = element.get("name")
            self._assume(text, f'"{attribute(element, "name")}" ({key})' if name else key, element)
            key += f"@{len(self.nodes)}"
        shared = (
            self.elements.get(text_of(each).rpartition(":")[2])
            for each in children(element, "eventDefinitionRef")
        )
        definitions = {
            local_name(each).removesuffix("EventDefinition"): each
            for each in (*children(element), *shared)
            if each is not None and local_name(each).endswith("EventDefinition")
        }
        node = Node(
            key,
            _kind(element),
            attribute(element, "name"),
            element,
            source_of(element, self.file),
            definitions,
            references=self._references(element, definitions),
            key=key,
        )
        self.nodes[key] = node
        node.inside = self._scope(element) if node.kind in SUB_PROCESSES else []
        return node

    def _references(self, element: Element, definitions: dict[str, Element]) -> dict[str, Element]:
        """A task that sends or receives names its message itself."""
        holders = {"message": element} | definitions
        found = {kind: self.elements.get(reference(each, f"{kind}Ref")) for kind, each in holders.items()}
        return {kind: each for kind, each in found.items() if each is not None}


def _kind(element: Element) -> str:
    """An event-based gateway of the parallel type waits for all its events."""
    return "parallelGateway" if attribute(element, "eventGatewayType") == "Parallel" else local_name(element)


def _named(nodes: dict[str, Node], element: Element, name: str) -> Node | None:
    if not element.get(name):
        return None
    return nodes.get(attribute(element, name)) or nodes.get(reference(element, name))


def _loose_flow(origin: Node | None, target: Node | None) -> str:
    ends = [f'{word} "{node.title}"' for word, node in (("from", origin), ("to", target)) if node]
    return " ".join(["the flow", *ends]) if ends else ""


def connect(flow: Flow) -> None:
    flow.origin.outgoing.append(flow)
    flow.target.incoming.append(flow)


def every_node(nodes: list[Node]) -> list[Node]:
    return [each for node in nodes for each in (node, *every_node(node.inside))]


def reachable(origins: list[Node], without: Node | None = None) -> set[Node]:
    found, pending = set(origins), list(origins)
    while pending:
        fresh = [node for node in pending.pop().successors if node not in found and node is not without]
        pending += fresh
        found.update(fresh)
    return found


def connected_parts(nodes: list[Node]) -> list[list[Node]]:
    return clusters(nodes, ((node, after) for node in nodes for after in node.successors))


def clusters(items: list[T], pairs: Iterable[tuple[T, T]]) -> list[list[T]]:
    """The items that the pairs join, directly or through others. Their order is kept."""
    leaders = {item: item for item in items}

    def leader(item: T) -> T:
        while leaders[item] is not item:
            leaders[item] = item = leaders[leaders[item]]
        return item

    for one, other in pairs:
        if one in leaders and other in leaders:
            leaders[leader(other)] = leader(one)
    found: dict[T, list[T]] = {}
    for item in items:
        found.setdefault(leader(item), []).append(item)
    return list(found.values())
