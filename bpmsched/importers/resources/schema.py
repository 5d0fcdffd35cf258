"""The XSD of the resource file, for editors and other tools. Run as a module, it prints it."""

from lxml import etree

from bpmsched.importers import xml
from bpmsched.importers.resources.declarations import NAMESPACE, ROOT
from bpmsched.model.declaring import CONTENT, Element, Field, Kind

_XS = "http://www.w3.org/2001/XMLSchema"
_TYPES = {
    Kind.TEXT: "xs:string",
    Kind.FLAG: "xs:boolean",
    Kind.COUNT: "xs:nonNegativeInteger",
    Kind.CASE_NUMBER: "xs:positiveInteger",
    **dict.fromkeys((Kind.NUMBER, Kind.AMOUNT, Kind.SHARE), "Number"),
}
_ABOUT = (
    "The resource file of bpmsched, made from its declarations. docs/resource-file.md gives the meanings."
)


def schema_text() -> str:
    root = etree.fromstring(
        f'<xs:schema xmlns:xs="{_XS}" xmlns="{NAMESPACE}" targetNamespace="{NAMESPACE}" '
        'elementFormDefault="qualified"/>'
    )
    _add(_add(root, "annotation"), "documentation").text = _ABOUT
    _add_element(root, ROOT)
    _add(_token(root, name="Text"), "minLength", value="1")
    _add(_token(root, name="Number"), "pattern", value=r"[+\-]?[0-9]{1,18}([.,][0-9]{1,18})?")
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(root, pretty_print=True).decode()


def _add(parent: xml.Element, tag: str, /, **attributes: str) -> xml.Element:
    return etree.SubElement(parent, f"{{{_XS}}}{tag}", attributes)


def _token(parent: xml.Element, **attributes: str) -> xml.Element:
    return _add(_add(parent, "simpleType", **attributes), "restriction", base="xs:token")


def _add_element(parent: xml.Element, element: Element) -> None:
    if [each.key for each in element.fields] == [CONTENT]:
        _add(parent, "element", name=element.tag, type="Text")
        return
    definition = _add(_add(parent, "element", name=element.tag), "complexType")
    if element.children:
        choice = _add(definition, "choice", minOccurs=str(int(element.needs_children)), maxOccurs="unbounded")
        for child in element.children:
            _add_element(choice, child)
    for field in element.fields:
        _add_attribute(definition, field)


def _add_attribute(parent: xml.Element, field: Field) -> None:
    attribute = _add(parent, "attribute", name=field.key)
    if field.choices:
        restriction = _token(attribute)
        for choice in field.choices:
            _add(restriction, "enumeration", value=choice)
    elif field.kind == Kind.COUNT and field.is_positive:
        attribute.set("type", "xs:positiveInteger")
    else:
        attribute.set("type", _TYPES.get(field.kind, "Text"))
    if field.required and field.kind != Kind.CLOSING:
        attribute.set("use", "required")


if __name__ == "__main__":
    print(schema_text(), end="")
