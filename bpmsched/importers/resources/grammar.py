"""Checks a resource file against its XSD, with messages that say how to mend it."""

import re
from dataclasses import dataclass
from functools import cache

from lxml import etree

from bpmsched.importers.xml import Element, children, local_name, namespace, source_of, text_of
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


def validate(root: Element, file: str) -> None:
    """Brings the tree into the schema's own spelling, and raises all that is still wrong."""
    if local_name(root).lower() != "resources":
        message = (
            "a resource file starts with <resources>, but this one has "
            f"<{local_name(root)}>. Check the file after -r."
        )
        raise InputError(source_of(root, file).says(message))
    if namespace(root) not in ("", NAMESPACE):
        raise InputError(
            source_of(root, file).says(f'unknown namespace "{namespace(root)}". Use "{NAMESPACE}".')
        )
    faults: list[tuple[Source, str]] = []
    _normalise(root, "Resources", file, faults)
    schema = etree.XMLSchema(_schema_tree())
    if not schema.validate(root):
        named = {source.line for source, _ in faults}
        faults += [
            (Source(file, error.line), _plain(error.message))
            for error in schema.error_log  # type: ignore[attr-defined]
            if error.line not in named
        ]
    if faults:
        raise InputError(
            *(source.says(text) for source, text in sorted(faults, key=lambda fault: fault[0].line or 0))
        )


def _normalise(element: Element, type_name: str, file: str, faults: list[tuple[Source, str]]) -> None:
    name, source = local_name(element).lower(), source_of(element, file)
    element.tag = f"{{{NAMESPACE}}}{name}"
    allowed = element_types().get(type_name, ElementType({}, {}, ()))
    given = [(str(key), tidy(str(value))) for key, value in element.items()]
    element.attrib.clear()
    misspelt = False
    for key, value in given:
        if kind := allowed.attributes.get(key.lower()):
            value = re.sub(r"[.,]0{1,2}$", "", value) if kind.endswith("Integer") else value
            value = value.lower().removesuffix("s") if kind in _KEYWORDS else value
            element.set(key.lower(), value)
        elif not key.startswith("{"):
            misspelt = True
            faults.append(
                (source, f'<{name}> has no attribute "{key}". {did_you_mean(key, allowed.attributes)}')
            )
    faults += [
        (source, f'<{name}> lacks the attribute "{key}". Add {key}="...".')
        for key in allowed.required
        if element.get(key) is None and not misspelt
    ]
    if type_name in element_types() and text_of(element):
        faults.append(
            (
                source,
                f'<{name}> holds the stray text "{text_of(element)[:40]}". Use an attribute, or remove it.',
            )
        )
    for inner in list(children(element)):
        if inner_type := allowed.elements.get(local_name(inner).lower()):
            _normalise(inner, inner_type, file, faults)
        else:
            hint = did_you_mean(local_name(inner), allowed.elements)
            faults.append((source_of(inner, file), f"<{name}> has no element <{local_name(inner)}>. {hint}"))
            element.remove(inner)


def _plain(message: str) -> str:
    message = message.replace(f"{{{NAMESPACE}}}", "")
    if found := re.match(
        r"Element '([\w-]+)', attribute '([\w-]+)': .*?'((?!enumeration|pattern|minLength).*?)' ", message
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
