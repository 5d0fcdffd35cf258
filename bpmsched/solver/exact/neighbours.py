"""What a window must know of the other cases, where its resources have changeovers, batches, rests or caps.

It sees their tasks in its time, and the nearest on either side, whose changeovers it can alter. The rests of
its days are found anew. Work further away only counts against the caps.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from bpmsched.model.calendars import Interval
from bpmsched.model.grouping import Batch, Changeover
from bpmsched.model.history import OwedRest
from bpmsched.model.working_time import Cap, Rest
from bpmsched.solver.instance.loads import Load, loads_of, switches_of, worked_time
from bpmsched.solver.instance.rest_days import days_by_member
from bpmsched.solver.instance.schedule import PlannedRest, Schedule, occupations
from bpmsched.solver.instance.tasks import Booking, Instance
from bpmsched.solver.instance.timetable import worked_between
from bpmsched.solver.instance.working import timetable_of


class Neighbours:
    """`others` is the schedule without the window's tasks, which may get the pools within the span."""

    def __init__(
        self, whole: Instance, schedule: Schedule, others: Schedule, pools: Iterable[int], span: Interval
    ) -> None:
        self._whole, self._others, self._span = whole, others, span
        all_loads = loads_of(whole, others)
        self._loads = {pool: all_loads[pool] for pool in sorted(pools) if whole.pools[pool].rules}
        self._seen = {pool: self._seen_starts(pool) for pool in self._loads}
        self.bookings = self._bookings(schedule)

        owed, capped = self._owed_rests(), Counter(whole.state.capped_work)
        self.seen_changeover_cost = 0
        """The window counts those changeovers itself."""
        for pool in self._loads:
            capped.update(self._capped_work(pool))
        for switch in switches_of(whole, self._loads):
            resource, (since, until) = whole.pools[switch.pool], self._seen[switch.pool]
            if since < switch.closes <= until:
                self.seen_changeover_cost += resource.rate * switch.time
            elif clock := whole.problem.clock:
                for number, cap in whole.rules_on(switch.pool, Cap).items():
                    capped[number, resource.units[0], cap.period_at(clock, switch.closes)] += switch.time
        followed = {whole.pools[pool].units[0] for pool, (since, _) in self._seen.items() if since >= 0}
        setups = {name: setup for name, setup in whole.state.setups.items() if name not in followed}
        self.state = replace(whole.state, setups=setups, capped_work=capped, owed_rests=owed)

        self.kept_rests = tuple(rest for rest in schedule.rests or () if not self._is_open(rest))
        self.near_rests = tuple(filter(self._is_near, self.kept_rests))

    def _days(self, rule: Rest) -> range:
        clock = self._whole.problem.clock
        assert clock
        return range(rule.day_at(clock, self._span[0]), rule.day_at(clock, self._span[1]) + 1)

    def _time_of_days(self, rule: Rest) -> Interval:
        clock, days = self._whole.problem.clock, self._days(rule)
        assert clock
        return rule.day(clock, days[0]).start, rule.day(clock, days[-1]).end

    def _seen_starts(self, pool: int) -> Interval:
        """The first and the last start that the window sees. The first is -1 if nothing is hidden before."""
        (first, last), clock = self._span, self._whole.problem.clock
        for rule in self._whole.rules_on(pool, Rest).values():
            assert clock
            days = self._days(rule)
            first = min(first, rule.day(clock, days[0]).opens)
            last = max(last, rule.day(clock, days[-1]).closes)
        starts = [load.start for load in self._loads[pool]]
        return (
            max((start for start in starts if start < first), default=-1),
            min((start for start in starts if start >= last), default=last),
        )

    def _bookings(self, schedule: Schedule) -> tuple[Booking, ...]:
        whole, others = self._whole, self._others
        batches = {(pool, load.start): len(load.tasks) for pool, own in self._loads.items() for load in own}
        split = {
            (pool, load.start)
            for pool, own in loads_of(whole, schedule).items()
            for load in own
            if len(load.tasks) > batches.get((pool, load.start), 0)
        }
        found = []
        for index, number, start, until in occupations(whole, others) if self._seen else ():
            work, allocation = whole.tasks[index].work, others.allocations[index]
            assert work
            for pool in self._seen.keys() & allocation[number]:
                if start < until and self._seen[pool][0] <= start <= self._seen[pool][1]:
                    worked = worked_time(whole, others, index) if work.demands[number].works else 0
                    alone = work.duration(allocation) if (pool, start) in split else worked
                    rules = (whole.problem.rules[rule] for rule in whole.pools[pool].rules)
                    attributes = [rule.by for rule in rules if isinstance(rule, Changeover | Batch)]
                    families = {by: whole.family(index, by) for by in attributes}
                    times = start, others.ends[index], until, worked, alone
                    found.append(Booking(pool, *times, families, work.is_claim))
        return tuple(found)

    def _work_between(self, load: Load, start: int, end: int) -> int:
        index = load.tasks[0]
        start, end = max(start, load.start), min(end, self._others.ends[index])
        if end <= start:
            return 0
        work, allocation = self._whole.tasks[index].work, self._others.allocations[index]
        timetable = timetable_of(self._whole.pools, work, allocation)
        return worked_between(timetable, start, end)

    def _capped_work(self, pool: int) -> dict[tuple[int, str, int], int]:
        clock, name, found = self._whole.problem.clock, self._whole.pools[pool].units[0], {}
        for number, cap in self._whole.rules_on(pool, Cap).items():
            assert clock
            first, last = (cap.period_at(clock, max(0, time)) for time in self._seen[pool])
            for period in range(first, last + 1):
                start, end = cap.period_start(clock, period), cap.period_start(clock, period + 1)
                found[number, name, period] = sum(
                    self._work_between(load, start, end) for load in self._loads[pool]
                )
        return found

    def _owed_rests(self) -> dict[tuple[int, str, int], OwedRest]:
        """The rests owed on the window's days. One is due if the other cases give the resource work."""
        whole, found = self._whole, {}
        for number in {number for pool in self._loads for number in whole.rules_on(pool, Rest)}:
            members = days_by_member(whole.problem, whole.state, number, whole.reach)
            for pool, loads in self._loads.items():
                if days := members.get(name := whole.pools[pool].units[0]):
                    for day in self._days(days.rule):
                        owed, (start, end, _, _) = days.owed(day), days.rule.day(days.clock, day)
                        works = any(self._work_between(load, start, end) for load in loads)
                        found[number, name, day] = replace(owed, is_due=owed.is_due or works)
        return found

    def _is_on_its_days(self, rest: PlannedRest) -> bool:
        start, end = self._time_of_days(self._whole.rules_on(rest.pool, Rest)[rest.rule])
        return start <= rest.start < end

    def _is_open(self, rest: PlannedRest) -> bool:
        return rest.pool in self._seen and self._is_on_its_days(rest)

    def _is_near(self, rest: PlannedRest) -> bool:
        """Whether a kept rest may lie in the gap of a changeover, or take a turn."""
        if rest.pool in self._seen:
            return self._seen[rest.pool][0] <= rest.start <= self._seen[rest.pool][1]
        return self._is_on_its_days(rest)
