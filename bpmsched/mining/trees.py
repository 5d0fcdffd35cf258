"""Discovers a process tree from a log, and draws such a tree as BPMN."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from lxml import etree

from bpmsched.exporters.bpmn.elements import FreshIds, add, new_document
from bpmsched.exporters.bpmn.layout import lay_out
from bpmsched.mining.loading import pm4py
from bpmsched.mining.work import Trace
from bpmsched.model.messages import InputError
from bpmsched.model.names import xml_text

_NOISE = 0.2
_GATEWAYS = {"XOR": "exclusiveGateway", "PARALLEL": "parallelGateway", "OR": "inclusiveGateway"}


def discover(traces: list[Trace]) -> Any:
    """The inductive miner filters rare behaviour where it must, and always gives a sound model."""
    types = pm4py("objects.log.obj")
    variants = Counter(variant for trace in traces for variant in _orders(trace))
    log = types.EventLog()
    for variant, count in variants.items():
        trace = types.Trace([types.Event({"concept:name": name}) for name in variant])
        for _ in range(count):
            log.append(trace)
    return pm4py("discovery").discover_process_tree_inductive(
        log, noise_threshold=_NOISE, multi_processing=False
    )


def _orders(trace: Trace) -> Iterator[tuple[str, ...]]:
    """The miner sees only sequences, so work that overlaps is shown to it in several orders."""
    groups: list[Trace] = []
    for work in trace:
        if groups and all(work.start < other.end for other in groups[-1]):
            groups[-1].append(work)
        else:
            groups.append([work])
    for turn in range(max(2, *map(len, groups))):
        turned = [group[turn % len(group) :] + group[: turn % len(group)] for group in groups]
        for direction in (1, -1):
            yield tuple(work.activity for group in turned for work in group[::direction])


def tree_as_bpmn(tree: Any, name: str) -> bytes:
    root = new_document()
    drawing = _Drawing(root, name)
    drawing.link(drawing.subtree(tree, drawing.node("startEvent", "start")), drawing.node("endEvent", "end"))
    drawing.finish()
    lay_out(root)
    etree.indent(root)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8") + b"\n"


class _Drawing:
    def __init__(self, root: etree._Element, name: str) -> None:
        self._fresh, self._counts = FreshIds(root), Counter[str]()
        self._process = add(root, "process", id=self._fresh(name), name=name)
        self._flows: list[tuple[str, str]] = []

    def node(self, kind: str, key: str, **attributes: str) -> str:
        return add(self._process, kind, id=self._fresh(xml_text(key)), **attributes).get("id", "")

    def link(self, source: str, target: str) -> None:
        self._flows.append((source, target))

    def finish(self) -> None:
        for source, target in self._flows:
            add(
                self._process,
                "sequenceFlow",
                id=self._fresh(f"{source}-to-{target}"),
                sourceRef=source,
                targetRef=target,
            )

    def subtree(self, tree: Any, before: str) -> str:
        """Draws it after a node, and gives its last node."""
        operator = tree.operator.name if tree.operator else None
        if operator is None:
            return (
                before
                if tree.label is None
                else self._after(before, self.node("task", tree.label, name=tree.label))
            )
        if operator == "SEQUENCE":
            for child in tree.children:
                before = self.subtree(child, before)
            return before
        if operator == "LOOP":
            entry, decision = self._after(before, self._gateway("XOR", "again")), self._gateway("XOR", "loop")
            self.link(self.subtree(tree.children[0], entry), decision)
            for child in tree.children[1:]:
                self.link(self.subtree(child, decision), entry)
            return decision
        if operator not in _GATEWAYS:
            raise InputError(
                f"a process tree with the operator {operator} cannot be drawn. "
                "Convert it to a Petri net first."
            )
        split = self._after(before, self._gateway(operator, "choice" if operator == "XOR" else "split"))
        ends = [self.subtree(child, split) for child in sorted(tree.children, key=_labels)]
        join = self._gateway(operator, "join")
        for end in ends:
            self.link(end, join)
        return join

    def _gateway(self, operator: str, word: str) -> str:
        self._counts[word] += 1
        return self.node(_GATEWAYS[operator], f"{word}{self._counts[word]}")

    def _after(self, before: str, node: str) -> str:
        self.link(before, node)
        return node


def _labels(tree: Any) -> list[str]:
    return sorted(label for child in tree.children for label in _labels(child)) or [tree.label or ""]
