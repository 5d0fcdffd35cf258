"""A process as nodes and flows, with the repairs that a sloppy drawing needs."""

from dataclasses import dataclass, field
from re import sub

from bpmsched.importers.bpmn.kinds import NODES, SUB_PROCESSES
from bpmsched.importers.bpmn.shapes import reference
from bpmsched.importers.xml import Element, attribute, child, children, local_name, source_of, text_of
from bpmsched.model.messages import Assumption, Source
from bpmsched.model.names import fold


@dataclass(eq=False)
class Flow:
    id: str
    name: str
    origin: "Node"
    target: "Node"
    source: Source
    conditional: bool = False
    condition: str = ""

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

    @property
    def label(self) -> str:
        return (
            f'{sub("([A-Z])", lambda capital: " " + capital[1].lower(), self.kind)} "{self.name or self.id}"'
        )

    def flag(self, name: str, default: bool = False) -> bool:
        return {"true": True, "1": True, "false": False, "0": False}.get(
            attribute(self.element, name).lower(), default
        )


class Graph:
    """All the processes of one file."""

    def __init__(self, root: Element, file: str, assumptions: list[Assumption]) -> None:
        self.root, self.file, self._assumptions = root, file, assumptions
        self.nodes: dict[str, Node] = {}
        self.elements = {
            attribute(element, "id"): element for element in root.iter("{*}*") if element.get("id")
        }
        self.processes = {process: self._scope(process) for process in children(root, "process")}

    def _assume(self, text: str, subject: str, element: Element) -> None:
        self._assumptions.append(Assumption(text, subject, source_of(element, self.file)))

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
                _connect(Flow(key, name, origin, target, source, conditional, text_of(condition)))
            else:
                self._assume("A flow does not join two nodes of one process, so it is ignored", key, flow)
        for node in nodes:
            if host := _named(own, node.element, "attachedToRef"):
                host.boundaries.append(node)
        for link in children(scope, "association"):
            origin, target = (_named(own, link, end) for end in ("sourceRef", "targetRef"))
            if origin and target and origin.kind == "boundaryEvent" and "compensate" in origin.definitions:
                _connect(Flow(attribute(link, "id"), "", origin, target, origin.source))
        self._follow_links(nodes)
        return nodes

    def _node(self, element: Element) -> Node:
        key = attribute(element, "id") or local_name(element)
        if key in self.nodes:
            self._assume("An id is used twice, so flows lead to the first element that has it", key, element)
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
            local_name(element),
            attribute(element, "name"),
            element,
            source_of(element, self.file),
            definitions,
        )
        self.nodes[key] = node
        node.inside = self._scope(element) if node.kind in SUB_PROCESSES else []
        return node

    def _follow_links(self, nodes: list[Node]) -> None:
        def names(node: Node) -> set[str]:
            link = node.definitions["link"]
            return {
                fold(attribute(link, "name") or node.name),
                attribute(link, "id"),
                text_of(link, "target"),
            } - {""} or {""}

        links = [node for node in nodes if "link" in node.definitions]
        catches = [node for node in links if node.kind in ("intermediateCatchEvent", "startEvent")]
        for throw in (node for node in links if node not in catches and not node.outgoing):
            matches = [catch for catch in catches if names(catch) & names(throw)]
            matches = matches or [
                catch for catch in catches if fold(catch.name) == fold(throw.name) or len(catches) == 1
            ]
            if matches:
                _connect(Flow(f"{throw.id}~link", "", throw, matches[0], throw.source))
            else:
                self._assume("A link leads nowhere, so it ends its branch", throw.label, throw.element)


def _named(nodes: dict[str, Node], element: Element, name: str) -> Node | None:
    return (
        (nodes.get(attribute(element, name)) or nodes.get(reference(element, name)))
        if element.get(name)
        else None
    )


def _connect(flow: Flow) -> None:
    flow.origin.outgoing.append(flow)
    flow.target.incoming.append(flow)


def every_node(nodes: list[Node]) -> list[Node]:
    return [each for node in nodes for each in (node, *every_node(node.inside))]


def reachable(origins: list[Node]) -> set[Node]:
    found, pending = set(origins), list(origins)
    while pending:
        node = pending.pop()
        pending += (
            fresh := [
                n for n in (*(flow.target for flow in node.outgoing), *node.boundaries) if n not in found
            ]
        )
        found.update(fresh)
    return found
