"""Working hours that recur each week, and days off."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from math import ceil, floor

from bpmsched.model.clock import Clock
from bpmsched.model.messages import NOWHERE, Source

Interval = tuple[int, int]
Shift = tuple[int, int, int]
"""The weekday from Monday as 0, and the local seconds after its midnight at which work starts and ends."""


@dataclass(frozen=True)
class Calendar:
    id: str
    shifts: tuple[Shift, ...] = ()
    """Without any, all hours are working hours."""
    off: tuple[Interval, ...] = ()
    source: Source = NOWHERE

    def time_off(self, clock: Clock | None, until: int) -> list[Interval]:
        """All that starts before `until`, unordered."""
        between = outside(_working(self.shifts, clock, until), until) if self.shifts and clock else []
        return [*between, *self.off]


def outside(intervals: Iterable[Interval], until: int) -> list[Interval]:
    """What the intervals leave of the time from 0 up to `until`, in order."""
    found, since = [], 0
    for start, end in [*sorted(each for each in intervals if each[0] < min(each[1], until)), (until, until)]:
        if start > since:
            found.append((since, start))
        since = max(since, end)
    return found


def merged(intervals: Iterable[Interval], until: int) -> list[Interval]:
    """What they cover of the time from 0 up to `until`, in order and without overlaps."""
    return outside(outside(intervals, until), until)


@lru_cache(maxsize=64)
def _working(shifts: Sequence[Shift], clock: Clock, until: int) -> list[Interval]:
    first = datetime.combine(clock.at(0).date() - timedelta(days=1), datetime.min.time())
    stretches: list[list[datetime]] = []
    for number in range((clock.at(until).date() - first.date()).days + 1):
        day = first + timedelta(days=number)
        for _, begins, ends in sorted(shift for shift in shifts if shift[0] == day.weekday()):
            start, end = day + timedelta(seconds=begins), day + timedelta(seconds=ends)
            if stretches and start <= stretches[-1][1]:
                stretches[-1][1] = max(stretches[-1][1], end)
            else:
                stretches.append([start, end])
    return [(ceil(clock.units_until(start)), floor(clock.units_until(end))) for start, end in stretches]
