"""What each resource with a changeover, a rest or a cap does, in order."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from operator import itemgetter

from bpmsched.checker.occupation import holds
from bpmsched.checker.records import CaseRecord, Record
from bpmsched.model.calendars import Interval
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.grouping import Changeover, batch_rules
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.problem import Problem
from bpmsched.model.time_off import time_off
from bpmsched.model.working_time import Cap, Rest


@dataclass
class Use:
    """A resource works on an entry or a batch, or is held or blocked by it."""

    records: list[Record]
    start: int
    end: int
    """With its holds."""
    working: tuple[Interval, ...]
    """Empty if it does no work in that time."""

    @property
    def past(self) -> bool:
        return any(record.past for record in self.records)

    @property
    def work_end(self) -> int:
        return self.records[0].entry.end


@dataclass
class Timeline:
    uses: list[Use]
    """In order of start."""
    off: Sequence[Interval]
    """By its calendars and breaks, merged and in order."""
    off_shift: Sequence[Interval]
    """By its calendars alone."""


def timelines_of(cases: list[CaseRecord], problem: Problem) -> dict[str, Timeline]:
    """Entries with a wrong team or length are left out: a mistyped year would break a rule on each day."""
    rules = [rule for rule in problem.rules if isinstance(rule, Changeover | Rest | Cap)]
    uses: dict[str, dict[object, Use]] = {member: {} for rule in rules for member in rule.set.members}
    if not uses:
        return {}
    batching = batch_rules(problem)
    for record, held in (each for case in cases for each in holds(case, problem.now)):
        if record.alone is None and not record.past:
            continue
        entry = record.entry
        for name, end in (dict.fromkeys(entry.resources, entry.end) | held).items():
            if name in uses and end > entry.start:
                working = entry.working if name in entry.resources else ()
                key = working if working and name in batching else record
                use = uses[name].setdefault(key, Use([], entry.start, end, working))
                use.records.append(record)
                use.end = max(use.end, end)
    until = max((use.end for own in uses.values() for use in own.values()), default=0)
    if problem.clock:
        # The window of a rest may lie after the last work of its day.
        until += 2 * SECONDS["day"] // SECONDS[problem.clock.unit] + 1
    members = replace(problem, resources=tuple(each for each in problem.resources if each.id in uses))
    off = time_off(members, min(until, MOST_TIME))
    off_shift = time_off(replace(members, breaks=()), min(until, MOST_TIME)) if problem.breaks else off
    return {
        name: Timeline(
            sorted(own.values(), key=lambda use: (use.start, use.end)),
            off.get(name, ()),
            off_shift.get(name, ()),
        )
        for name, own in uses.items()
    }


def within(intervals: Sequence[Interval], start: int, end: int) -> Iterator[Interval]:
    """The parts of merged intervals that lie between two times."""
    index = bisect_right(intervals, start, key=itemgetter(1))
    while index < len(intervals) and intervals[index][0] < end:
        yield max(start, intervals[index][0]), min(end, intervals[index][1])
        index += 1


def between(intervals: Sequence[Interval], start: int, end: int) -> list[Interval]:
    """What merged intervals leave of the time from start to end."""
    edges = [start, *(time for interval in within(intervals, start, end) for time in interval), end]
    return [(since, until) for since, until in zip(edges[::2], edges[1::2], strict=True) if since < until]


class Periods:
    """Days or weeks, counted from the one that holds time 0."""

    def __init__(self, start_of: Callable[[int], int], clock: Clock) -> None:
        self.start_of = cache(start_of)
        self._unit = SECONDS[clock.unit]

    def number_at(self, time: int) -> int:
        days = (time + 1) * self._unit // SECONDS["day"] + 3
        return max(0, bisect_right(range(days), time, key=self.start_of) - 1)

    def parts(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """The number of each period that this time touches, and how much of it lies there."""
        for number in range(self.number_at(start), self.number_at(end - 1) + 1):
            length = min(end, self.start_of(number + 1)) - max(start, self.start_of(number))
            if length > 0:
                yield number, length
