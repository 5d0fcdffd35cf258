"""Lays begun work beside the time off of those who do it."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from bpmsched.model.calendars import Interval, merged
from bpmsched.model.clock import SECONDS
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.plan import Entry
from bpmsched.model.problem import Problem
from bpmsched.model.time_off import time_off

_WEEKS_AHEAD = 4
_MOST_WEEKS_AHEAD = 256


class Absences:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._week = SECONDS["week"] // SECONDS[problem.clock.unit] if problem.clock else MOST_TIME
        self._until = 0
        self._off: dict[str, tuple[Interval, ...]] = {}
        self._outages: dict[str, list[Interval]] = defaultdict(list)
        for pause in problem.breaks:
            for member in pause.set.members:
                self._outages[member].append((pause.start, pause.end))
        for resource in problem.resources:
            self._outages[resource.id] += (gap for calendar in resource.calendars for gap in calendar.off)
        told: dict[str, list[Interval]] = defaultdict(list)
        for rest in problem.earlier_plan.rests if problem.earlier_plan else ():
            told[rest.resource].append((rest.start, rest.end))
        self._rests = {name: merged(own, MOST_TIME) for name, own in told.items()}

    def _pauses(self, names: Sequence[str], start: int, end: int, resting: bool) -> list[Interval]:
        rests = (rest for name in names if resting for rest in _within(self._rests.get(name, ()), start, end))
        return merged([*self.gaps(names, start, end), *rests], end)

    def gaps(self, names: Iterable[str], start: int, end: int) -> list[Interval]:
        """The time in the range at which any of them is away."""
        if end > self._until:
            self._until = min(MOST_TIME, end + _WEEKS_AHEAD * self._week)
            self._off = time_off(self._problem, self._until)
        return merged((gap for name in names for gap in _within(self._off.get(name, ()), start, end)), end)

    def absent(self, entry: Entry) -> list[str]:
        return [name for name in entry.resources if any(self.gaps([name], *each) for each in entry.working)]

    def broken_down(self, entry: Entry) -> list[str]:
        """Those who drop out under running work, and are not back by now. Ends of shifts do not count."""
        now = self._problem.now
        stretches = list(entry.working)
        if entry.actual == "running" and entry.end == now:
            stretches.append((now, now + 1))
        elif entry.end <= now:
            return []
        return [
            name
            for name in entry.resources
            if any(
                max(since, start) < min(until, end) and until > now
                for since, until in self._outages[name]
                for start, end in stretches
            )
        ]

    def finish(self, names: Iterable[str], start: int, work: int, resting: bool = True) -> int:
        """When that much work is done, if it pauses for time off and for the rests of the earlier plan.
        For a team that never meets, as if it did not."""
        names, span = list(names), work + self._week
        while span < work + _MOST_WEEKS_AHEAD * self._week:
            limit, end = min(MOST_TIME, start + span), start + work
            for since, until in self._pauses(names, start, limit, resting):
                if since < end:
                    end += until - since
            if end < limit:
                return end
            span *= 2
        return start + work

    def paused(self, entry: Entry) -> Entry:
        """With a pause wherever its resources are away, or were to rest, between its start and its end."""
        gaps = self._pauses(entry.resources, entry.start, entry.end, resting=True)
        inner = [time for gap in gaps if entry.start < gap[0] and gap[1] < entry.end for time in gap]
        edges = [entry.start, *inner, entry.end]
        return replace(entry, stretches=tuple(zip(edges[::2], edges[1::2], strict=True)) if inner else ())

    def resumed(self, entry: Entry) -> Entry:
        """Running work that can pause, with all of it laid into the time in which its resources are there."""
        work = entry.worked
        for since, until in self.gaps(entry.resources, entry.start, entry.end)[:1]:
            # Stretches cannot show that reported work began with a pause, which its end allows for already.
            if entry.actual and since == entry.start and until < entry.end:
                work -= until - since
        return self.paused(replace(entry, end=self.finish(entry.resources, entry.start, work)))


def _within(gaps: Sequence[Interval], start: int, end: int) -> Iterator[Interval]:
    for index in range(bisect_right(gaps, start, key=lambda gap: gap[1]), len(gaps)):
        if gaps[index][0] >= end:
            break
        yield max(start, gaps[index][0]), gaps[index][1]
