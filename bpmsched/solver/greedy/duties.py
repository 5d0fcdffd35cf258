"""Keeps separations and bindings while tasks are placed one by one."""

from collections import defaultdict
from collections.abc import Sequence

from bpmsched.solver.greedy.profile import Profile
from bpmsched.solver.instance.tasks import Allocation, Instance, Task


class DutyLedger:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._given: list[list[frozenset[int]]] = [[] for _ in instance.duties]
        self._sides: list[dict[int, list[int]]] = [{} for _ in instance.duties]
        self._members: dict[int, list[tuple[Task, tuple[int, ...]]]] = defaultdict(list)
        for task in instance.tasks:
            for duty, _, demands in task.duties:
                self._members[duty].append((task, demands))

    def restrict(self, task: Task, candidates: list[list[int]], profiles: Sequence[Profile]) -> None:
        """Drops the candidates that would break a duty, now or for certain later."""
        for number, side, demands in task.duties:
            duty = self._instance.duties[number]
            if not duty.binds:
                banned = {
                    pool for pool, sides in self._sides[number].items() if sides.count(side) < len(sides)
                }
            elif self._given[number]:
                banned = set(duty.pools - self._given[number][0])
            else:
                banned = self._unfit_for_all(number, profiles)
            for demand in demands:
                allowed = [pool for pool in candidates[demand] if pool not in banned]
                if duty.binds:
                    allowed.sort(key=lambda pool: pool not in duty.pools)
                candidates[demand] = allowed

    def _unfit_for_all(self, number: int, profiles: Sequence[Profile]) -> set[int]:
        pools = self._instance.duties[number].pools
        fit = set(pools)
        level = deepest = 0
        for task, demands in self._members[number]:
            if task.work and task.shape.certain:
                fit &= {pool for demand in demands for pool in task.work.demands[demand].pools}
                for change in sorted(task.work.demands[demand].change or 0 for demand in demands):
                    level += change
                    deepest = min(deepest, level)
        # A stock that is too small for the whole group is a dead end, unless others refill it.
        roomy = {pool for pool in fit if not deepest or profiles[pool].left >= -deepest}
        return set(pools) - (roomy or fit)

    def record(self, task: Task, allocation: Allocation) -> bool:
        """False, and nothing is recorded, if the allocation breaks a binding."""
        shares = [
            (
                number,
                side,
                self._instance.duties[number].pools.intersection(p for d in demands for p in allocation[d]),
            )
            for number, side, demands in task.duties
        ]
        for number, _, share in shares:
            if (
                self._instance.duties[number].binds
                and self._given[number]
                and share != self._given[number][0]
            ):
                return False
        for number, side, share in shares:
            self._given[number].append(share)
            for pool in share:
                self._sides[number].setdefault(pool, []).append(side)
        return True

    def forget(self, task: Task) -> None:
        """Takes back the latest `record`."""
        for number, _, _ in task.duties:
            for pool in self._given[number].pop():
                self._sides[number][pool].pop()
