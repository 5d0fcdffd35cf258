"""Who does a task: its own assignment, else its lane."""

import re

from bpmsched.importers.bpmn.graph import Graph, Node
from bpmsched.importers.bpmn.kinds import ACTIVITIES
from bpmsched.importers.bpmn.shapes import box_of, coordinate, reference
from bpmsched.importers.expressions import evaluate, parse_expression
from bpmsched.importers.xml import Element, attribute, child, children, source_of, text_of
from bpmsched.model.messages import Assumption

_ENGINE_ATTRIBUTES = ("assignee", "candidateGroups", "candidateUsers")


class Roles:
    def __init__(self, graph: Graph, assumptions: list[Assumption]) -> None:
        self._graph, self._assumptions = graph, assumptions
        self._listed: dict[str, str] = {}
        self._shapes = {reference(shape, "bpmnElement"): shape for shape in graph.root.iter("{*}BPMNShape")}
        self._unlisted: list[Element] = []
        # Inner lanes come later in the document, so they win.
        for lane in graph.root.iter("{*}lane"):
            members = [text_of(member) for member in children(lane, "flowNodeRef")]
            self._listed.update(dict.fromkeys(members, _lane_name(lane)))
            if not members:
                self._unlisted.append(lane)
        for process, nodes in graph.processes.items():
            self._name_lost_lanes(process, nodes)

    def _name_lost_lanes(self, process: Element, nodes: list[Node]) -> None:
        """An empty lane is no fault, unless there are tasks that no lane is known to hold."""
        lanes = [lane for lane in self._unlisted if process in lane.iterancestors() and _lane_name(lane)]
        held = [self.lane(node) for node in nodes if node.kind in ACTIVITIES] if lanes else []
        if "" in held:
            text = "The file does not say which tasks a lane holds, so its role is not used"
            self._assumptions += [
                Assumption(text, _lane_name(lane), source_of(lane, self._graph.file))
                for lane in lanes
                if _lane_name(lane) not in held and child(lane, "childLaneSet", "lane") is None
            ]

    def lane(self, node: Node) -> str:
        if node.id in self._listed:
            return self._listed[node.id]
        shape = self._shapes.get(node.id)
        if shape is not None and (box := box_of(shape)):
            for lane in reversed(self._unlisted):
                frame = self._shapes.get(attribute(lane, "id"))
                beside = frame is not None and frame.getparent() is shape.getparent()
                if beside and (area := box_of(frame)) and area.holds(*box.centre):
                    return _lane_name(lane)
        return next(
            (_lane_name(lane) for lane in reversed(self._unlisted) if _in_oracle_lane(node, lane)), ""
        )

    def assigned(self, node: Node) -> list[str]:
        """The roles that the task itself is assigned to. Any one of them can do it."""
        named, expression = self._performers(node.element)
        if named:
            return named
        for text in filter(
            None, (expression, *_engine_assignments(node.element), _group_input(node.element))
        ):
            if names := _names_in(text):
                return [re.sub(r"^(?:user|group)\((.*)\)$", r"\1", name) for name in names]
            self._assumptions.append(
                Assumption("An assignment is an expression, so it is ignored", node.title, node.source)
            )
        return []

    def _performers(self, task: Element) -> tuple[list[str], str]:
        performers = list(children(task, "performer", "humanPerformer", "potentialOwner", "resourceRole"))
        resources = (
            self._graph.elements.get(text_of(each, "resourceRef").rpartition(":")[2]) for each in performers
        )
        named = [attribute(each, "name") or attribute(each, "id") for each in resources if each is not None]
        expressions = (
            text_of(each, "resourceAssignmentExpression", "formalExpression") for each in performers
        )
        return named, ",".join(filter(None, expressions))


def _names_in(assignment: str) -> list[str]:
    """Empty if it is an expression that is no constant."""
    texts: tuple[object, ...] = (assignment,)
    if re.match(r"=|.*[$#]\{", assignment):
        value = evaluate(parse_expression(assignment), lambda name: None)
        texts = value if isinstance(value, tuple) else (value,)
    if not all(isinstance(text, str) for text in texts):
        return []
    return [name.strip() for text in texts for name in str(text).split(",") if name.strip()]


def _in_oracle_lane(node: Node, lane: Element) -> bool:
    """Oracle BPM stacks its lanes from the top down, but calls their offset `x` and their height `width`."""
    path = ("extensionElements", "OracleExtensions", "GraphicsAttributes")
    position = child(node.element, *path, "Position")
    offset, size = child(lane, *path, "Position"), child(lane, *path, "Size")
    if position is None or offset is None or size is None:
        return False
    is_beside = lane in (
        each for lanes in node.element.itersiblings("{*}laneSet", preceding=True) for each in lanes
    )
    return is_beside and 0 <= coordinate(position, "y") - coordinate(offset, "x") < coordinate(size, "width")


def _lane_name(lane: Element) -> str:
    return next(
        filter(None, (attribute(each, "name") for each in (lane, *lane.iterancestors("{*}lane")))), ""
    )


def _engine_assignments(task: Element) -> list[str]:
    """Camunda 7 and Flowable write attributes on the task, Zeebe on an extension element."""
    holders = (task, *children(child(task, "extensionElements"), "assignmentDefinition"))
    found = {
        str(key).rpartition("}")[2]: str(value).strip() for holder in holders for key, value in holder.items()
    }
    return [found.get(name, "") for name in _ENGINE_ATTRIBUTES]


def _group_input(task: Element) -> str:
    """jBPM passes the group as an input of the task."""
    inputs = [
        attribute(each, "id")
        for each in children(child(task, "ioSpecification"), "dataInput")
        if each.get("name") == "GroupId"
    ]
    links = children(task, "dataInputAssociation")
    return next(
        (text_of(link, "assignment", "from") for link in links if text_of(link, "targetRef") in inputs), ""
    )
