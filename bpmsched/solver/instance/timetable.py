"""When a resource works."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import Protocol

from bpmsched.model.calendars import Calendar, Interval, Shift, outside
from bpmsched.model.clock import SECONDS, Clock

NEVER = 1 << 60

Week = tuple[Shift, ...]


class DailyTimeOff(Protocol):
    def time_off(self, until: int) -> Iterable[Interval]: ...


@dataclass(eq=False)
class Timetable:
    """Working stretches, in order and apart, rolled out as far as somebody has asked.

    From `reach` on it counts as always working. Nothing is planned there, but bounds stay true.
    """

    weeks: frozenset[Week]
    """It works only when all of these allow."""
    off: frozenset[Interval]
    clock: Clock | None
    reach: int
    rests: frozenset[DailyTimeOff] = frozenset()
    starts: list[int] = field(default_factory=list)
    ends: list[int] = field(default_factory=list)
    _worked: list[int] = field(default_factory=list)
    _rolled_to: int = 0

    def roll_out(self, time: int) -> None:
        """Afterwards some whole stretch ends after the time."""
        while not self.ends or self.ends[-1] <= min(time, NEVER - 1):
            until = (
                max(2 * self._rolled_to, time + self._week) if self.longest < NEVER or self.rests else NEVER
            )
            until = min(until, self.reach)
            weeks = self.weeks if self.longest < NEVER else ()
            off = [*self.off, *(gap for week in weeks for gap in _weekly_gaps(week, self.clock, until))]
            off += [gap for each in self.rests for gap in each.time_off(until)]
            if until == self.reach:
                working = outside(((start, min(end, until)) for start, end in off), NEVER)
            else:
                working = [stretch for stretch in outside(off, until) if stretch[1] < until]
            self.starts = [start for start, _ in working]
            self.ends = [end for _, end in working]
            self._worked = [0, *accumulate(end - start for start, end in working)]
            self._rolled_to = until

    @property
    def _week(self) -> int:
        return SECONDS["week"] // SECONDS[self.clock.unit] if self.clock else 0

    @cached_property
    def longest(self) -> int:
        """The longest stretch of an ordinary week."""
        return _longest_stretch(self.weeks, self.clock, 3 * self._week)

    @property
    def regular_from(self) -> int:
        """From then on, each week is like the last."""
        return min(self.reach, max((end for _, end in self.off), default=0))

    def gaps_at_most(self, start: int, end: int) -> int:
        """A rough count, which rolls nothing out."""
        per_week = sum(map(len, self.weeks)) + 7 * len(self.rests)
        weekly = per_week * (1 + max(0, end - start) // (self._week or 1))
        return weekly + bisect_left(self._off_starts, end) - bisect_left(self._off_starts, start) + 1

    @cached_property
    def _off_starts(self) -> list[int]:
        return sorted(start for start, _ in self.off)

    def gaps(self, after: int, before: int) -> Iterator[Interval]:
        """The time off that lies at least partly between the two times."""
        self.roll_out(before)
        for index in range(bisect_right(self.starts, after), len(self.starts)):
            start = self.ends[index - 1] if index else 0
            if start >= before:
                return
            yield start, self.starts[index]

    def fit(self, time: int, duration: int) -> int:
        """The first start from `time` on at which the duration fits into one stretch."""
        if not duration:
            return time
        if (
            duration > self.longest
            and self.clock
            and duration > self.longest + _gain_by_clock_change(self.clock)
        ):
            return NEVER
        while time < NEVER:
            self.roll_out(time)
            index = bisect_right(self.ends, time)
            time = max(time, self.starts[index])
            if time + duration <= self.ends[index]:
                return time
            time = self.ends[index]
        return NEVER

    def finish(self, start: int, duration: int) -> int:
        """When work ends that pauses in all time off."""
        if start >= NEVER:
            return NEVER
        total = self.worked_by(start) + duration
        while self._worked[-1] < total and self.ends[-1] < NEVER:
            self.roll_out(self.ends[-1])
        index = bisect_left(self._worked, total) - 1
        return self.starts[index] + total - self._worked[index] if index < len(self.starts) else NEVER

    def stretches(self, start: int, end: int) -> tuple[Interval, ...]:
        self.roll_out(end)
        within = range(bisect_right(self.ends, start), bisect_left(self.starts, end))
        return tuple((max(start, self.starts[index]), min(end, self.ends[index])) for index in within)

    def worked_by(self, time: int) -> int:
        """The working time before `time`."""
        self.roll_out(time)
        index = bisect_right(self.ends, time)
        return self._worked[index] + max(0, time - self.starts[index])


def worked_between(timetable: Timetable | None, start: int, end: int) -> int:
    """The working time between two times. Without a timetable, that is all of it."""
    return timetable.worked_by(end) - timetable.worked_by(start) if timetable else end - start


def timetable_for(
    calendars: Sequence[Calendar],
    breaks: Iterable[Interval],
    clock: Clock | None,
    reach: int,
    rests: Sequence[DailyTimeOff] = (),
) -> Timetable | None:
    """None for a resource that always works."""
    weeks = frozenset(calendar.shifts for calendar in calendars if calendar.shifts)
    off = frozenset([*breaks, *(gap for calendar in calendars for gap in calendar.off)])
    return Timetable(weeks, off, clock, reach, frozenset(rests)) if weeks or off or rests else None


@lru_cache(maxsize=1024)
def jointly(timetables: frozenset[Timetable]) -> Timetable:
    """When all of them work."""
    some = next(iter(timetables))
    if len(timetables) == 1:
        return some
    weeks = frozenset(week for each in timetables for week in each.weeks)
    off = frozenset(gap for each in timetables for gap in each.off)
    rests = frozenset(rest for each in timetables for rest in each.rests)
    return Timetable(weeks, off, some.clock, some.reach, rests)


def _weekly_gaps(week: Week, clock: Clock | None, until: int) -> list[Interval]:
    return Calendar("", week).time_off(clock, until)


def _longest_stretch(weeks: frozenset[Week], clock: Clock | None, until: int) -> int:
    off = [gap for week in weeks for gap in _weekly_gaps(week, clock, until)]
    if not off:
        return NEVER
    return max((end - start for start, end in outside(off, until)), default=0)


def _gain_by_clock_change(clock: Clock) -> int:
    """How much longer than usual a stretch can be. Clocks move by up to two hours, and ends are rounded."""
    return 2 * SECONDS["hour"] // SECONDS[clock.unit] + 2
