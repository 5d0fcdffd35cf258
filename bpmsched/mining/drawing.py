"""A BPMN diagram that is put together node by node."""

from collections import Counter

from lxml import etree

from bpmsched.exporters.bpmn.elements import FreshIds, add, new_document
from bpmsched.exporters.bpmn.layout import lay_out
from bpmsched.model.names import xml_text

EXCLUSIVE, PARALLEL, INCLUSIVE = "exclusiveGateway", "parallelGateway", "inclusiveGateway"


class Drawing:
    """Each method that adds something returns its id."""

    def __init__(self, name: str) -> None:
        self._root = new_document()
        self._fresh, self._counts = FreshIds(self._root), Counter[str]()
        self._process = add(self._root, "process", id=self._fresh(name), name=name)
        self._flows: list[tuple[str, str, str]] = []

    def node(self, kind: str, key: str, **attributes: str) -> str:
        return add(self._process, kind, id=self._fresh(xml_text(key)), **attributes).get("id", "")

    def gateway(self, kind: str, word: str) -> str:
        self._counts[word] += 1
        return self.node(kind, f"{word}{self._counts[word]}")

    def link(self, source: str, target: str) -> str:
        key = self._fresh(f"{source}-to-{target}")
        self._flows.append((key, source, target))
        return key

    def finished(self) -> bytes:
        """The file, with a layout."""
        for key, source, target in self._flows:
            add(self._process, "sequenceFlow", id=key, sourceRef=source, targetRef=target)
        lay_out(self._root)
        etree.indent(self._root)
        return etree.tostring(self._root, xml_declaration=True, encoding="UTF-8") + b"\n"
