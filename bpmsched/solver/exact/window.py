"""A few cases as an instance of their own. Of all others it knows only what they book in its time."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from bpmsched.model.plan import Entry
from bpmsched.solver.exact.neighbours import Neighbours
from bpmsched.solver.instance.objectives import objective_value
from bpmsched.solver.instance.schedule import ABSENT, PlannedRest, Schedule, occupations
from bpmsched.solver.instance.tasks import CaseTasks, Instance, Reservation, Surroundings, Task


class Window:
    """`tasks` has all those of the cases, with bounds that keep them from `first` to `last`.

    If the problem has rests, the schedule must list them.
    """

    def __init__(
        self,
        whole: Instance,
        schedule: Schedule,
        tasks: Mapping[int, Task],
        span: tuple[int, int],
        entries: Sequence[Entry] = (),
    ) -> None:
        self._indices = sorted(tasks)
        self.last = span[1]
        self._others = Schedule(schedule.starts.copy(), schedule.ends.copy(), schedule.allocations.copy())
        for index in tasks:
            self._others.starts[index] = self._others.ends[index] = ABSENT
            self._others.allocations[index] = ()
        duties = {duty: None for index in self._indices for duty, _, _ in tasks[index].duties}
        duty_numbers = {duty: number for number, duty in enumerate(duties)}
        cases: list[CaseTasks] = []
        own: list[Task] = []
        for number in dict.fromkeys(tasks[index].case for index in self._indices):
            case, offset = whole.cases[number], len(own)
            for task in map(tasks.__getitem__, case.tasks):
                parts = tuple((duty_numbers[duty], side, demands) for duty, side, demands in task.duties)
                own.append(replace(task, case=len(cases), offset=offset, duties=parts))
            cases.append(replace(case, tasks=range(offset, len(own))))
        wanted = {pool for task in own if task.work for demand in task.work.demands for pool in demand.pools}
        pools, reservations = whole.pools.copy(), []
        for pool, changes in _load_changes(whole, self._others, wanted).items():
            steps = _steps(changes, *span, lasts=pools[pool].is_stock)
            # Others may have filled a stock beyond its first level.
            least = min(0, *(load for _, _, load in steps))
            pools[pool] = replace(pools[pool], capacity=pools[pool].capacity - least)
            reservations += [
                Reservation(pool, start, end, load - least) for start, end, load in steps if load > least
            ]
        uses = _duty_uses(whole, self._others, duty_numbers)
        self.instance = replace(
            whole,
            tasks=own,
            cases=cases,
            pools=pools,
            duties=[whole.duties[duty] for duty in duties],
            surroundings=Surroundings(tuple(reservations), uses, tuple(entries)),
        )
        self._kept_rests: tuple[PlannedRest, ...] | None = None
        if whole.has_pool_rules:
            self._add_neighbours(whole, Neighbours(whole, schedule, self._others, wanted, span))

    def _add_neighbours(self, whole: Instance, neighbours: Neighbours) -> None:
        """Changeovers and batches tie costs together, so the window's cost becomes that of the whole plan."""
        assert self.instance.surroundings
        spent = objective_value(whole, self._others, "cost") if "cost" in whole.objectives else 0
        self._kept_rests = neighbours.kept_rests
        self.instance = replace(
            self.instance,
            spent=spent - neighbours.seen_changeover_cost,
            state=neighbours.state,
            surroundings=replace(
                self.instance.surroundings, bookings=neighbours.bookings, rests=neighbours.near_rests
            ),
        )

    def part_of(self, schedule: Schedule) -> Schedule:
        return Schedule(
            [schedule.starts[index] for index in self._indices],
            [schedule.ends[index] for index in self._indices],
            [schedule.allocations[index] for index in self._indices],
        )

    def whole_with(self, part: Schedule) -> Schedule:
        others = self._others
        whole = Schedule(others.starts.copy(), others.ends.copy(), others.allocations.copy())
        for number, index in enumerate(self._indices):
            whole.starts[index] = part.starts[number]
            whole.ends[index] = part.ends[number]
            whole.allocations[index] = part.allocations[number]
        if self._kept_rests is not None:
            whole.rests = (*self._kept_rests, *(part.rests or ()))
        return whole


def _load_changes(instance: Instance, schedule: Schedule, pools: set[int]) -> dict[int, Counter[int]]:
    changes: dict[int, Counter[int]] = defaultdict(Counter)
    for index, number, start, end in occupations(instance, schedule):
        for pool in schedule.allocations[index][number]:
            if pool in pools:
                changes[pool][start] += 1
                changes[pool][end] -= 1
    for index, allocation in enumerate(schedule.allocations):
        work = instance.tasks[index].work
        for demand, stocks in zip(work.demands if work else (), allocation, strict=False):
            if demand.change and stocks[0] in pools:
                time = schedule.starts[index] if demand.change < 0 else schedule.ends[index]
                changes[stocks[0]][time] -= demand.change
    return changes


def _steps(changes: Counter[int], first: int, last: int, lasts: bool) -> list[tuple[int, int, int]]:
    """Each with its start, end and load. With `lasts`, the highest of all later loads stands at `last`."""
    loads = {first: 0}
    load = 0
    for time in sorted(time for time, change in changes.items() if change):
        load += changes[time]
        if time <= last:
            loads[max(first, time)] = load
        elif lasts:
            loads[last] = max(load, loads[max(loads)])
    return [(start, end, loads[start]) for start, end in pairwise([*loads, last + 1])]


def _duty_uses(
    instance: Instance, schedule: Schedule, numbers: dict[int, int]
) -> dict[int, set[tuple[int, int]]]:
    uses: dict[int, set[tuple[int, int]]] = {}
    for task, allocation in zip(instance.tasks, schedule.allocations, strict=True):
        for duty, side, demands in task.duties if allocation else ():
            if duty in numbers:
                pools = instance.duties[duty].pools.intersection(p for n in demands for p in allocation[n])
                uses.setdefault(numbers[duty], set()).update((side, pool) for pool in pools)
    return uses
