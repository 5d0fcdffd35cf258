"""In Project XML, every field is an element that holds text."""

from collections.abc import Mapping

from lxml import etree

from bpmsched.importers.xml import Element
from bpmsched.model.names import xml_text


def fill(element: Element, fields: Mapping[str, object]) -> Element:
    for name, value in fields.items():
        etree.SubElement(element, name).text = xml_text(value)
    return element


def add(parent: Element, name: str, fields: Mapping[str, object] | None = None) -> Element:
    return fill(etree.SubElement(parent, name), fields or {})
