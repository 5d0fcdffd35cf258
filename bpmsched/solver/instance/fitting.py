"""Finds work that is too long for the rests or the caps of those who could do it, on any day."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cache

from bpmsched.model.clock import SECONDS
from bpmsched.model.working_time import Cap, Rest
from bpmsched.solver.instance.rest_days import RestDays, days_by_member
from bpmsched.solver.instance.tasks import Demand, Instance, Work
from bpmsched.solver.instance.timetable import NEVER, worked_between

# A year has every kind of day, also those on which the clocks change.
_WEEKS_TO_TRY = 58
# If nothing stops work for so long, nothing ever may.
_LONGEST_RUN_IN_WEEKS = 3


def unfit_works(instance: Instance) -> set[Work]:
    clock = instance.problem.clock
    if clock is None or not any(isinstance(rule, Rest | Cap) for rule in instance.problem.rules):
        return set()
    fitter = _Fitter(instance, SECONDS["week"] // SECONDS[clock.unit])
    return {
        work
        for work in instance.works
        for need in work.demands
        if need.is_worked and work.durations[0] and not fitter.can_be_filled(work, need)
    }


class _Fitter:
    def __init__(self, instance: Instance, week: int) -> None:
        self._instance, self._week = instance, week
        self._days = cache(
            lambda rule: days_by_member(instance.problem, instance.state, rule, instance.reach)
        )
        self._known: dict[tuple[int, bool], tuple[int, int]] = {}
        """By pool and whether work pauses: the longest work known to fit, and the shortest not to."""

    def can_be_filled(self, work: Work, need: Demand) -> bool:
        # The time off of others, or a rest, could spread pausable work more thinly.
        if work.pausable and sum(each.count for each in work.demands if each.is_worked) > 1:
            return True
        missing = need.count
        for pool in need.pools:
            pace = need.paces.get(pool, 0) if work.activity.aggregate == "max" else 0
            if missing > 0 and self._fits(pool, max(pace, work.durations[0]), work.pausable):
                missing -= self._instance.pools[pool].capacity
        return missing <= 0

    def _fits(self, pool: int, length: int, pauses: bool) -> bool:
        fitting, unfit = self._known.get((pool, pauses), (0, NEVER))
        if fitting < length < unfit:
            fitting, unfit = (length, unfit) if self._finds_room(pool, length, pauses) else (fitting, length)
            self._known[pool, pauses] = fitting, unfit
        return length <= fitting

    def _finds_room(self, pool: int, length: int, pauses: bool) -> bool:
        """Each rule is asked alone, so it may find room where there is none."""
        instance, timetable = self._instance, self._instance.pools[pool].timetable
        name, now = instance.pools[pool].units[0], instance.problem.now
        rests = [self._days(number)[name] for number in instance.rules_on(pool, Rest)]
        caps = instance.rules_on(pool, Cap).values()
        until = max(now, timetable.regular_from if timetable else 0) + _WEEKS_TO_TRY * self._week
        if not (rests or caps) or (pauses and rests) or until > instance.reach:
            return True
        for start, end in self._stretches(pool, now, until) if not pauses else [(now, until)]:
            runs = [self._runs_between_rests(days, start, end) for days in rests]
            runs += [self._runs_under(cap, pool, start, end) for cap in caps]
            is_long_enough = end - start >= min(length, _LONGEST_RUN_IN_WEEKS * self._week)
            if is_long_enough and all(any(run >= length for run in own) for own in runs):
                return True
        return False

    def _stretches(self, pool: int, start: int, end: int) -> Iterator[tuple[int, int]]:
        """The calendar is rolled out only as far as they are asked for."""
        timetable = self._instance.pools[pool].timetable
        if timetable is None:
            yield start, end
            return
        while (start := timetable.fit(start, 1)) < end:
            stop = timetable.ends[bisect_right(timetable.ends, start)]
            yield start, min(stop, end)
            start = stop

    def _runs_between_rests(self, days: RestDays, start: int, end: int) -> Iterator[int]:
        """From the earliest end of one rest to the latest start of the next."""
        rule, since = days.rule, start
        for number in range(rule.day_at(days.clock, start), rule.day_at(days.clock, end - 1) + 1):
            day, opens = rule.day(days.clock, number), days.owed(number).opens
            if min(end, day.start) - since >= _LONGEST_RUN_IN_WEEKS * self._week:
                yield NEVER
            if opens is not None:
                yield min(end, day.closes - rule.length) - since
                since = max(since, opens + rule.length)
        yield end - since

    def _runs_under(self, cap: Cap, pool: int, start: int, end: int) -> Iterator[int]:
        """Work passes through a period only if all the working time in it is within the cap."""
        clock, timetable = self._instance.problem.clock, self._instance.pools[pool].timetable
        assert clock
        run, since = 0, start
        for period in range(cap.period_at(clock, start), cap.period_at(clock, end - 1) + 1):
            first = max(start, cap.period_start(clock, period))
            last = min(end, cap.period_start(clock, period + 1))
            time = worked_between(timetable, first, last)
            yield NEVER if last - since >= _LONGEST_RUN_IN_WEEKS * self._week else run + min(time, cap.work)
            run, since = (run + time, since) if time <= cap.work else (cap.work, last)
