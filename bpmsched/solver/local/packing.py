"""A very fast schedule generator for plain projects on a short horizon.

What is free of every capacity at one time is packed into one integer, so one subtraction tests them all.
"""

from collections.abc import Sequence
from math import gcd
from random import Random

from bpmsched.solver.instance.cuts import cuts_of
from bpmsched.solver.instance.schedule import Schedule
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.local.plain import is_plain, precedences

_MOST_STEPS_PER_TASK = 40
_MOST_CUTS = 64

Need = tuple[int, int, list[int]]
"""Its number, its count, and a bit for each unit that can fill it, the least sought-after first."""
Packed = tuple[list[int], list[list[list[int]]]]
"""The end of each task in steps, and the units of each of its needs."""


def _step(instance: Instance) -> int:
    return gcd(*(time for task in instance.tasks for time in (task.shortest, task.start_from))) or 1


def is_packable(instance: Instance) -> bool:
    if not is_plain(instance) or any(len(work.durations) > 1 for work in instance.works):
        return False
    short = instance.horizon <= _MOST_STEPS_PER_TASK * len(instance.tasks) * _step(instance)
    return short and len(cuts_of(instance)) <= _MOST_CUTS


class Packer:
    def __init__(self, instance: Instance) -> None:
        self._instance, self.step = instance, _step(instance)
        self.before, self.after = precedences(instance)
        self.durations = [task.shortest // self.step for task in instance.tasks]
        self._releases = [task.start_from // self.step for task in instance.tasks]
        self._horizon = instance.horizon // self.step + max(self.durations, default=0) + 1
        cuts = cuts_of(instance)
        width = max((cut.capacity for cut in cuts), default=0).bit_length() + 1
        self._guards = sum(1 << width * (number + 1) - 1 for number in range(len(cuts)))
        self._full = self._guards + sum(cut.capacity << width * number for number, cut in enumerate(cuts))
        loads = {
            work: sum(cut.load(work) << width * number for number, cut in enumerate(cuts))
            for work in instance.works
        }
        self._loads = [loads[task.work] if task.work else 0 for task in instance.tasks]
        self._pool_of: dict[int, int] = {}
        has_choice = any(len(demand.pools) > 1 for work in instance.works for demand in work.demands)
        self._needs = self._unit_needs() if has_choice else [[] for _ in instance.tasks]

    def _unit_needs(self) -> list[list[Need]]:
        instance = self._instance
        owners = [index for index, pool in enumerate(instance.pools) for _ in pool.units]
        self._pool_of = {1 << number: pool for number, pool in enumerate(owners)}
        self._sought = sought = [0.0] * len(instance.pools)
        for task in instance.tasks:
            for demand in task.work.demands if task.work else ():
                for pool in demand.pools:
                    sought[pool] += (
                        task.shortest * demand.count / sum(instance.pools[p].capacity for p in demand.pools)
                    )
        units = sorted(self._pool_of, key=lambda bit: sought[self._pool_of[bit]])
        return [
            [
                (n, d.count, [bit for bit in units if self._pool_of[bit] in d.pools])
                for n, d in enumerate(task.work.demands if task.work else ())
            ]
            for task in instance.tasks
        ]

    def vary_preferences(self, draw: Random) -> None:
        """Some best plan may need a unit that the usual order never reaches."""
        for needs in self._needs:
            for number, (nth, count, units) in enumerate(needs):
                noisy = {bit: self._sought[self._pool_of[bit]] * draw.uniform(0.85, 1.15) for bit in units}
                needs[number] = nth, count, sorted(units, key=noisy.__getitem__)

    def pack(self, order: Sequence[int], backward: bool = False) -> Packed:
        """Places each task in turn as early as it fits. Backward, time runs from the end of the plan."""
        free, busy, guards = [self._full] * self._horizon, [0] * self._horizon, self._guards
        links, ends = (self.after, [0] * len(order)) if backward else (self.before, self._releases.copy())
        teams: list[list[list[int]]] = [[]] * len(order)
        for task in order:
            start, duration, load, needs = (
                ends[task],
                self.durations[task],
                self._loads[task],
                self._needs[task],
            )
            for other in links[task]:
                if ends[other] > start:
                    start = ends[other]
            while load:
                time, checked = start + duration - 1, start
                while time >= checked:
                    if (free[time] - load) & guards == guards:
                        time -= 1
                    else:
                        checked, start = start + duration, time + 1
                        time = start + duration - 1
                if not needs:
                    break
                taken = 0
                for units in busy[start : start + duration]:
                    taken |= units
                if team := _team(needs, taken):
                    teams[task], mask = team, sum(map(sum, team))
                    busy[start : start + duration] = [
                        units | mask for units in busy[start : start + duration]
                    ]
                    break
                start += 1
                while start < self._horizon - 1 and not busy[start - 1] & ~busy[start]:
                    start += 1
            for time in range(start, start + duration) if load else ():
                free[time] -= load
            ends[task] = start + duration
        return ends, teams

    def schedule(self, packed: Packed) -> Schedule:
        ends, teams = packed
        allocations = [
            tuple(tuple(self._pool_of[bit] for bit in units) for units in team)
            or tuple(demand.pools * demand.count for demand in (task.work.demands if task.work else ()))
            for task, team in zip(self._instance.tasks, teams, strict=True)
        ]
        starts = [(end - duration) * self.step for end, duration in zip(ends, self.durations, strict=True)]
        return Schedule(starts, [end * self.step for end in ends], allocations)


def _team(needs: list[Need], taken: int) -> list[list[int]] | None:
    """Matches free units to needs, moving earlier picks aside where they are in the way."""
    offers = [[bit for bit in units if not bit & taken] for _, _, units in needs]
    role: dict[int, int] = {}

    def assign(number: int, seen: set[int]) -> bool:
        for bit in offers[number]:
            if bit not in role:
                role[bit] = number
                return True
        seen.add(number)
        for bit in offers[number]:
            if role[bit] not in seen and assign(role[bit], seen):
                role[bit] = number
                return True
        return False

    if not all(assign(number, set()) for number, count, _ in needs for _ in range(count)):
        return None
    return [[bit for bit, filled in role.items() if filled == number] for number, _, _ in needs]
