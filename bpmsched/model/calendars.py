"""Working hours that recur each week, and days off."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.declaring import Rule, Sentence, Words
from bpmsched.model.messages import NOWHERE, Source

_DAY = SECONDS["day"]

Interval = tuple[int, int]
Shift = tuple[int, int, int]
"""The weekday from Monday as 0, and the local seconds after its midnight at which work starts and ends."""


@dataclass(frozen=True)
class Calendar(Rule):
    id: str
    shifts: tuple[Shift, ...] = ()
    """Without any, all hours are working hours."""
    off: tuple[Interval, ...] = ()
    source: Source = NOWHERE

    def sentence(self, words: Words) -> Sentence:
        statement = f'the calendar "{self.id}" limits when {words.keepers(self)} can work'
        return Sentence(statement, "add hours, or let work pause")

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


def latest_parts(free: Sequence[Interval], time: int) -> list[Interval]:
    """That much of the free time, as late as possible, and in one part if that fits."""
    for start, end in reversed(free):
        if end - start >= time:
            return [(end - time, end)]
    parts = []
    for start, end in reversed(free):
        if time > 0:
            parts.append((max(start, end - time), end))
            time -= end - start
    return parts


@lru_cache(maxsize=64)
def _working(shifts: Sequence[Shift], clock: Clock, until: int) -> list[Interval]:
    """Times count in local seconds here, with 86,400 to every day, until the stretches are joined."""
    by_weekday = [sorted(shift[1:] for shift in shifts if shift[0] == weekday) for weekday in range(7)]
    stretches: list[list[int]] = []
    for day in range(clock.at(0).toordinal() - 1, clock.at(until).toordinal() + 1):
        for begins, ends in by_weekday[(day - 1) % 7]:
            start, end = day * _DAY + begins, day * _DAY + ends
            if stretches and start <= stretches[-1][1]:
                stretches[-1][1] = max(stretches[-1][1], end)
            else:
                stretches.append([start, end])
    unit = SECONDS[clock.unit]
    return [(-(-_elapsed(clock, start) // unit), _elapsed(clock, end) // unit) for start, end in stretches]


def _elapsed(clock: Clock, local: int) -> int:
    """The seconds from time 0."""
    day, second = divmod(local, _DAY)
    midnight = _midnight(clock.zone, day)
    if _midnight(clock.zone, day + 1) - midnight == _DAY == midnight - _midnight(clock.zone, day - 1):
        return midnight + second - clock.origin
    moment = datetime.fromordinal(day) + timedelta(seconds=second)
    return round(moment.replace(tzinfo=clock.tzinfo).timestamp()) - clock.origin


@lru_cache(maxsize=16_384)
def _midnight(zone: str, day: int) -> int:
    return round(datetime.fromordinal(day).replace(tzinfo=ZoneInfo(zone)).timestamp())
