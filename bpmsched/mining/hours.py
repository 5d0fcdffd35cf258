"""The weekly hours in which something is seen to happen, by the clock of the log."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from bpmsched.importers.dates import shifts_of
from bpmsched.mining.work import Work
from bpmsched.model.calendars import Shift

HOUR, DAY, WEEK = 3600, 86_400, 604_800

_LONGEST_UNBROKEN_WORK = 12 * HOUR
_RARE = 0.01
_SHORTEST_REST_HOURS = 4


def on_clock(moment: datetime) -> int:
    """The seconds since some Monday's midnight, as the clock on the wall counts them."""
    return (moment.toordinal() - 1) * DAY + moment.hour * HOUR + moment.minute * 60 + moment.second


@dataclass(frozen=True)
class Hours:
    """One shift on each of the days. Its methods take times `on_clock`."""

    days: tuple[int, ...]
    first: int
    length: int

    @property
    def shifts(self) -> list[Shift]:
        return shifts_of(list(self.days), self.first * HOUR, (self.first + self.length) % 24 * HOUR)

    @property
    def weekly(self) -> int:
        """In seconds."""
        return len(self.days) * self.length * HOUR

    def until(self, time: int) -> int:
        """The seconds of these hours that have passed by then."""
        weeks, rest = divmod(time - self.first * HOUR, WEEK)
        day, second = divmod(rest, DAY)
        today = min(second, self.length * HOUR) if day in self.days else 0
        return weeks * self.weekly + bisect_left(self.days, day) * self.length * HOUR + today

    def moment_of(self, passed: int) -> int:
        """The earliest time by which that much of these hours has passed."""
        shifts, second = divmod(passed - 1, self.length * HOUR)
        weeks, nth = divmod(shifts, len(self.days))
        return weeks * WEEK + self.days[nth] * DAY + self.first * HOUR + second + 1

    def worked(self, start: datetime, end: datetime) -> float:
        """In seconds. Work that runs from one shift into a later one has paused in between."""
        elapsed = (end - start).total_seconds()
        if (
            elapsed > _LONGEST_UNBROKEN_WORK
            and self != ALWAYS
            and _may_have_paused(on_clock(start), on_clock(end))
        ):
            return self.until(on_clock(end)) - self.until(on_clock(start))
        return elapsed


ALWAYS = Hours(tuple(range(7)), 0, 24)


def busy_hours(works: Iterable[Work]) -> Counter[int]:
    """How often there is work in each hour of the week."""
    stretches = [
        (on_clock(start), on_clock(end))
        for work in works
        for start, end in work.stretches or [(work.end, work.end)]
    ]
    # Where most work is long, it is no pause that makes it so.
    is_unbroken = 3 * sum(_may_have_paused(*stretch) for stretch in stretches) > 2 * len(stretches)
    moments = []
    for start, end in stretches:
        moments += [start, max(start, end - 1)]
        if is_unbroken or not _may_have_paused(start, end):
            moments += range(start + HOUR, min(end, start + WEEK), HOUR)
    return hours_of_the_week(moments)


def hours_of_the_week(times: Iterable[int]) -> Counter[int]:
    return Counter(time % WEEK // HOUR for time in times)


def usual_hours(counts: Counter[int], is_whole_week: bool, least_of_peak: float = 0) -> Hours:
    """Rare hours and days do not count, nor those below that share of the busiest.

    If the log shows no whole week, Monday to Friday are added.
    """
    busy = _usual([(hour % 24, count) for hour, count in counts.items()], least_of_peak)
    # The shift starts after the longest rest, so a night shift is found too.
    rest, first = max(
        ((hour - before - 1) % 24, hour) for before, hour in zip([busy[-1], *busy], busy, strict=False)
    )
    first, length = (first, 24 - rest) if rest >= _SHORTEST_REST_HOURS else (0, 24)
    days = _usual(
        [((hour - first) // 24 % 7, count) for hour, count in counts.items() if hour % 24 in busy],
        least_of_peak,
    )
    return Hours(tuple(days if is_whole_week else sorted({*days, *range(5)})), first, length)


def _may_have_paused(start: int, end: int) -> bool:
    return end - start > _LONGEST_UNBROKEN_WORK and start // DAY != (end - 1) // DAY


def _usual(counts: Sequence[tuple[int, int]], least_of_peak: float) -> list[int]:
    totals: Counter[int] = Counter()
    for value, count in counts:
        totals[value] += count
    least = max(_RARE * totals.total(), least_of_peak * max(totals.values()))
    return sorted(value for value, count in totals.items() if count >= least)
