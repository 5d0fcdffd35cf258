"""By when a set of pools can have done some work, if caps limit what they do in each day or week."""

from bisect import bisect_left, bisect_right
from collections import Counter

from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.working_time import Cap
from bpmsched.solver.bounds.workload import Job
from bpmsched.solver.instance.cuts import Cut
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.instance.timetable import Timetable, worked_between

# Looking no further only weakens the bound.
_MOST_WEEKS = 100


def capped_makespan(instance: Instance, cut: Cut, job: Job) -> int:
    """The job is all that the pools are sure to do."""
    pools, clock = instance.pools, instance.problem.clock
    kinds: Counter[tuple[Timetable | None, tuple[Cap, ...]]] = Counter()
    for pool in cut.pools:
        kinds[pools[pool].timetable, tuple(instance.rules_on(pool, Cap).values())] += instance.places(pool)
    if clock is None or not any(caps for _, caps in kinds):
        return 0
    supplies = [
        (_CappedSupply(timetable, caps, clock, job.head), places)
        for (timetable, caps), places in kinds.items()
    ]

    def is_done(time: int) -> bool:
        return sum(places * supply.until(time) for supply, places in supplies) >= job.work

    room, most = 1, min(instance.reach - job.head, _MOST_WEEKS * SECONDS["week"] // SECONDS[clock.unit])
    while room < most and not is_done(job.head + room):
        room *= 2
    return job.head + bisect_left(range(job.head, job.head + min(room, most)), True, key=is_done) + job.tail


class _CappedSupply:
    """The work of one resource from a given time on, if it works as early as it can in each period."""

    def __init__(self, timetable: Timetable | None, caps: tuple[Cap, ...], clock: Clock, since: int) -> None:
        self._timetable, self._clock, self._since = timetable, clock, since
        self._periods = [(cap, cap.period_at(clock, since), [since], [0]) for cap in caps]
        """For each cap its first period, then the starts of the periods and the work before each."""

    def until(self, time: int) -> int:
        most = self._between(self._since, time)
        for cap, first, starts, totals in self._periods:
            while starts[-1] <= time:
                starts.append(cap.period_start(self._clock, first + len(starts)))
                totals.append(totals[-1] + min(cap.work, self._between(starts[-2], starts[-1])))
            nth = bisect_right(starts, time) - 1
            most = min(most, totals[nth] + min(cap.work, self._between(starts[nth], time)))
        return most

    def _between(self, start: int, end: int) -> int:
        return worked_between(self._timetable, start, end)
