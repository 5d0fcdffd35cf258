"""How much work a set of pools can have done by each time."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable

from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.instance.timetable import NEVER, Timetable

# Beyond so many changes of shift, everybody counts as always there. That only weakens a bound.
_MOST_CHANGES = 60_000


class Supply:
    """A piecewise linear function, extended as far as it is asked. The pools have at least one unit."""

    def __init__(self, instance: Instance, pools: Iterable[int], most: int = NEVER) -> None:
        """At most `most` units count at a time."""
        self._most = most
        self._units: Counter[Timetable | None] = Counter()
        for pool in pools:
            self._units[instance.pools[pool].timetable] += instance.places(pool)
        self._times = [0]
        self._totals = [0]
        self._rates: list[int] = []

    def until(self, time: int) -> int:
        """The work that can be done before the time."""
        time = min(time, NEVER - 1)
        while self._times[-1] <= time:
            self._extend()
        piece = bisect_right(self._times, time) - 1
        return self._totals[piece] + self._rates[piece] * (time - self._times[piece])

    def time_for(self, work: int) -> int:
        """The first time by which that much can be done."""
        while self._totals[-1] < work and self._times[-1] < NEVER:
            self._extend()
        piece = bisect_left(self._totals, work) - 1
        if piece < 0:
            return 0
        if piece == len(self._rates):
            return NEVER
        return self._times[piece] - (self._totals[piece] - work) // self._rates[piece]

    def _extend(self) -> None:
        start = self._times[-1]
        end = min(NEVER, 2 * start + 4096)
        timetables = [timetable for timetable in self._units if timetable]
        if not timetables or sum(each.gaps_at_most(0, end) for each in timetables) > _MOST_CHANGES:
            end, timetables = NEVER, []
        changes = Counter({start: self._units.total(), end: 0})
        for timetable in timetables:
            for first, last in timetable.gaps(start, end):
                changes[max(first, start)] -= self._units[timetable]
                changes[min(last, end)] += self._units[timetable]
        rate = changes.pop(start)
        for time in sorted(changes):
            self._totals.append(self._totals[-1] + min(rate, self._most) * (time - self._times[-1]))
            self._times.append(time)
            self._rates.append(min(rate, self._most))
            rate += changes[time]
