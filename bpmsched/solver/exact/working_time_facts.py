"""The facts of `rests.lp` and `caps.lp`, for the days that the frame leaves. With either, a step is 1."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from bpmsched.model.calendars import Interval
from bpmsched.model.grouping import Changeover
from bpmsched.model.working_time import Cap, Rest
from bpmsched.solver.exact.frame import Frame
from bpmsched.solver.exact.visits import Visit, extent
from bpmsched.solver.instance.rest_days import days_by_member
from bpmsched.solver.instance.tasks import Instance


class PossibleRest(NamedTuple):
    rule: int
    pool: int
    length: int
    opens: int
    last_start: int
    day: Interval | None
    """Work in that time calls for it. None if it is due anyway."""


def possible_rests(frame: Frame) -> list[PossibleRest]:
    """The encoding knows each by its index."""
    instance, problem = frame.instance, frame.instance.problem
    pools = {pool.units[0]: index for index, pool in enumerate(instance.pools) if pool.rules}
    found = []
    for number, rule in enumerate(problem.rules):
        # A rule whose rests are pinned is in no pool.
        if not isinstance(rule, Rest) or not any(number in pool.rules for pool in instance.pools):
            continue
        for name, days in days_by_member(problem, instance.state, number, instance.reach).items():
            numbers = {day for day, owed in days.begun.items() if owed.is_due}
            for visit in frame.visits.get(pools[name], ()):
                if visit.works and not visit.booking:
                    first, last = (rule.day_at(days.clock, time) for time in (visit.first, visit.last - 1))
                    numbers.update(range(first, last + 1))
            for day in sorted(numbers):
                owed, (start, end, _, closes) = days.owed(day), rule.day(days.clock, day)
                if owed.opens is not None:
                    times = rule.length, owed.opens, closes - rule.length
                    found.append(
                        PossibleRest(number, pools[name], *times, None if owed.is_due else (start, end))
                    )
    for number, pool, start in instance.surroundings.rests if instance.surroundings else ():
        length = instance.rules_on(pool, Rest)[number].length
        found.append(PossibleRest(number, pool, length, start, start, None))
    return found


def working_time_facts(frame: Frame) -> Iterator[str]:
    yield from _rests(frame, possible_rests(frame))
    for pool, visits in frame.visits.items():
        if workers := [visit for visit in visits if visit.works]:
            for number, cap in frame.instance.rules_on(pool, Cap).items():
                yield from _cap(frame.instance, pool, number, cap, workers)


def _meetings(visits: Iterable[Visit], start: int, end: int) -> list[Visit]:
    return [visit for visit in visits if visit.works and visit.first < end and start < visit.last]


def _rests(frame: Frame, rests: list[PossibleRest]) -> Iterator[str]:
    instance = frame.instance
    for number, rest in enumerate(rests):
        yield f"restOf({number},{rest.pool},{rest.length})."
        yield f"window(start(rest({number})),{rest.opens},{max(rest.opens, rest.last_start)})."
        if rest.last_start < rest.opens:
            yield f":- resting({number})."
        if rest.day is None:
            yield f"restIsDue({number})."
        else:
            start, end = rest.day
            yield f"restDay({number},{start},{end})."
            for visit in _meetings(frame.visits[rest.pool], start, end):
                yield f"mayMeet({visit.number},{start},{end})."
        yield from (f"restBorder({number},{time})." for time in _borders(instance, rest))
    yield from _turns(instance, rests)
    for pool in frame.visits:
        if instance.rules_on(pool, Changeover):
            yield from (f"restTotal({pool},{total})." for total in _totals(instance, pool, rests))


def _borders(instance: Instance, rest: PossibleRest) -> list[int]:
    """The fixed times at which the gap of a changeover may open after the rest, and now."""
    clock, times = instance.problem.clock, {instance.problem.now}
    assert clock
    if instance.rules_on(rest.pool, Changeover):
        if setup := instance.state.setups.get(instance.pools[rest.pool].units[0]):
            times.add(setup.free_from)
        for cap in instance.rules_on(rest.pool, Cap).values():
            first, last = (cap.period_at(clock, time) for time in (rest.opens, rest.last_start + rest.length))
            times.update(cap.period_start(clock, period + 1) for period in range(first - 1, last + 1))
    return sorted(time for time in times if time >= rest.opens + rest.length)


def _turns(instance: Instance, rests: list[PossibleRest]) -> Iterator[str]:
    days: dict[tuple[int, int], list[int]] = defaultdict(list)
    for number, rest in enumerate(rests):
        rule, clock = instance.rules_on(rest.pool, Rest)[rest.rule], instance.problem.clock
        if rule.at_once is not None and clock:
            yield f"inTurn({number},{rest.rule}). atOnce({rest.rule},{rule.at_once})."
            days[rest.rule, rule.day_at(clock, rest.opens)].append(number)
    for numbers in days.values():
        yield from (f"rivals(rest({one}),rest({other}))." for one, other in combinations(numbers, 2))


def _totals(instance: Instance, pool: int, rests: list[PossibleRest]) -> list[int]:
    """One gap holds no more of a rule's rests than those of its first and last day, and those due anyway."""
    shares = []
    for number, rule in instance.rules_on(pool, Rest).items():
        due = sum((rest.rule, rest.pool, rest.day) == (number, pool, None) for rest in rests)
        shares.append([count * rule.length for count in range(3 + due)])
    return sorted({sum(share) for share in product(*shares)} - {0})


def _cap(instance: Instance, pool: int, number: int, cap: Cap, workers: Sequence[Visit]) -> Iterator[str]:
    clock, name = instance.problem.clock, instance.pools[pool].units[0]
    assert clock
    first, last = extent(workers)
    for period in range(cap.period_at(clock, first), cap.period_at(clock, last - 1) + 1):
        start, end = cap.period_start(clock, period), cap.period_start(clock, period + 1)
        left = max(0, cap.work - instance.state.capped_work.get((number, name, period), 0))
        key, own = f"({number},{pool},{period})", _meetings(workers, start, end)
        yield f"capPeriod({key},{pool},{start},{end},{left}). capBorder({pool},({start};{end}))."
        yield from (f"mayMeet({visit.number},{start},{end})." for visit in own)
        if any(_may_cross(instance, pool, visit, border) for visit in own for border in (start, end)):
            kinds = ("work", "changeover") if instance.rules_on(pool, Changeover) else ("work",)
            items = dict.fromkeys(f"{kind}({visit.number})" for visit in own for kind in kinds)
            yield f"tallies({key},{len(items)})."
            yield from (f"tally({key},{nth},{item})." for nth, item in enumerate(items, 1))


def _may_cross(instance: Instance, pool: int, visit: Visit, border: int) -> bool:
    if visit.booking or not visit.first < border < visit.last:
        return False
    timetable, work = instance.pools[pool].timetable, instance.tasks[visit.number].work
    return timetable is None or work in instance.pausing_works or timetable.fit(border - 1, 2) == border - 1
