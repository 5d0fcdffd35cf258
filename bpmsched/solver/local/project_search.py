"""A genetic search over task orders, each tightened by a backward and a forward pass."""

import random

from bpmsched.solver.instance.schedule import Schedule
from bpmsched.solver.instance.windows import latest_times
from bpmsched.solver.local.packing import Packed, Packer
from bpmsched.solver.standing import Standing

_PLACEMENTS_PER_STEP = 6000
_POPULATION = 60
_PATIENCE = 2500


class ProjectSearch:
    def __init__(self, standing: Standing, seed: int) -> None:
        self._standing, self._random = standing, random.Random(seed)
        instance = standing.instance
        self._packer = Packer(instance)
        self._latest = latest_times(instance, [0] * len(instance.cases)).starts
        self._members: list[tuple[int, list[int]]] = []
        self._record: int | None = None
        self._stale = 0

    def step(self) -> Schedule | None:
        if (best := self._standing.best) is None:
            return None
        if self._record is None or self._standing.values[0] < self._record:
            self._record = self._standing.values[0]
            self._members.append((self._record // self._packer.step, best.planned()))
        found = None
        self._packer.vary_preferences(self._random)
        for _ in range(1 + _PLACEMENTS_PER_STEP // len(self._latest)):
            order, packed = self._tightened(
                self._child() if len(self._members) >= _POPULATION else self._newcomer()
            )
            length = max(packed[0])
            self._admit(length, order)
            if length * self._packer.step < self._record:
                self._record, found, self._stale = (
                    length * self._packer.step,
                    self._packer.schedule(packed),
                    0,
                )
        return found

    def _admit(self, length: int, order: list[int]) -> None:
        members = self._members
        self._stale += 1
        if self._stale > _PATIENCE:
            self._members, self._stale = sorted(members)[:2], 0
        elif len(members) < _POPULATION:
            members.append((length, order))
        elif (length, order) not in members:
            worst = max(range(len(members)), key=lambda index: (members[index][0], self._random.random()))
            members[worst] = (length, order) if length <= members[worst][0] else members[worst]

    def _newcomer(self) -> list[int]:
        spread = -min(self._latest) * self._random.uniform(0.1, 0.7)
        keys = [latest + spread * self._random.random() for latest in self._latest]
        for task, before in enumerate(self._packer.before):
            keys[task] = max([keys[task], *(keys[other] for other in before)])
        return sorted(range(len(keys)), key=keys.__getitem__)

    def _child(self) -> list[int]:
        """The middle comes in the father's order, the rest in the mother's. Then a few tasks jump."""
        (_, mother), (_, father) = self._random.sample(self._members, 2)
        first, last = sorted(self._random.randrange(len(mother) + 1) for _ in range(2))
        order = list(dict.fromkeys(mother[:first] + father))[:last]
        order = list(dict.fromkeys(order + mother))
        for _ in range(self._random.randint(1, 4)):
            task = order.pop(self._random.randrange(len(order)))
            low = max((order.index(other) + 1 for other in self._packer.before[task]), default=0)
            high = min((order.index(other) for other in self._packer.after[task]), default=len(order))
            order.insert(self._random.randint(low, high), task)
        return order

    def _tightened(self, order: list[int]) -> tuple[list[int], Packed]:
        packer = self._packer
        packed = packer.pack(order)
        # Sorting is stable, so tasks without a duration stay on the right side of their neighbours.
        backward = sorted(order, key=packed[0].__getitem__)[::-1]
        forward = sorted(backward, key=packer.pack(backward, backward=True)[0].__getitem__)[::-1]
        again = packer.pack(forward)
        order, packed = (forward, again) if max(again[0]) <= max(packed[0]) else (order, packed)
        return sorted(order, key=lambda task: packed[0][task] - packer.durations[task]), packed
