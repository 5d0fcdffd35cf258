"""The labels of PNML nodes, which each tool writes a little differently."""

from collections.abc import Iterator

from bpmsched.importers.xml import Element, attribute, child, children, text_of


def label(element: Element | None, name: str) -> str:
    found = child(element, name)
    return text_of(found, "text") or text_of(found, "value") or text_of(found) or attribute(element, name)


def tool_data(element: Element, tool: str) -> Iterator[Element]:
    return (
        data for data in children(element, "toolspecific") if attribute(data, "tool").lower() == tool.lower()
    )
