"""The rests that a plan's work calls for, and the times at which each of them is free to start."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial

from bpmsched.checker.timelines import Periods, Timeline, Use, within
from bpmsched.model.calendars import Interval, merged
from bpmsched.model.history import State
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.plan import Interlude
from bpmsched.model.problem import Problem
from bpmsched.model.working_time import Rest, RestDay


@dataclass(eq=False)
class DayRest:
    """The rest of one member on one day. Sets of starts are bit masks, with bit 0 for `day.opens`."""

    number: int
    """Of its rule in `Problem.rules`."""
    rule: Rest
    resource: str
    day: RestDay
    starts: int = 0
    """Those at which the member is free."""
    is_excused: bool = False
    """It is over or past saving. The member may still rest, but does not have to."""

    def starting(self, first: int, last: int) -> int:
        """The starts in the window from one time up to and including another."""
        first = max(first, self.day.opens)
        last = min(last, self.day.closes - self.rule.length)
        return ((1 << last - first + 1) - 1) << first - self.day.opens if first <= last else 0

    def touching(self, start: int, end: int) -> int:
        """The starts with which it overlaps that time."""
        return self.starting(start - self.rule.length + 1, end - 1)

    def avoiding(self, busy: list[Interval]) -> int:
        starts = self.starting(self.day.opens, self.day.closes)
        for interval in within(busy, self.day.opens, self.day.closes):
            starts &= ~self.touching(*interval)
        return starts

    def at(self, start: int) -> Interlude:
        return Interlude(self.resource, start, start + self.rule.length)


def busy_times(uses: list[Use]) -> list[Interval]:
    """When a resource cannot rest. Those who work on an activity are free while it pauses."""
    return merged((interval for use in uses for interval in _busy(use, use.end)), MOST_TIME)


def _busy(use: Use, end: int) -> list[Interval]:
    return [*use.working, (use.work_end, end)] if use.working else [(use.start, end)]


def owed_rests(timelines: dict[str, Timeline], problem: Problem, state: State) -> Iterator[DayRest]:
    for number, rule in enumerate(problem.rules):
        if isinstance(rule, Rest):
            days = _Days(number, rule, problem, state)
            for name in rule.set.members:
                yield from days.rests_of(name, timelines[name])


class _Days:
    def __init__(self, number: int, rule: Rest, problem: Problem, state: State) -> None:
        assert problem.clock
        self._number, self._rule, self._problem, self._state = number, rule, problem, state
        self._day = cache(partial(rule.day, problem.clock))
        self._periods = Periods(lambda day: self._day(day).start, problem.clock)

    def rests_of(self, name: str, timeline: Timeline) -> Iterator[DayRest]:
        now, length = self._problem.now, self._rule.length
        breaks = [(each.start, each.end) for each in self._problem.breaks if name in each.set.members]
        busy = busy_times(timeline.uses)
        # A hold that is still open might end at once, so only its time up to now is a fact.
        begun = [_busy(use, max(use.work_end, min(use.end, now))) for use in timeline.uses if use.past]
        busy_by_the_past = merged((interval for each in begun for interval in each), MOST_TIME)
        stretches = (stretch for use in timeline.uses for stretch in use.working)
        for number in sorted({day for stretch in stretches for day, _ in self._periods.parts(*stretch)}):
            day = self._day(number)
            is_in_shift = not any(within(timeline.off_shift, day.opens, day.closes))
            has_a_break = any(min(end, day.closes) - max(start, day.opens) >= length for start, end in breaks)
            if day.closes - day.opens < length or day.closes <= now or not is_in_shift or has_a_break:
                continue
            rest = DayRest(self._number, self._rule, name, day)
            rest.starts = rest.avoiding(busy)
            if known := self._state.owed_rests.get((self._number, name, number)):
                rest.is_excused = known.opens is None
                rest.starts &= rest.starting(known.opens or 0, day.closes)
            over = rest.starting(day.opens, now - length)
            if rest.starts & over or not rest.avoiding(busy_by_the_past):
                rest.is_excused = True
            rest.starts &= ~over
            yield rest
