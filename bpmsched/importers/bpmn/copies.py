"""The number of copies of a multi-instance activity, where the attributes of a case give it."""

import re
from collections.abc import Callable, Mapping
from fractions import Fraction

from bpmsched.importers.bpmn.graph import Node
from bpmsched.importers.expressions import Unknown, evaluate, parse_expression
from bpmsched.importers.xml import Element, text_of
from bpmsched.model.expressions import Expression, Operation, Unreadable, variables_of
from bpmsched.model.limits import MOST_COPIES
from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.named_cases import NamedCase
from bpmsched.model.names import did_you_mean
from bpmsched.model.net import Net
from bpmsched.model.values import parse_number


def cardinality(marker: Element) -> Expression | None:
    """Its loop cardinality, or else the size of the collection that Camunda, Zeebe or Flowable name."""
    if text := text_of(marker, "loopCardinality"):
        expression = parse_expression(text)
        return None if isinstance(expression, Unreadable) else expression
    collection = parse_expression(_collection(marker))
    return None if isinstance(collection, Unreadable) else Operation("size", (collection,))


def constant_copies(marker: Element) -> int | None:
    """The number of copies, if it is the same in every case."""
    if text := text_of(marker, "loopCardinality"):
        number = evaluate(parse_expression(text), lambda name: None)
        return (
            int(number) if isinstance(number, Fraction) and number.denominator == 1 and number >= 0 else None
        )
    text = re.sub(r"^=|^[$#]\{(.*)\}$", r"\1", _collection(marker), flags=re.S).strip()
    if counted := re.fullmatch(r"for \w+ in (\d{1,9}) ?\.\. ?(\d{1,9}) return .+", text, re.S):
        return abs(int(counted[2]) - int(counted[1])) + 1
    return _items_in(text)


def _items_in(text: str) -> int | None:
    """The number of items in a list that is written out, or None for any other text."""
    depth, items, is_open = 0, 0, False
    marks = re.sub(r""""(?:[^"\\]|\\.)*"|'[^']*'|\s""", lambda found: "" if found[0].isspace() else "x", text)
    if not marks.startswith("[") or ".." in marks:
        return None
    for position, mark in enumerate(marks, 1):
        if depth == 1 and mark in ",]":
            is_open = False
        elif depth == 1 and not is_open:
            items, is_open = items + 1, True
        depth += (mark in "[({") - (mark in "])}")
        if depth == 0:
            return items if position == len(marks) else None
    return None


def _collection(marker: Element) -> str:
    for element in marker.iter("{*}*"):
        for name, value in element.items():
            if str(name).rpartition("}")[2] in ("collection", "inputCollection"):
                return str(value).strip()
    return ""


class CaseNets:
    """Translates a process once for each distinct set of numbers."""

    def __init__(
        self, cardinalities: Mapping[Node, Expression], translate: Callable[[Mapping[Node, int]], Net]
    ) -> None:
        self._cardinalities, self._translate = cardinalities, translate
        self._nets: dict[object, Net] = {}
        self._hinted: set[Node] = set()

    def net_for(self, case: NamedCase, assumptions: list[Assumption]) -> Net | None:
        counts = {
            node: count
            for node in self._cardinalities
            if (count := self._count(node, case, assumptions)) is not None
        }
        if not counts:
            return None
        if (key := tuple(counts.items())) not in self._nets:
            try:
                self._nets[key] = self._translate(counts)
            except InputError as error:
                raise InputError(case.source.says(f"in case {case.name}, {error}")) from None
        return self._nets[key]

    def _count(self, node: Node, case: NamedCase, assumptions: list[Assumption]) -> int | None:
        expression = self._cardinalities[node]
        value = evaluate(expression, case.attribute)
        if isinstance(value, Unknown) and value.missing:
            if node not in self._hinted:
                self._hinted.add(node)
                hint = did_you_mean(value.missing, case.attributes)
                subject = f'"{value.missing}" for {node.label}, first in case {case.name}'
                subject += f" ({hint})" if hint.endswith("?") else ""
                text = "A case lacks the attribute that gives a number of copies"
                assumptions.append(Assumption(text, subject, case.source))
            return None
        number = parse_number(value) if isinstance(value, str) else value
        if isinstance(number, Fraction) and number.denominator == 1 and 0 <= number <= MOST_COPIES:
            return int(number)
        read = " and ".join(f'{name} "{case.attribute(name) or ""}"' for name in variables_of(expression))
        raise InputError(
            case.source.says(
                f"in case {case.name}, {read or 'the model'} gives no number of copies for {node.label}. "
                f"Make it a whole number from 0 to {MOST_COPIES:,}."
            )
        )
