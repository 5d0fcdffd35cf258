"""Draws a process tree of pm4py as BPMN."""

from typing import Any

from bpmsched.mining.drawing import EXCLUSIVE, INCLUSIVE, PARALLEL, Drawing
from bpmsched.model.messages import InputError

_GATEWAYS = {"XOR": EXCLUSIVE, "PARALLEL": PARALLEL, "OR": INCLUSIVE}


def tree_as_bpmn(tree: Any, name: str) -> bytes:
    drawing = Drawing(name)
    drawing.link(_draw(drawing, tree, drawing.node("startEvent", "start")), drawing.node("endEvent", "end"))
    return drawing.finished()


def _draw(drawing: Drawing, tree: Any, before: str) -> str:
    """Draws it after a node, and gives its last node."""

    def following(node: str) -> str:
        drawing.link(before, node)
        return node

    operator = tree.operator.name if tree.operator else None
    if operator is None:
        return before if tree.label is None else following(drawing.node("task", tree.label, name=tree.label))
    if operator == "SEQUENCE":
        for child in tree.children:
            before = _draw(drawing, child, before)
        return before
    if operator == "LOOP":
        entry, decision = following(drawing.gateway(EXCLUSIVE, "again")), drawing.gateway(EXCLUSIVE, "loop")
        drawing.link(_draw(drawing, tree.children[0], entry), decision)
        for child in tree.children[1:]:
            drawing.link(_draw(drawing, child, decision), entry)
        return decision
    if operator not in _GATEWAYS:
        raise InputError(
            f"a process tree with the operator {operator} cannot be drawn. Convert it to a Petri net first."
        )
    split = following(drawing.gateway(_GATEWAYS[operator], "choice" if operator == "XOR" else "split"))
    ends = [_draw(drawing, child, split) for child in sorted(tree.children, key=_labels)]
    join = drawing.gateway(_GATEWAYS[operator], "join")
    for end in ends:
        drawing.link(end, join)
    return join


def _labels(tree: Any) -> list[str]:
    return sorted(label for child in tree.children for label in _labels(child)) or [tree.label or ""]
