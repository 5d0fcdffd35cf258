"""Timers whose wait depends on the calendar."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from fractions import Fraction
from math import ceil

from bpmsched.model.clock import SECONDS
from bpmsched.model.messages import NOWHERE, Source

_DAY = SECONDS["day"]
_SATURDAY = 5
# The days of the months of four years, from a March on.
_MONTH_DAYS = [monthrange(2025 + month // 12, month % 12 + 1)[1] for month in range(2, 50)]


@dataclass(frozen=True)
class Period:
    """A length of time whose parts pass in this order."""

    months: int = 0
    working_days: Fraction = Fraction(0)
    """Days of 24 hours that pass from Monday to Friday only."""
    seconds: Fraction = Fraction(0)

    def __add__(self, other: "Period") -> "Period":
        return Period(
            self.months + other.months, self.working_days + other.working_days, self.seconds + other.seconds
        )

    def times(self, factor: int) -> "Period":
        return Period(self.months * factor, self.working_days * factor, self.seconds * factor)

    @property
    def is_fixed(self) -> bool:
        """Whether it is equally long whenever it starts."""
        return not (self.months or self.working_days)

    @property
    def longest(self) -> Fraction:
        """The most seconds that it can take, apart from a change of the clocks."""
        rounds, rest = divmod(self.months, len(_MONTH_DAYS))
        stretches = (sum((_MONTH_DAYS * 2)[first : first + rest]) for first in range(len(_MONTH_DAYS)))
        weekends = ceil(self.working_days / 5)
        days = rounds * sum(_MONTH_DAYS) + max(stretches) + self.working_days + 2 * weekends
        return days * _DAY + self.seconds

    def after(self, start: datetime) -> datetime:
        """A month after 31 January is the last day of February. Raises OverflowError past the year 9999."""
        year, month = divmod(start.year * 12 + start.month - 1 + self.months, 12)
        if year > datetime.max.year:
            raise OverflowError
        end = start
        if self.months:
            end = end.replace(year=year, month=month + 1, day=min(end.day, monthrange(year, month + 1)[1]))
        if self.working_days:
            end = _after_working_days(end, self.working_days)
        return (end.astimezone(UTC) + timedelta(seconds=ceil(self.seconds))).astimezone(start.tzinfo)


def _after_working_days(start: datetime, days: Fraction) -> datetime:
    monday = datetime.combine(start.date() - timedelta(days=start.weekday()), time(), start.tzinfo)
    worked = min(start - monday, timedelta(days=_SATURDAY)) + timedelta(seconds=ceil(days * _DAY))
    # What is over at the end of a Friday does not wait for the weekend.
    weekends = ceil(worked / timedelta(days=_SATURDAY)) - 1
    return monday + worked + timedelta(days=2 * weekends)


@dataclass(frozen=True)
class CalendarTimer:
    """It waits for a date, for a period that varies, or with both for the next date of a cycle."""

    name: str
    date: int | None = None
    """It may lie before time 0."""
    period: Period | None = None
    count: int | None = None
    """How many dates the cycle has, if it ends."""
    starts_cases: bool = False
    """Each date of the cycle starts one case."""
    source: Source = NOWHERE
