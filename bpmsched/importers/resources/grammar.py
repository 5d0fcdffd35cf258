"""Checks a resource file against its XSD, with messages that say how to mend it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from lxml import etree

from bpmsched.importers.times import unit_named
from bpmsched.importers.xml import Element, children, local_name, namespace, text_of
from bpmsched.model.messages import InputError, Source
from bpmsched.model.names import did_you_mean, tidy
from bpmsched.shipped import shipped_folder

NAMESPACE = "urn:bpmsched:resources:1"

_EXPECTED = {
    "xs:nonNegativeInteger": "a whole number, 0 or more",
    "xs:positiveInteger": "a whole number, 1 or more",
    "xs:boolean": "true or false",
    "Number": "a number such as 37.50",
    "Aggregate": "max, min or mean",
    "Unit": "second, minute, hour, day or week",
}
_KEYWORDS = ("xs:boolean", "Aggregate", "Unit")
_KEYWORD_SPELLINGS = {"yes": "true", "no": "false", "average": "mean"}

Locate = Callable[[Element], Source]


@dataclass(frozen=True)
class ElementType:
    elements: dict[str, str]
    attributes: dict[str, str]
    required: tuple[str, ...]


@cache
def _schema_tree() -> Element:
    return etree.fromstring((shipped_folder("grammars") / "resources.xsd").read_bytes())


@cache
def element_types() -> dict[str, ElementType]:
    def declared(definition: Element, kind: str) -> dict[str, str]:
        return {item.get("name", ""): item.get("type", "") for item in definition.iter(f"{{*}}{kind}")}

    return {
        definition.get("name", ""): ElementType(
            declared(definition, "element"),
            declared(definition, "attribute"),
            tuple(item.get("name", "") for item in children(definition, "attribute") if item.get("use")),
        )
        for definition in children(_schema_tree(), "complexType")
    }


def mend(root: Element, locate: Locate) -> list[str]:
    """Brings the tree into the schema's own spelling. What is still wrong is removed, and reported."""
    if namespace(root) not in ("", NAMESPACE):
        raise InputError(locate(root).says(f'unknown namespace "{namespace(root)}". Use "{NAMESPACE}".'))
    faults: list[tuple[Source, str]] = []
    _normalise(root, "Resources", locate, faults)
    schema = etree.XMLSchema(_schema_tree())
    if not schema.validate(root):
        prefixes = {prefix: uri for each in root.iter("{*}*") for prefix, uri in each.nsmap.items() if prefix}
        errors: Any = schema.error_log
        places: list[tuple[Any, str]] = [
            (root.xpath(error.path, namespaces=prefixes), error.message) for error in errors
        ]
        for (element, *_), message in places:
            key = found[1] if (found := re.match(r"Element '.*?', attribute '(.*?)'", message)) else ""
            faults.append((locate(element).of(key), _plain(message)))
            _leave_out(element, key)
    return [source.says(text) for source, text in sorted(faults, key=lambda fault: fault[0].line or 0)]


def _leave_out(element: Element, key: str) -> None:
    if key in ("count", "amount", "times", "instance", "above", "below", "at-least", "at-most"):
        element.set(key, "1")
    elif key and element.get(key):
        del element.attrib[key]
    elif (parent := element.getparent()) is not None:
        parent.remove(element)


def _normalise(element: Element, type_name: str, locate: Locate, faults: list[tuple[Source, str]]) -> None:
    name, source = local_name(element).lower(), locate(element)
    element.tag = f"{{{NAMESPACE}}}{name}"
    allowed = element_types().get(type_name, ElementType({}, {}, ()))
    given = [(str(key), tidy(str(value))) for key, value in element.items()]
    element.attrib.clear()
    misspelt = False
    for key, value in given:
        if kind := allowed.attributes.get(key.lower()):
            element.set(key.lower(), _spelt(value, kind))
        elif not key.startswith("{"):
            misspelt = True
            faults.append(
                (source, f'<{name}> has no attribute "{key}". {did_you_mean(key, allowed.attributes)}')
            )
    for key in allowed.required:
        if element.get(key) is None:
            faults += [(source, f'<{name}> lacks the attribute "{key}". Add {key}="...".')] * (not misspelt)
            _leave_out(element, key)
    if type_name in element_types() and (text := text_of(element)):
        faults.append(
            (source, f'<{name}> holds the stray text "{text[:40]}". Use an attribute, or remove it.')
        )
    for inner in list(children(element)):
        if inner_type := allowed.elements.get(local_name(inner).lower()):
            _normalise(inner, inner_type, locate, faults)
        else:
            hint = did_you_mean(local_name(inner), allowed.elements)
            faults.append((locate(inner), f"<{name}> has no element <{local_name(inner)}>. {hint}"))
            element.remove(inner)


def _spelt(value: str, kind: str) -> str:
    if kind.endswith("Integer"):
        return re.sub(r"[.,]0{1,2}$", "", value)
    value = unit_named(value) if kind == "Unit" else value
    return (
        _KEYWORD_SPELLINGS.get(value.lower(), value.lower().removesuffix("s")) if kind in _KEYWORDS else value
    )


def _plain(message: str) -> str:
    message = message.replace(f"{{{NAMESPACE}}}", "")
    if found := re.match(
        r"Element '([\w-]+)', attribute '([\w-]+)': (?:\[facet '\w+'\] The value )?'(.*?)' ", message
    ):
        element, key, value = found.groups()
        kinds = (
            element_types()[parent.elements[element]].attributes.get(key, "")
            for parent in element_types().values()
            if parent.elements.get(element) in element_types()
        )
        if expected := _EXPECTED.get(next(filter(None, kinds), "")):
            return f'{key}="{value}" in <{element}> is not valid. Write {expected}.'
    if "minLength" in message:
        return f"{message.partition(':')[0]} is empty. Fill it in, or remove it."
    return message
