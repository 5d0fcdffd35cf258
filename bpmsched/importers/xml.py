"""The one XML reader. It expands no entity, and opens no other file and no connection."""

import io
import re
from collections.abc import Iterator
from urllib.parse import quote

from lxml import etree

from bpmsched.importers.text import decode_text
from bpmsched.model.limits import MOST_ELEMENTS
from bpmsched.model.messages import Assumption, InputError, Source
from bpmsched.model.names import tidy

Element = etree._Element

_USUAL_PREFIXES = {
    "bpmn": "http://www.omg.org/spec/BPMN/20100524/MODEL",
    "bpmn2": "http://www.omg.org/spec/BPMN/20100524/MODEL",
    "bpmndi": "http://www.omg.org/spec/BPMN/20100524/DI",
    "dc": "http://www.omg.org/spec/DD/20100524/DC",
    "di": "http://www.omg.org/spec/DD/20100524/DI",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "camunda": "http://camunda.org/schema/1.0/bpmn",
    "flowable": "http://flowable.org/bpmn",
    "zeebe": "http://camunda.org/schema/zeebe/1.0",
}
_DEEPEST = 256
_ROOT_TAG = re.compile(r"(?:<!--.*?-->|<[?!][^>]*>|[^<])*+<[^\s/>]+", re.DOTALL)


def _safe(text: str, file: str) -> str:
    # The declaration has been used, and may follow blank lines. Its line breaks stay, for line numbers.
    text = re.sub(r"\A\s*<\?xml\s[^>]*\?>", lambda found: "\n" * found[0].count("\n"), text)
    opening = _ROOT_TAG.match(text)
    if entity := re.search(r"<!ENTITY", text[: opening.end()] if opening else text):
        where = Source(file, text.count("\n", 0, entity.start()) + 1)
        raise InputError(
            where.says("entity declarations are refused, because they can do harm. Remove the DOCTYPE.")
        )
    return text


def _malformed(error: etree.XMLSyntaxError, file: str) -> InputError:
    cause = re.sub(r", line \d+, column \d+$", "", error.msg).strip()
    message = f"this is not well-formed XML: {cause}. Mend it there, or export the file again."
    if "Excessive depth" in cause:
        message = f"its elements nest deeper than the limit of {_DEEPEST}. Flatten the model."
    return InputError(Source(file, error.lineno).says(message))


def streamed(text: str, file: str, name: str) -> Iterator[Element]:
    """The elements of this name, each emptied after its turn, so that a large file takes little memory."""
    data = io.BytesIO(_safe(text, file).encode(errors="replace"))
    try:
        for _, element in etree.iterparse(data, tag=f"{{*}}{name}", resolve_entities=False, no_network=True):
            yield element
            element.clear()
    except etree.XMLSyntaxError as error:
        raise _malformed(error, file) from None


def parse_xml(data: bytes, file: str, assumptions: list[Assumption]) -> Element:
    text = decode_text(data, file, assumptions)
    if text.count("<") - text.count("</") > MOST_ELEMENTS:
        raise InputError(f"{file}: it passes the limit of {MOST_ELEMENTS:,} XML elements. Split it.")
    text = _safe(text, file)
    opening = _ROOT_TAG.match(text)
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False, strip_cdata=False)
    while True:
        try:
            return etree.fromstring(text.encode(errors="replace"), parser)
        except etree.XMLSyntaxError as error:
            if (
                (odd := re.match(r"xmlns\S*: '(.*)' is not a valid URI", error.msg))
                and odd[1] in text
                and quote(odd[1], "/:%") != odd[1]
            ):
                text = text.replace(odd[1], quote(odd[1], "/:%"))
                assumptions.append(Assumption("A namespace is no valid URI, so it is escaped", odd[1]))
                continue
            prefix = re.match(r"Namespace prefix (\S+) (?:for \S+ )?on \S+ is not defined", error.msg)
            if not prefix or not opening or f' xmlns:{prefix[1]}="' in text[opening.end() :][:200]:
                raise _malformed(error, file) from None
            uri = _USUAL_PREFIXES.get(prefix[1], "urn:undeclared")
            text = f'{text[: opening.end()]} xmlns:{prefix[1]}="{uri}"{text[opening.end() :]}'
            assumptions.append(
                Assumption("An XML prefix is not declared, so its usual meaning is taken", prefix[1])
            )


def root_tag(text: str) -> tuple[str, str]:
    """The local name and the attributes of the first element, in text that may be cut off or broken."""
    if not (found := _ROOT_TAG.match(text)):
        return "", ""
    return re.split("[<:]", found[0])[-1], text[found.end() :].partition(">")[0]


def local_name(element: Element) -> str:
    """Empty for a comment or an instruction."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def namespace(element: Element) -> str:
    return element.tag.rpartition("}")[0][1:] if isinstance(element.tag, str) else ""


def children(element: Element | None, *names: str) -> Iterator[Element]:
    """The child elements with these names in any namespace, or all of them."""
    return iter(()) if element is None else element.iterchildren(*(f"{{*}}{name}" for name in names or "*"))


def child(element: Element | None, *path: str) -> Element | None:
    for name in path:
        element = next(children(element, name), None)
    return element


def text_of(element: Element | None, *path: str) -> str:
    found = child(element, *path)
    return "" if found is None else tidy("".join([found.text or "", *(inner.tail or "" for inner in found)]))


def attribute(element: Element | None, name: str) -> str:
    return "" if element is None else tidy(element.get(name))


def source_of(element: Element, file: str) -> Source:
    line: object = element.sourceline
    return Source(file, line if isinstance(line, int) else None)
