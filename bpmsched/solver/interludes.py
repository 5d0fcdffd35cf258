"""Lists the changeovers and the rests of a schedule in the user's names."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from bpmsched.model.calendars import Interval, latest_parts, outside
from bpmsched.model.cases import TakenRest
from bpmsched.model.grouping import families_label
from bpmsched.model.plan import Entry, Interlude
from bpmsched.model.working_time import Cap, Rest
from bpmsched.solver.instance.loads import Switch, loads_of, switches_of
from bpmsched.solver.instance.pinned_rests import PinnedRests
from bpmsched.solver.instance.schedule import PlannedRest, Schedule
from bpmsched.solver.instance.tasks import Instance


def rests_of(instance: Instance, schedule: Schedule, entries: Sequence[Entry]) -> Iterator[Interlude]:
    for number, pool, start in schedule.rests or ():
        length = instance.rules_on(pool, Rest)[number].length
        yield Interlude(instance.pools[pool].units[0], start, start + length)
    for timetable in instance.timetables:
        for pinned in timetable.rests:
            assert isinstance(pinned, PinnedRests)
            yield from _taken(pinned, entries, instance.problem.now)


def planned_rests(instance: Instance, rests: Iterable[TakenRest]) -> tuple[PlannedRest, ...] | None:
    """Those of a valid plan, as a schedule has them. None if one of them is pinned to another time."""
    pools = {pool.units[0]: index for index, pool in enumerate(instance.pools)}
    planned = []
    for number, name, start in rests:
        pool = instance.pools[pools[name]]
        if number in pool.rules:
            planned.append(PlannedRest(number, pools[name], start))
            continue
        assert pool.timetable
        rotas = (each.rota for each in pool.timetable.rests if isinstance(each, PinnedRests))
        rota = next(each for each in rotas if each.rule is instance.problem.rules[number])
        if rota.starts_on(rota.rule.day_at(rota.clock, start)).get(name) != start:
            return None
    return tuple(planned)


def _taken(pinned: PinnedRests, entries: Sequence[Entry], now: int) -> Iterator[Interlude]:
    """The pinned rests of the days on which their member works."""
    rota, name = pinned.rota, pinned.name
    days = {day for day, owed in rota.members[name].begun.items() if owed.is_due}
    for start, end in (each for entry in entries if name in entry.resources for each in entry.working):
        if end > now:
            first, last = (rota.rule.day_at(rota.clock, time) for time in (max(start, now), end - 1))
            days.update(range(first, last + 1))
    for day in days:
        if (rest := rota.starts_on(day).get(name)) is not None:
            yield Interlude(name, rest, rest + rota.rule.length)


def changeovers_of(instance: Instance, schedule: Schedule, rests: Iterable[Interlude]) -> Iterator[Interlude]:
    resting: dict[str, list[Interval]] = defaultdict(list)
    for rest in in_order(rests):
        resting[rest.resource].append((rest.start, rest.end))
    for switch in switches_of(instance, loads_of(instance, schedule)):
        name = instance.pools[switch.pool].units[0]
        earlier = resting[name][: bisect_left(resting[name], (switch.closes, 0))]
        for start, end in latest_parts(_free_time(instance, switch, earlier), switch.time):
            yield Interlude(name, start, end, families_label(switch.before), families_label(switch.after))


def in_order(interludes: Iterable[Interlude]) -> tuple[Interlude, ...]:
    return tuple(sorted(interludes, key=lambda each: (each.start, each.resource)))


def _free_time(instance: Instance, switch: Switch, rests: list[Interval]) -> list[Interval]:
    opens, clock = switch.opens, instance.problem.clock
    for cap in instance.rules_on(switch.pool, Cap).values():
        assert clock
        opens = max(opens, cap.period_start(clock, cap.period_at(clock, switch.closes)))
    timetable = instance.pools[switch.pool].timetable
    off = timetable.gaps(opens, switch.closes) if timetable else ()
    return outside([(0, opens), *off, *(rest for rest in rests if rest[1] > opens)], switch.closes)
