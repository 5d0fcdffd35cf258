"""Lays begun work beside the time off of those who do it."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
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

    def gaps(self, names: Iterable[str], start: int, end: int) -> list[Interval]:
        """The time in the range at which any of them is away."""
        if end > self._until:
            self._until = min(MOST_TIME, end + _WEEKS_AHEAD * self._week)
            self._off = time_off(self._problem, self._until)
        return merged((gap for name in names for gap in self._own_gaps(name, start, end)), end)

    def _own_gaps(self, name: str, start: int, end: int) -> Iterator[Interval]:
        own = self._off.get(name, ())
        for index in range(bisect_right(own, start, key=lambda gap: gap[1]), len(own)):
            if own[index][0] >= end:
                break
            yield max(start, own[index][0]), own[index][1]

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

    def finish(self, names: Iterable[str], start: int, work: int) -> int:
        """When that much work is done, if it pauses. For a team that never meets, as if it did not."""
        names, span = list(names), work + self._week
        while span < work + _MOST_WEEKS_AHEAD * self._week:
            limit, end = min(MOST_TIME, start + span), start + work
            for since, until in self.gaps(names, start, limit):
                if since < end:
                    end += until - since
            if end < limit:
                return end
            span *= 2
        return start + work

    def paused(self, entry: Entry) -> Entry:
        """With a pause wherever its resources are away between its start and its end."""
        gaps = self.gaps(entry.resources, entry.start, entry.end)
        inner = [time for gap in gaps if entry.start < gap[0] and gap[1] < entry.end for time in gap]
        edges = [entry.start, *inner, entry.end]
        return replace(entry, stretches=tuple(zip(edges[::2], edges[1::2], strict=True)) if inner else ())

    def resumed(self, entry: Entry) -> Entry:
        """Running work that can pause, with all of it laid into the time in which its resources are there."""
        return self.paused(replace(entry, end=self.finish(entry.resources, entry.start, entry.worked)))
