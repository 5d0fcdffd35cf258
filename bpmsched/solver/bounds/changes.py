"""How many activities of the earlier plan must move in any new one."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import combinations

from bpmsched.solver.instance.tasks import Allocation, Demand, Instance, Task, Work
from bpmsched.solver.instance.windows import earliest_times, latest_times
from bpmsched.solver.instance.working import first_run, timetable_of

_LARGEST_TEAM = 6

Run = tuple[int, int]
"""A start and an end."""


def changes_bound(instance: Instance, counted: list[int]) -> int:
    """Of these tasks: those whose old place is impossible, and one of each pair that cannot both stay."""
    runs = dict(_possible_runs(instance, counted))
    for index, task in enumerate(instance.tasks):
        if task.is_claim:
            runs[index] = task.start_from, task.start_from + task.shortest
    conflicts = [*_overlaps(instance, runs), *_wrong_orders(instance, runs)]
    moved = set(counted) - runs.keys()
    fixed = {index for index in runs if instance.tasks[index].is_claim}
    for one, other in conflicts:
        if (one in fixed) != (other in fixed):
            moved.add(other if one in fixed else one)
    least, spent = len(moved), moved | fixed
    for pair in conflicts:
        if spent.isdisjoint(pair):
            spent.update(pair)
            least += 1
    return least


def _possible_runs(instance: Instance, counted: list[int]) -> Iterator[tuple[int, Run]]:
    """Each task that could stay if it were alone, with the least time that it would then take."""
    earliest = earliest_times(instance)
    latest = latest_times(instance, [instance.reach] * len(instance.cases))
    quickest = cache(_quickest_allocation)
    for index in counted:
        task = instance.tasks[index]
        if task.was is None or task.work is None:
            continue
        start, team = task.was
        if not earliest.starts[index] <= start <= latest.starts[index]:
            continue
        if len(team) > _LARGEST_TEAM:
            yield index, (start, start + task.shortest)
        elif (allocation := quickest(task.work, team)) is not None:
            timetable = timetable_of(instance.pools, task.work, allocation)
            run = first_run(timetable, task.work.pausable, task.work.duration(allocation), start, 0)
            if run[0] == start and run[1] <= latest.ends[index]:
                yield index, run


def _quickest_allocation(work: Work, team: frozenset[int]) -> Allocation | None:
    """None if these pools can no longer meet its needs."""
    return min(_allocations(work.demands, team), key=work.duration, default=None)


def _allocations(demands: tuple[Demand, ...], team: frozenset[int]) -> Iterator[Allocation]:
    """The ways to spread the team over the needs that work. With an earlier plan, no pool is a count."""
    if not demands:
        if not team:
            yield ()
        return
    first = demands[0]
    for pools in combinations(team.intersection(first.pools), first.count if first.is_worked else 0):
        for rest in _allocations(demands[1:], team.difference(pools)):
            yield pools, *rest


def _overlaps(instance: Instance, runs: dict[int, Run]) -> Iterator[tuple[int, int]]:
    """Pairs that would have one resource at the same time, and not as one batch."""
    queues: dict[int, list[int]] = defaultdict(list)
    for index in sorted(runs, key=runs.__getitem__):
        start, end = runs[index]
        for pool in _team(instance.tasks[index]) if start < end else ():
            queue = queues[pool] = [other for other in queues[pool] if runs[other][1] > start]
            may_share = instance.batch_sizes[pool] > 1
            yield from ((other, index) for other in queue if not (may_share and runs[other][0] == start))
            queue.append(index)


def _team(task: Task) -> set[int]:
    if task.work and task.is_claim:
        return {pool for demand in task.work.demands if demand.is_need for pool in demand.pools}
    return set(task.was[1]) if task.was else set()


def _wrong_orders(instance: Instance, runs: dict[int, Run]) -> Iterator[tuple[int, int]]:
    """Pairs of a case of which the first would not have ended when the second starts."""
    for case in instance.cases:
        last_end = 0
        own = [index for index in case.tasks if index in runs and not instance.tasks[index].is_claim]
        for nth, index in enumerate(own):
            task, (start, end) = instance.tasks[index], runs[index]
            for other in own[:nth] if start < last_end else ():
                if start < runs[other][1] and task.shape.follows >> (other - task.offset) & 1:
                    yield other, index
            last_end = max(last_end, end)
