"""The namespaces of BPMN, and small tools for editing its tree."""

import re
from typing import NamedTuple

from lxml import etree

from bpmsched.importers.bpmn.shapes import Box
from bpmsched.importers.xml import Element
from bpmsched.model.names import xml_text

MODEL = "http://www.omg.org/spec/BPMN/20100524/MODEL"
PREFIXES = {
    "bpmndi": "http://www.omg.org/spec/BPMN/20100524/DI",
    "dc": "http://www.omg.org/spec/DD/20100524/DC",
    "di": "http://www.omg.org/spec/DD/20100524/DI",
    "bioc": "http://bpmn.io/schema/bpmn/biocolor/1.0",
    "color": "http://www.omg.org/spec/BPMN/non-normative/color/1.0",
    "bpmsched": "urn:bpmsched:annotation:1",
}


class Point(NamedTuple):
    x: float
    y: float


def new_document() -> Element:
    attributes = {
        "id": "bpmsched_definitions",
        "targetNamespace": "urn:bpmsched:plan",
        "exporter": "bpmsched",
    }
    return etree.Element(f"{{{MODEL}}}definitions", attributes, {None: MODEL, **PREFIXES})  # type: ignore[dict-item]


def qualified(name: str) -> str:
    """`dc:Bounds` with its namespace."""
    prefix, _, local = name.partition(":")
    return f"{{{PREFIXES[prefix]}}}{local}"


def add(parent: Element, name: str, /, **attributes: object) -> Element:
    """A name without a prefix is in the namespace of the parent."""
    values = {key: xml_text(value) for key, value in attributes.items()}
    if ":" not in name:
        return etree.SubElement(parent, parent.tag[: parent.tag.find("}") + 1] + name, values)
    prefix = name.partition(":")[0]
    known = PREFIXES[prefix] in parent.nsmap.values()
    return etree.SubElement(parent, qualified(name), values, None if known else {prefix: PREFIXES[prefix]})


def add_shape(plane: Element, key: str, element: str, box: Box, **attributes: object) -> None:
    shape = add(plane, "bpmndi:BPMNShape", id=key, bpmnElement=element, **attributes)
    add(shape, "dc:Bounds", **{name: round(value) for name, value in box._asdict().items()})
    shape.tail = "\n"


def add_edge(plane: Element, key: str, element: str, points: list[Point]) -> None:
    edge = add(plane, "bpmndi:BPMNEdge", id=key, bpmnElement=element)
    for point in points:
        add(edge, "di:waypoint", x=round(point.x), y=round(point.y))
    edge.tail = "\n"


class FreshIds:
    def __init__(self, root: Element) -> None:
        self._taken = {element.get("id") for element in root.iter("{*}*")}

    def __call__(self, wanted: str) -> str:
        key = re.sub(r"[^\w.-]|[²³¹¼½¾ªºµ]", "_", wanted)
        key = key if re.match(r"[^\W\d]", key) else f"_{key}"
        while key in self._taken:
            key += "_"
        self._taken.add(key)
        return key
