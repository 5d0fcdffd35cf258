"""What the resources with rules of their own work on in a schedule, and the changeovers in between."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from bpmsched.model.grouping import Changeover, Families, changeover_time, family_key
from bpmsched.solver.instance.schedule import Schedule, occupations
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.instance.timetable import worked_between
from bpmsched.solver.instance.working import timetable_of


@dataclass
class Load:
    """A batch, or one task."""

    start: int
    free_from: int
    """When all that kept its resource before was over."""
    tasks: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Switch:
    """A changeover that has yet to get its place, between `opens` and `closes`."""

    pool: int
    time: int
    opens: int
    closes: int
    before: Families
    after: Families


def worked_time(instance: Instance, schedule: Schedule, index: int) -> int:
    """In a batch, a task may take longer than it would alone."""
    work, allocation = instance.tasks[index].work, schedule.allocations[index]
    assert work
    if not instance.has_pool_rules or work.is_claim:
        return work.duration(allocation)
    start, end = schedule.starts[index], schedule.ends[index]
    timetable = timetable_of(instance.pools, work, allocation) if work.pausable else None
    return worked_between(timetable, start, end)


def loads_of(instance: Instance, schedule: Schedule) -> dict[int, list[Load]]:
    """By pool, in order."""
    loads: dict[int, list[Load]] = defaultdict(list)
    busy_until: dict[int, int] = defaultdict(int)
    for index, number, start, until in occupations(instance, schedule) if instance.has_pool_rules else ():
        work = instance.tasks[index].work
        assert work
        for pool in schedule.allocations[index][number]:
            if not instance.pools[pool].rules or start == until:
                continue
            if work.demands[number].works and start < schedule.ends[index]:
                if not loads[pool] or loads[pool][-1].start != start:
                    loads[pool].append(Load(start, busy_until[pool]))
                loads[pool][-1].tasks.append(index)
            busy_until[pool] = max(busy_until[pool], until)
    return loads


def switches_of(instance: Instance, loads: dict[int, list[Load]]) -> Iterator[Switch]:
    for pool, own in loads.items():
        rules = list(instance.rules_on(pool, Changeover).values())
        if not rules:
            continue
        setup = instance.state.setups.get(instance.pools[pool].units[0])
        before = list(setup.last) if setup else []
        for load in own:
            after: list[Families] = [
                {rule.by: instance.family(index, rule.by) for rule in rules} for index in load.tasks
            ]
            since = instance.problem.now
            if setup and load is own[0] and {*map(_key, after)} <= {*map(_key, setup.expected)}:
                since = setup.vacated
            if time := changeover_time(rules, before, after):
                yield Switch(pool, time, max(since, load.free_from), load.start, before[0], after[0])
            before = after


def _key(families: Families) -> frozenset[tuple[str | None, str]]:
    return frozenset((by, family_key(family)) for by, family in families.items())
