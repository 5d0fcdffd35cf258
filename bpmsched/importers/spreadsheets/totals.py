"""Tells the rows that add up a table from the rows of the table."""

import re
from collections.abc import Sequence
from math import isclose

from bpmsched.importers.spreadsheets.numbers import plain_number
from bpmsched.importers.tables import UNCALCULATED
from bpmsched.importers.times import parse_span
from bpmsched.model.clock import SECONDS

_LABEL = re.compile(
    r"(?:(?:grand |sub ?-?)?totals?|sum|(?:gesamt|zwischen|end)?summe|(?:ins)?gesamt|(?:gesamt|teil)?ergebnis"
    r"|totale|totaal|合計|[σ∑]|\d+ (?:rows|records|cases|orders|jobs|patients|zeilen|aufträge))"
    r"(?P<rest>[ :].*)?",
    re.IGNORECASE,
)
_MOST_FOOTNOTES = 5
_MOST_SUBTOTALS = 500

Cells = Sequence[str]


def totals_among(names: Cells, others: Sequence[Cells]) -> dict[int, bool]:
    """The rows that are totals or footnotes under them, each with whether its figures prove that.

    A row called Total is an ordinary one if it has a date or text of its own, or if others follow it and
    it does not add up those before.
    """
    if not others:
        return {}
    suspects = [row for row, name in enumerate(names) if not name or _LABEL.fullmatch(name)]
    totals: dict[int, bool] = {}
    for row in suspects[-_MOST_SUBTOTALS:]:
        if row == 0 or row in totals:
            continue
        filled = [column for column in others if column[row]]
        labels = [column for column in filled if not names[row] and _LABEL.fullmatch(column[row])]
        figures = [column for column in filled if _is_figure(column[row])]
        only_figures = len(figures) + len(labels) == len(filled)
        after = range(row + 1, len(names))
        is_last = len(after) <= _MOST_FOOTNOTES and all(_is_footnote(each, others) for each in after)
        group = range(max(totals, default=-1) + 1, row)
        # With one row above it, any row that repeats a figure would pass for its total.
        adds_up = any(_adds_up(column, row, group) for column in figures if len(group) > 1 or is_last)
        if is_last and not adds_up:
            everything = [each for each in range(row) if each not in totals]
            adds_up = any(_adds_up(column, row, everything) for column in figures)
        is_labelled = bool(labels) or _is_bare_label(names[row])
        if adds_up and (
            only_figures or (is_labelled and is_last and len(group) > 2 > len(filled) - len(figures))
        ):
            totals[row] = True
        elif is_labelled and is_last and only_figures and (filled or not after):
            totals[row] = not filled
        if is_last and row in totals:
            totals.update(dict.fromkeys(after, False))
    return totals


def _is_bare_label(name: str) -> bool:
    """`Total:` and `Total (12 orders)` are, but the customer `Total Energy` is not."""
    found = _LABEL.fullmatch(name)
    return bool(found and not (found["rest"] or "").strip()[:1].isalpha())


def _is_footnote(row: int, others: Sequence[Cells]) -> bool:
    return not any(column[row] for column in others)


def _is_figure(text: str) -> bool:
    return text == UNCALCULATED or bool(_amounts(text))


def _amounts(text: str) -> list[float]:
    """With a decimal point and with a decimal comma, or nothing if it is no number or length of time."""
    if numbers := [number for mark in ".," if (number := plain_number(text, mark))]:
        return [float(numbers[0]), float(numbers[-1])]
    span = parse_span(text)
    return [float(span.amount * SECONDS[span.unit or "second"])] * 2 if span else []


def _adds_up(column: Cells, row: int, above: Sequence[int]) -> bool:
    if column[row] == UNCALCULATED:
        return UNCALCULATED not in (column[each] for each in above)
    parts = [amounts for each in above if (amounts := _amounts(column[each]))]
    return any(
        total and isclose(total, sum(part[reading] for part in parts), rel_tol=1e-4)
        for reading, total in enumerate(_amounts(column[row]))
    )
