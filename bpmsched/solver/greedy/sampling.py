"""Builds one plan after another, from priority rules that grow ever more random."""

import random
from collections import deque
from collections.abc import Callable
from math import inf
from typing import NamedTuple

from bpmsched.solver.greedy.builder import Builder, Preference
from bpmsched.solver.greedy.leanings import LEANINGS
from bpmsched.solver.instance.schedule import Schedule
from bpmsched.solver.instance.tasks import CaseTasks, Instance, Work
from bpmsched.solver.instance.windows import earliest_case_ends, earliest_times, latest_times

_TRIES_PER_CASE = 6
# A case starts no earlier than the one this many before it, so that the search for gaps stays short.
_CASES_IN_FLIGHT = 40
_FEW_CASES = 4


class Habits(NamedTuple):
    ranks: list[float]
    """Of the pools that are free equally early, the lowest is taken."""
    delays: dict[Work | None, float]
    """What is added to the priority of each activity."""
    case_by_case: bool


class Sampler:
    def __init__(
        self, instance: Instance, seed: int, judge: Callable[[Schedule], tuple[int, ...] | None] | None = None
    ) -> None:
        """With a `judge`, later plans follow the habits that gave the best one."""
        self._judge = judge
        self._habits: Habits | None = None
        self._record: tuple[int, ...] | None = None
        self._instance = instance
        self._random = random.Random(seed)
        self._drawn = 0
        self._earliest = earliest_times(instance)
        case_ends = earliest_case_ends(instance, self._earliest)
        # Far enough out that a task with a deadline is more urgent than any without.
        horizon = max(case_ends, default=0) + sum(task.longest for task in instance.tasks)
        self._latest = latest_times(
            instance,
            [
                min([horizon, *(due for due, _ in case.dues if "tardiness" in instance.objectives)])
                for case in instance.cases
            ],
        )
        self._horizon = horizon
        self._typical = max(1.0, sum(task.shortest for task in instance.tasks) / max(1, len(instance.tasks)))
        self._urgency = [0.0] * len(instance.tasks)
        for case in instance.cases:
            if case.start_by < horizon:
                self._hurry(case.tasks[-1] if case.tasks else None, horizon - case.start_by)
        self._pressure = _pressure(instance)
        self._can_deadlock = any(
            demand.until is not None or demand.change for work in instance.works for demand in work.demands
        )

    def draw(self, should_stop: Callable[[], bool] = lambda: False) -> Schedule | None:
        """The next plan, or None if this attempt ran into a dead end or missed a bound."""
        turn, self._drawn = self._drawn, self._drawn + 1
        cases = self._instance.cases
        if any(case.end_from and not case.tasks for case in cases):
            return None
        noise = 0.0 if turn < 4 else self._random.choice((0.3, 1.0, 3.0))
        habitual = self._judge and turn >= 2 and len(cases) > _FEW_CASES and turn % 5
        habits = self._varied_habits() if habitual else None
        if habits:
            noise = 0.0
            priority = [
                start + habits.delays.get(task.work, 0)
                for start, task in zip(self._latest.starts, self._instance.tasks, strict=True)
            ]
            priority = [key - urgency for key, urgency in zip(priority, self._urgency, strict=True)]
        else:
            priority = self._priorities(turn // 2, noise)
        preference = habits.ranks.__getitem__ if habits else self._preference(noise)
        leanings = [*(name for name in self._instance.objectives if name in LEANINGS), None]
        leaning = leanings[(turn + turn // len(leanings) * (len(leanings) % 2 == 0)) % len(leanings)]
        for index, task in enumerate(self._instance.tasks) if self._instance.problem.earlier else ():
            if task.is_past or task.work is None:
                priority[index] = -inf
            elif task.was and leaning == "changes":
                priority[index] = task.was[0] - self._horizon
        builder = Builder(self._instance, should_stop, leaning)
        careful = self._can_deadlock or len(cases) > _CASES_IN_FLIGHT
        if (
            len(cases) > 1
            and (habits.case_by_case if habits else turn % 2 != careful)
            and not self._instance.problem.now
        ):
            done = self._case_by_case(builder, priority, preference, noise)
        else:
            tasks = [index for case in cases for index in self._run(case, noise)]
            done = builder.add(tasks, priority, preference)
        if not done:
            self._hurry(builder.late, self._random.uniform(1, 4) * self._typical * (1 + turn // 4))
        values = self._judge(builder.schedule) if done and habits and self._judge else None
        if values is not None and (self._record is None or values <= self._record):
            self._habits, self._record = habits, values
        return builder.schedule if done else None

    def _varied_habits(self) -> Habits:
        """With many cases, chance in single tasks evens out. A habit that all cases share does not."""
        draw, usual = self._random, self._habits or Habits(self._pressure, {}, case_by_case=True)
        ranks = [rank + draw.gauss(0, 0.2) * (draw.random() < 0.25) for rank in usual.ranks]
        delays = dict(usual.delays)
        for work in draw.sample(self._instance.works, min(len(self._instance.works), draw.randint(0, 2))):
            delays[work] = delays.get(work, 0) + draw.gauss(0, 2 * self._typical)
        return Habits(ranks, delays, usual.case_by_case != (not self._can_deadlock and draw.random() < 0.2))

    def _priorities(self, rule: int, noise: float) -> list[float]:
        """By latest start, by latest end, or by the middle of the window."""
        early, late = self._earliest, self._latest
        if rule % 3 == 0:
            keys: list[float] = list(late.starts)
        elif rule % 3 == 1:
            keys = [(first + last) / 2 for first, last in zip(early.starts, late.starts, strict=True)]
        else:
            keys = list(late.ends)
        spread, uniform = noise * self._typical, self._random.random
        return [key - urgency + spread * uniform() for key, urgency in zip(keys, self._urgency, strict=True)]

    def _preference(self, noise: float) -> Preference:
        """Those whom others need least go first."""
        return [
            pressure * (1 + noise * self._random.random()) + noise * self._random.random() / 100
            for pressure in self._pressure
        ].__getitem__

    def _run(self, case: CaseTasks, noise: float) -> list[int]:
        runs = case.case.net.runs
        run = self._random.choice(runs) if self._random.random() < noise / 3 else runs[0]
        return [case.tasks.start + step for step in sorted(run)]

    def _hurry(self, index: int | None, amount: float) -> None:
        """Makes a task and all that lead to it more urgent from now on."""
        if index is not None:
            task = self._instance.tasks[index]
            for other in range(task.offset, index + 1):
                if other == index or task.shape.follows >> (other - task.offset) & 1:
                    self._urgency[other] += amount

    def _case_by_case(
        self, builder: Builder, priority: list[float], preference: Preference, noise: float
    ) -> bool:
        """A case that is placed whole gives back all that it holds, so cases cannot block each other."""
        cases = [case for case in self._instance.cases if case.tasks]
        queue = deque(sorted(cases, key=self._case_order(priority, noise)))
        first_starts: dict[str, list[int]] = {}
        failures = 0
        while queue and failures < min(len(queue), _CASES_IN_FLIGHT):
            case = queue.popleft()
            before = first_starts.setdefault(case.case.process.id, [])
            floor = before[-_CASES_IN_FLIGHT] if len(before) >= _CASES_IN_FLIGHT else 0
            if builder.add(self._run(case, noise), priority, preference, floor) or self._retry(
                builder, case, priority
            ):
                tasks, starts = self._instance.tasks, builder.schedule.starts
                before.append(
                    min((starts[i] for i in case.tasks if tasks[i].work and starts[i] >= 0), default=0)
                )
                failures = 0
            elif builder.late is not None:
                return False
            else:
                # It may be waiting for a stock that a later case gives.
                queue.append(case)
                failures += 1
        return not queue

    def _case_order(self, priority: list[float], noise: float) -> Callable[[CaseTasks], tuple[float, ...]]:
        def key(case: CaseTasks) -> tuple[float, ...]:
            pressed = (
                bool(case.dues)
                or case.start_by < self._horizon
                or any(
                    self._urgency[index]
                    or min(self._instance.tasks[index].end_by, self._instance.tasks[index].start_by)
                    < self._horizon
                    for index in case.tasks
                )
            )
            urgency = min(priority[case.tasks.start : case.tasks.stop])
            share = (case.case.instance + noise * self._random.random()) / case.case.process.instances
            return (0, urgency) if pressed else (1, case.case.release, share, urgency)

        return key

    def _retry(self, builder: Builder, case: CaseTasks, priority: list[float]) -> bool:
        for _ in range(_TRIES_PER_CASE):
            for index in case.tasks:
                priority[index] += self._random.uniform(-1, 1) * self._typical
            shuffled = [self._random.random() for _ in self._pressure]
            if builder.add(self._run(case, 2.0), priority, shuffled.__getitem__):
                return True
        return False


def _pressure(instance: Instance) -> list[float]:
    """The work that each unit would get if every demand were spread evenly over its candidates."""
    totals = dict.fromkeys(instance.works, 0)
    for task in instance.tasks:
        if task.work:
            totals[task.work] += task.shortest
    pressure = [0.0] * len(instance.pools)
    for work, total in totals.items():
        for demand in work.demands:
            units = sum(instance.pools[pool].capacity for pool in demand.pools) or 1
            for pool in demand.pools:
                pressure[pool] += total * demand.count / units if demand.is_need else 0
    top = max(pressure, default=0) or 1
    return [value / top for value in pressure]
