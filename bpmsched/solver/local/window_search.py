"""Lets clingo solve a part of the plan again, while the rest keeps its resources and nearly its times.

The whole problem is encoded, so every rule, choice and objective holds. But narrow windows ground small.
"""

import random
from collections.abc import Callable
from dataclasses import replace

from bpmsched.solver.exact.frame import Frame
from bpmsched.solver.exact.grounded import Grounded
from bpmsched.solver.instance.chain import critical_chain
from bpmsched.solver.instance.schedule import ABSENT, Schedule
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.settings import Time
from bpmsched.solver.standing import Standing, case_deadlines

_CONFLICTS = 2500
_FEWEST_FREE = 4
_MOST_RULES = 250_000
_MOST_IMPROVEMENTS = 8


class WindowSearch:
    def __init__(
        self, standing: Standing, seed: int, time: Time | None, should_stop: Callable[[], bool]
    ) -> None:
        self._standing, self._time, self._should_stop = standing, time, should_stop
        self._random = random.Random(seed)
        self._kinds = (self._by_time, self._by_resource, self._by_case, self._along_critical_chain)
        self._sizes = [14.0] * len(self._kinds)
        self._current: Schedule | None = None
        self._values: tuple[int, ...] = ()

    def step(self) -> Schedule | None:
        standing = self._standing
        if standing.best is None or standing.settled:
            return None
        if self._current is None or standing.values < self._values:
            self._current, self._values = standing.best, standing.values
        kind = self._random.choice((0, 0, 1, 2, 3))
        work = [index for index in self._current.planned() if standing.instance.tasks[index].work]
        free = set(self._kinds[kind](self._current, work, round(self._sizes[kind]))) if work else set()
        # An equal plan is welcome too: it is a new place to search from.
        limits = standing.limits(improve=self._random.random() < 0.6)
        found, exhausted = self._solve(self._narrowed(self._current, free), limits)
        self._sizes[kind] = max(
            _FEWEST_FREE, min(len(work), self._sizes[kind] * (1.15 if exhausted else 0.8))
        )
        if found and (values := standing.values_of(found)) is not None and values <= self._values:
            self._current, self._values = found, values
        return found

    def _solve(self, instance: Instance, limits: dict[str, int]) -> tuple[Schedule | None, bool]:
        """The best plan found, and whether no better one is left in this neighbourhood."""
        frame = Frame(instance, case_deadlines(instance, limits))
        time = self._time or frame.best_time()
        if frame.size(time) > _MOST_RULES or not frame.can_be_encoded(limits):
            return None, False
        arguments = [f"--seed={self._random.getrandbits(30)}", "--configuration=jumpy"]
        grounded = Grounded(frame, time, [name for name in limits if name != "makespan"], arguments)
        for objective, most in limits.items():
            grounded.limit(objective, most)
        found = None
        for _ in range(_MOST_IMPROVEMENTS):
            outcome = grounded.solve(_CONFLICTS, self._should_stop)
            if not isinstance(outcome, Schedule):
                return found, outcome == "none"
            found = self._standing.tidied(outcome)
            if (values := self._standing.values_of(found)) is None:
                return None, False
            grounded.limit(list(limits)[-1], values[len(limits) - 1] - 1)
        return found, True

    def _narrowed(self, schedule: Schedule, free: set[int]) -> Instance:
        instance = self._standing.instance
        slack = self._random.choice([instance.tasks[index].longest for index in sorted(free)] or [0]) or 1
        first = min((schedule.starts[index] for index in free), default=0)
        last = max((schedule.ends[index] for index in free), default=0)
        open_cases = {instance.tasks[index].case for index in free}
        tasks = []
        for index, (task, start) in enumerate(zip(instance.tasks, schedule.starts, strict=True)):
            only = None
            if start == ABSENT and task.case not in open_cases:
                window = 0, -1
            elif start == ABSENT or index in free or (task.work is None and task.case in open_cases):
                window = (first - 2 * slack, last + slack) if task.work else (0, task.start_by)
            elif task.work is None:
                window = 0, start + slack
            else:
                only = schedule.allocations[index]
                window = (
                    (start, start)
                    if schedule.ends[index] < first
                    else (start - slack, start + slack * (start < last))
                )
            limits = max(task.start_from, window[0]), min(task.start_by, window[1])
            tasks.append(replace(task, start_from=limits[0], start_by=limits[1], only=only))
        return replace(instance, tasks=tasks)

    def _slice(self, tasks: list[int], size: int) -> list[int]:
        first = max(0, min(self._random.randint(-size // 2, len(tasks) - size // 2 + 1), len(tasks) - size))
        return tasks[first : first + size]

    def _by_time(self, schedule: Schedule, work: list[int], size: int) -> list[int]:
        return self._slice(work, size)

    def _by_resource(self, schedule: Schedule, work: list[int], size: int) -> list[int]:
        chosen = self._standing.instance.tasks[self._random.choice(work)].work
        pools = {pool for demand in chosen.demands for pool in demand.pools} if chosen else set()
        return self._slice(
            [
                index
                for index in work
                if any(pools.intersection(each) for each in schedule.allocations[index])
            ],
            size,
        )

    def _by_case(self, schedule: Schedule, work: list[int], size: int) -> list[int]:
        tasks = self._standing.instance.tasks
        return self._slice(sorted(work, key=lambda index: tasks[index].case), size)

    def _along_critical_chain(self, schedule: Schedule, work: list[int], size: int) -> list[int]:
        chain = critical_chain(self._standing.instance, schedule)
        return sorted(
            self._slice(work, 3 * size), key=lambda index: (index not in chain, self._random.random())
        )[:size]
