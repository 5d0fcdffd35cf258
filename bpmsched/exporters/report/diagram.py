"""The annotated BPMN diagram as shapes for the page's SVG."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from textwrap import wrap

from bpmsched.exporters.bpmn import annotated_tree
from bpmsched.importers.bpmn.kinds import ACTIVITIES, EVENTS, GATEWAYS
from bpmsched.importers.bpmn.shapes import Box, box_of, coordinate, reference
from bpmsched.importers.xml import Element, attribute, child, children, local_name
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Document, Problem

_MOST_NODES = 2000
_LETTER = 6.4
_MARKS = {
    "exclusiveGateway": "×",
    "parallelGateway": "+",
    "inclusiveGateway": "○",
    "eventBasedGateway": "◎",
    "complexGateway": "✳",
}
_FORMS = {
    **dict.fromkeys(ACTIVITIES, "activity"),
    **dict.fromkeys(EVENTS, "event"),
    **dict.fromkeys(GATEWAYS, "gateway"),
    **dict.fromkeys(("participant", "lane"), "frame"),
    "textAnnotation": "note",
    "group": "group",
}


@dataclass
class Shape:
    form: str
    kind: str
    box: Box
    mark: str = ""
    state: str = ""
    entry_keys: list[str] = field(default_factory=list)
    """Those of the chart's entries that it stands for."""
    name: str = ""


@dataclass
class Label:
    """Lines centred on a point."""

    x: float
    y: float
    lines: list[str]
    upright: bool = False


@dataclass
class Diagram:
    title: str
    frame: Box | None = None
    """None if the model is too large to draw."""
    shapes: list[Shape] = field(default_factory=list)
    edges: list[tuple[str, str]] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)


def diagrams(plan: Plan, problem: Problem) -> list[Diagram]:
    found = []
    documents: list[Document | None] = [*problem.models] or [None]
    for document in documents:
        name = Path(document.path).name if document else "Model"
        processes = [each for each in problem.processes if not document or each.id in document.processes]
        if sum(len(process.net.transitions) for process in processes) > _MOST_NODES:
            found.append(Diagram(name))
            continue
        root, ids = annotated_tree(plan, problem, document)
        keys = defaultdict(list)
        for (process, activity), element in ids.items():
            keys[element].append(f"{process} {activity}")
        elements = {attribute(each, "id"): each for each in root.iter("{*}*")}
        drawn = (_diagram(name, plane, elements, keys) for plane in root.iter("{*}BPMNPlane"))
        found += [diagram for diagram in drawn if diagram.shapes]
    return found


def _diagram(name: str, plane: Element, elements: dict[str, Element], keys: dict[str, list[str]]) -> Diagram:
    diagram, corners = Diagram(name), []
    for drawn in children(plane, "BPMNShape", "BPMNEdge"):
        if (element := elements.get(key := reference(drawn, "bpmnElement"))) is None:
            continue
        points = [(coordinate(point, "x"), coordinate(point, "y")) for point in children(drawn, "waypoint")]
        if box := box_of(drawn):
            box = box._replace(width=abs(box.width), height=abs(box.height))
            diagram.shapes.append(_shape(element, box, keys.get(key, [])))
            diagram.labels.append(_shape_label(element, drawn, diagram.shapes[-1]))
            corners += [(box.x, box.y), (box.right, box.bottom)]
        elif len(points) > 1:
            diagram.edges.append((local_name(element), " ".join(f"{x:.0f},{y:.0f}" for x, y in points)))
            (x, y), (next_x, next_y) = points[len(points) // 2 - 1 :][:2]
            diagram.labels.append(_outer_label(element, drawn, (x + next_x) / 2, (y + next_y) / 2 - 18))
            corners += points
    diagram.labels = [label for label in diagram.labels if label.lines]
    # What is large lies behind.
    diagram.shapes.sort(key=lambda shape: -shape.box.width * shape.box.height)
    if corners:
        xs, ys = zip(*corners, strict=True)
        diagram.frame = Box(min(xs) - 40, min(ys) - 30, max(xs) - min(xs) + 80, max(ys) - min(ys) + 80)
    return diagram


def _shape(element: Element, box: Box, keys: list[str]) -> Shape:
    kind, extensions = local_name(element), child(element, "extensionElements")
    state = next((name for name in ("planned", "leftOut") if child(extensions, name) is not None), "")
    marks = {"timerEventDefinition": "◷", "messageEventDefinition": "✉"}
    mark = _MARKS.get(kind) or next((marks[local_name(each)] for each in children(element, *marks)), "")
    return Shape(_FORMS.get(kind, "data"), kind, box, mark, state, keys, attribute(element, "name"))


def _shape_label(element: Element, drawn: Element, shape: Shape) -> Label:
    box, (x, y) = shape.box, shape.box.centre
    if shape.form == "note":
        text = child(element, "text")
        return Label(x, y, _lines("" if text is None else text.text or "", box.width - 16, box.height))
    if shape.form == "frame" and drawn.get("isHorizontal") != "false":
        return Label(box.x + 15, y, _lines(shape.name, box.height, 30), upright=True)
    if shape.form == "frame" or (
        shape.form == "activity" and drawn.get("isExpanded") == "true" and box.width > 160
    ):
        return Label(x, box.y + 14, _lines(shape.name, box.width, 15))
    if shape.form == "activity":
        return Label(x, y, _lines(shape.name, box.width - 8, box.height))
    return _outer_label(element, drawn, x, box.bottom + 4)


def _outer_label(element: Element, drawn: Element, x: float, top: float) -> Label:
    if (box := box_of(child(drawn, "BPMNLabel"))) and (box.x or box.y):
        x, top = box.centre[0], box.y
    lines = _lines(attribute(element, "name"), 110, 60)
    return Label(x, top + 7 * len(lines), lines)


def _lines(text: str, width: float, height: float) -> list[str]:
    # A duration in brackets stays on one line.
    text = re.sub(r" (?=[^\[\]]{1,12}\]$)", "\u00a0", text)
    wide = any(letter >= "\u2e80" for letter in text)
    letters, most = max(6, int(width / _LETTER / (1 + wide))), max(1, int(height / 14))
    return [
        line for part in text.splitlines() for line in wrap(part, letters, max_lines=most, placeholder="…")
    ][:most]
