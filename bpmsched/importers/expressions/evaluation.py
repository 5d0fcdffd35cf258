"""Evaluates an expression on the attributes of a case, with `Unknown` as a third truth value."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from typing import Any

from bpmsched.importers.dates import parse_date
from bpmsched.model.expressions import Constant, Expression, Unreadable, Variable
from bpmsched.model.names import fold
from bpmsched.model.values import are_equal, is_among, parse_number

_MOST_BITS = 1000
_TRUTH_WORDS = {"yes": True, "true": True, "ja": True, "no": False, "false": False, "nein": False}
_TRUTH_MARKS = {"x": True, "1": True, "y": True, "wahr": True, "0": False, "n": False, "falsch": False}
_ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ARITHMETIC: dict[str, Callable[..., Fraction | int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": operator.mod,
    "minus": operator.neg,
    "abs": abs,
    "whole": math.trunc,
    "floor": math.floor,
    "ceiling": math.ceil,
    "min": min,
    "max": max,
}
_TEXT_TESTS: dict[str, Callable[[str, str], bool]] = {
    "starts": str.startswith,
    "ends": str.endswith,
    "contains": operator.contains,
}


@dataclass(frozen=True)
class Unknown:
    cause: str
    missing: str | None = None
    """The variable that has no value, if that is the cause."""
    value: str | None = None
    """The text that is of the wrong kind, if that is the cause."""


Value = Fraction | str | bool | tuple["Value", ...]
Lookup = Callable[[str], str | None]
"""The text of an attribute. It is empty for an empty cell, and None if there is no such attribute."""


class _UnknownError(Exception):
    def __init__(self, cause: str, missing: str | None = None, value: str | None = None) -> None:
        self.unknown = Unknown(cause, missing, value)


def evaluate(expression: Expression, lookup: Lookup) -> Value | Unknown:
    try:
        return _value(expression, lookup)
    except _UnknownError as error:
        return error.unknown


def truth_of(expression: Expression, lookup: Lookup) -> bool | Unknown:
    try:
        return _truth(_value(expression, lookup))
    except _UnknownError as error:
        return error.unknown


def _value(expression: Expression, lookup: Lookup) -> Value:
    if isinstance(expression, Constant):
        return expression.value
    if isinstance(expression, Unreadable):
        raise _UnknownError(f"`{expression.text}` cannot be read ({expression.cause})")
    if isinstance(expression, Variable):
        if text := lookup(expression.name):
            return text
        raise _UnknownError(f'"{expression.name}" has no value', expression.name)
    name, operands = expression.operator, expression.operands
    if name in ("and", "or"):
        return _connected(operands, lookup, decisive=name == "or")
    if name == "empty" and isinstance(operands[0], Variable) and lookup(operands[0].name) == "":
        return True
    return _applied(name, [_value(operand, lookup) for operand in operands])


def _connected(operands: tuple[Expression, ...], lookup: Lookup, decisive: bool) -> bool:
    """One operand with the decisive value settles it, even beside unknown ones."""
    truths = [truth_of(operand, lookup) for operand in operands]
    if decisive in truths:
        return decisive
    for truth in truths:
        if isinstance(truth, Unknown):
            raise _UnknownError(truth.cause, truth.missing, truth.value)
    return not decisive


def _applied(name: str, values: list[Value]) -> Value:
    if name in _ARITHMETIC:
        return _calculated(name, [_number(value) for value in values])
    if name in _ORDERS:
        return _ORDERS[name](*_comparable(*values))
    match name, values:
        case "not", [value]:
            return not _truth(value)
        case "empty", [value]:
            return value in ("", ())
        case "size", [value]:
            return _size(value)
        case "=", [one, other]:
            return _equal(one, other)
        case ("in", [item, tuple(items)]) | ("contains", [tuple(items), item]):
            return any(_equal(item, each) for each in items)
        case "in", [item, listed]:
            return is_among(_text(item), _text(listed))
        case _, [whole, part] if name in _TEXT_TESTS:
            return _TEXT_TESTS[name](fold(_text(whole)), fold(_text(part)))
    return tuple(values)


def _calculated(name: str, numbers: list[Fraction]) -> Fraction:
    if name in ("/", "%") and not numbers[1]:
        raise _UnknownError("it divides by 0")
    result = Fraction(_ARITHMETIC[name](*numbers))
    if max(result.numerator.bit_length(), result.denominator.bit_length()) > _MOST_BITS:
        raise _UnknownError("a number grows too large")
    return result


def _size(value: Value) -> Fraction:
    """A cell may hold the items, as in `a; b; c`, or only their number."""
    if isinstance(value, tuple):
        return Fraction(len(value))
    if (number := _as_number(value)) is not None:
        return number
    return Fraction(sum(bool(item.strip()) for item in _text(value).split(";")))


def _equal(one: Value, other: Value) -> bool:
    if isinstance(one, bool) or isinstance(other, bool):
        return _truth(one) == _truth(other)
    first, second = fold(_text(one)), fold(_text(other))
    if first in _TRUTH_WORDS or second in _TRUTH_WORDS:
        return _as_truth(one) == _as_truth(other)
    if isinstance(one, Fraction) or isinstance(other, Fraction):
        return _number(one) == _number(other)
    if dates := _as_dates(one, other):
        return dates[0] == dates[1]
    return are_equal(first, second)


def _comparable(one: Value, other: Value) -> tuple[Fraction, Fraction] | tuple[date, date]:
    return _as_dates(one, other) or (_number(one), _number(other))


def _as_dates(one: Value, other: Value) -> tuple[date, date] | None:
    """Beside a day, a moment counts as its day. Beside one without a zone, it counts as its wall time."""
    if not (isinstance(one, str) and isinstance(other, str)) or parse_number(one) is not None:
        return None
    if not (second := parse_date(other)) or not (first := parse_date(one)):
        return None
    if not (isinstance(first, datetime) and isinstance(second, datetime)):
        return date(first.year, first.month, first.day), date(second.year, second.month, second.day)
    if first.tzinfo and second.tzinfo:
        return first, second
    return first.replace(tzinfo=None), second.replace(tzinfo=None)


def _as_number(value: Value) -> Fraction | None:
    if isinstance(value, str):
        return parse_number(value)
    return value if isinstance(value, Fraction) else None


def _number(value: Value) -> Fraction:
    if (number := _as_number(value)) is None:
        raise _UnknownError("a value is no number", value=_text(value))
    return number


def _as_truth(value: Value) -> bool | None:
    word = fold(_text(value))
    return _TRUTH_WORDS.get(word, _TRUTH_MARKS.get(word))


def _truth(value: Value) -> bool:
    if isinstance(value, bool):
        return value
    if (truth := _as_truth(value)) is None:
        raise _UnknownError("a value is neither yes nor no", value=_text(value))
    return truth


def _text(value: Value) -> str:
    if isinstance(value, tuple):
        return "; ".join(map(_text, value))
    if isinstance(value, Fraction) and value.denominator != 1:
        return str(float(value))
    return str(value)
