"""The weekly hours in which somebody is seen to work, by the clock of the log."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from bpmsched.importers.dates import midnight, shifts_of
from bpmsched.mining.work import Work
from bpmsched.model.calendars import Shift

_HOUR = timedelta(hours=1)
_INSTANT = timedelta(microseconds=1)
_LONGEST_UNBROKEN_WORK = 12 * _HOUR
_HOURS_OF_A_WEEK = 168
_RARE = 0.01
_SHORTEST_REST_HOURS = 4


@dataclass(frozen=True)
class Hours:
    """One shift on each of the days."""

    days: tuple[int, ...]
    first: int
    length: int

    @property
    def shifts(self) -> list[Shift]:
        return shifts_of(list(self.days), self.first * 3600, (self.first + self.length) % 24 * 3600)

    def worked(self, start: datetime, end: datetime) -> timedelta:
        """Work that runs from one shift into a later one has paused in between."""
        if not _may_have_paused(start, end):
            return end - start
        start, end, total = start.replace(tzinfo=None), end.replace(tzinfo=None), timedelta()
        for number in range(-1, (end - start).days + 2):
            if (day := midnight(start.date()) + timedelta(days=number)).weekday() in self.days:
                begins = day + self.first * _HOUR
                total += max(timedelta(), min(end, begins + self.length * _HOUR) - max(start, begins))
        return total


ALWAYS = Hours(tuple(range(7)), 0, 24)


def hours_of(works: Iterable[Work], whole_week: bool) -> Hours:
    """Rare hours and days do not count. If the log shows no `whole_week`, Monday to Friday are added."""
    stretches = [stretch for work in works for stretch in work.stretches or [(work.end, work.end)]]
    # Where most work is long, it is no pause that makes it so.
    unbroken = 3 * sum(_may_have_paused(*stretch) for stretch in stretches) > 2 * len(stretches)
    moments = [moment for stretch in stretches for moment in _busy_moments(*stretch, unbroken)]
    busy = _usual(Counter(moment.hour for moment in moments))
    # The shift starts after the longest rest, so a night shift is found too.
    rest, first = max(
        ((hour - before - 1) % 24, hour) for before, hour in zip([busy[-1], *busy], busy, strict=False)
    )
    first, length = (first, 24 - rest) if rest >= _SHORTEST_REST_HOURS else (0, 24)
    days = _usual(Counter((moment - first * _HOUR).weekday() for moment in moments if moment.hour in busy))
    return Hours(tuple(days if whole_week else sorted({*days, *range(5)})), first, length)


def _may_have_paused(start: datetime, end: datetime) -> bool:
    return end - start > _LONGEST_UNBROKEN_WORK and start.date() != (end - _INSTANT).date()


def _busy_moments(start: datetime, end: datetime, unbroken: bool) -> Iterator[datetime]:
    steps = (end - start - _INSTANT) // _HOUR if unbroken or not _may_have_paused(start, end) else 0
    yield from (start + step * _HOUR for step in range(min(max(0, steps), _HOURS_OF_A_WEEK) + 1))
    yield max(start, end - _INSTANT)


def _usual(counts: Counter[int]) -> list[int]:
    return sorted(value for value, count in counts.items() if count >= _RARE * counts.total())
