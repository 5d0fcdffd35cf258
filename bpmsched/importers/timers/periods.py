"""Lengths of time in which a month is a calendar month."""

from collections.abc import Iterable
from fractions import Fraction

from bpmsched.importers.times import Part, span_in
from bpmsched.model.clock import SECONDS
from bpmsched.model.timers import Period

_MONTHS = {"month": 1, "year": 12}


def period_of(parts: Iterable[Part]) -> Period:
    """A fraction of a month is that of 31 days."""
    total = Period()
    for amount, unit in parts:
        if unit in _MONTHS:
            months, rest = divmod(amount * _MONTHS[unit], 1)
            total += Period(months, seconds=rest * 31 * SECONDS["day"])
        elif span := span_in(amount, unit):
            total += Period(seconds=span.amount * SECONDS[span.unit or "second"])
    return total


def period_text(period: Period) -> str:
    """`1 month and 2 days`."""
    units = [unit for unit in SECONDS if unit != "week" and period.seconds % SECONDS[unit] == 0] or ["second"]
    parts = [
        (Fraction(period.months), "month", ""),
        (period.working_days, "day", " from Monday to Friday"),
        (period.seconds / SECONDS[units[-1]], units[-1], ""),
    ]
    said = (f"{float(n):g} {unit}{'' if n == 1 else 's'}{note}" for n, unit, note in parts if n)
    return " and ".join(said) or "no time"
