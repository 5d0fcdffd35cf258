"""Lets clingo solve a part of the plan again. It knows every rule and objective, the user's own too."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random

from bpmsched.model.plan import Entry
from bpmsched.solver.entries import entries_of
from bpmsched.solver.exact.deadlines import case_deadlines
from bpmsched.solver.exact.grounded import ground_if_small
from bpmsched.solver.exact.window import Window
from bpmsched.solver.instance.chain import critical_chain
from bpmsched.solver.instance.objectives import objective_value
from bpmsched.solver.instance.schedule import ABSENT, Schedule
from bpmsched.solver.instance.shifting import shift_left
from bpmsched.solver.instance.snapshot import schedule_from
from bpmsched.solver.instance.tasks import Instance, Task
from bpmsched.solver.search.incumbent import Found, Incumbent
from bpmsched.solver.search.judging import approved, tidied, values_of
from bpmsched.solver.search.operators import Turn
from bpmsched.solver.settings import Time

_CONFLICTS = 1500
_WORK_PER_WINDOW = 100_000
_FEWEST_FREE = 4
_MOST_RULES = 150_000
_MOST_IMPROVEMENTS = 8


def entries_near(
    instance: Instance, schedule: Schedule, cases: Sequence[int], first: int, last: int
) -> tuple[Entry, ...]:
    """Those of the other cases that run in between, if there are rules that could ask about them."""
    rules = instance.problem.own_rules
    if rules is None:
        return ()
    near = Schedule.empty(len(instance.tasks))
    for number, case in enumerate(instance.cases):
        own = slice(case.tasks.start, case.tasks.stop)
        if number in cases or schedule.case_end(case) < first - rules.largest_number:
            continue
        starts = [schedule.starts[index] for index in case.tasks if schedule.allocations[index]]
        if min(starts, default=0) <= last + rules.largest_number:
            near.starts[own], near.ends[own] = schedule.starts[own], schedule.ends[own]
            near.allocations[own] = schedule.allocations[own]
    return entries_of(instance, near)


class WindowSearch:
    """The free tasks may change their times, teams and branches. Others of their cases may shift a bit."""

    def __init__(
        self,
        instance: Instance,
        incumbent: Incumbent,
        seed: int,
        time: Time | None,
        should_stop: Callable[[], bool],
    ) -> None:
        self._instance, self._incumbent, self._time, self._should_stop = (
            instance,
            incumbent,
            time,
            should_stop,
        )
        self._random = Random(seed)
        self._kinds = (self._by_time, self._by_resource, self._by_case, self._along_critical_chain)
        self._sizes = [12.0] * len(self._kinds)
        self._current: Found | None = None

    def promise(self, turn: Turn) -> float:
        if self._incumbent.best is None:
            return 0.0
        rules = self._instance.problem.own_rules
        if rules:
            return 3.0 if rules.priorities else 1.0
        return min(0.05, 3 / (1 + self._instance.activities))

    def step(self, turn: Turn) -> int:
        self._incumbent.take(self.improved())
        return _WORK_PER_WINDOW + 100 * len(self._instance.tasks)

    def improved(self) -> Found | None:
        """The plan with one window solved again, if that part has become better."""
        instance, best = self._instance, self._incumbent.best
        if best is None or self._incumbent.settled:
            return None
        if self._current is None or best.values < self._current.values:
            self._current = best
        schedule = schedule_from(instance, self._current.snapshot)
        if schedule.rests is None:
            schedule = approved(instance, schedule) or schedule
        work = [
            index
            for index in schedule.planned()
            if instance.tasks[index].work and not instance.tasks[index].is_claim
        ]
        if not work:
            return None
        kind = self._random.choice((0, 0, 1, 2, 2, 3))
        window = self._window(
            schedule, set(self._kinds[kind](schedule, work, round(self._sizes[kind])) or work[:1])
        )
        part, is_exhausted = self._solve(window, window.part_of(schedule))
        self._sizes[kind] = max(
            _FEWEST_FREE, min(len(work), self._sizes[kind] * (1.15 if is_exhausted else 0.8))
        )
        whole = approved(instance, window.whole_with(part)) if part else None
        found = tidied(instance, whole) if whole else None
        # An equal plan is welcome too: it is a new place to search from.
        if found and found.values <= self._current.values:
            self._current = found
        return found

    def _values(self, window: Window, part: Schedule) -> tuple[int, ...] | None:
        values, objectives = values_of(window.instance, part), window.instance.objectives
        if values is None or not self._instance.has_pool_rules or "cost" not in objectives:
            return values
        cost = objective_value(self._instance, window.whole_with(part), "cost")
        return tuple(
            cost if name == "cost" else value for name, value in zip(objectives, values, strict=True)
        )

    def _solve(self, window: Window, part: Schedule) -> tuple[Schedule | None, bool]:
        """A better part, and whether no better one still is left in this window."""
        instance = window.instance
        if (values := self._values(window, part)) is None:
            return None, False
        level = self._incumbent.level
        if instance.objectives[level] == "frozen" and self._random.random() < 0.8:
            level += 1
        while level + 1 < len(values) and self._random.random() < 0.3:
            level += 1
        limits = dict(zip(instance.objectives[: level + 1], values, strict=False))
        objective = instance.objectives[level]
        limits[objective] -= 1
        arguments = [f"--seed={self._random.getrandbits(30)}", "--configuration=jumpy"]
        grounded = ground_if_small(
            instance, case_deadlines(instance, limits), limits, _MOST_RULES, self._time, arguments
        )
        if grounded is None:
            return None, False
        for name, most in limits.items():
            grounded.limit(name, most)
        better = None
        for _ in range(_MOST_IMPROVEMENTS):
            outcome = grounded.solve(_CONFLICTS, self._should_stop)
            if not isinstance(outcome, Schedule):
                return better, outcome == "none"
            better = shift_left(instance, outcome, only_timers=True)
            if (values := self._values(window, better)) is None:
                return None, False
            grounded.limit(objective, values[level] - 1)
        return better, True

    def _window(self, schedule: Schedule, free: set[int]) -> Window:
        instance = self._instance
        slack = self._random.choice([instance.tasks[index].longest for index in sorted(free)]) or 1
        slack *= self._random.choice((1, 1, 3, 10))
        first = min(schedule.starts[index] for index in free)
        last = max(schedule.ends[index] for index in free)
        cases = sorted({instance.tasks[index].case for index in free})
        indices = [index for case in cases for index in instance.cases[case].tasks]
        end = max(schedule.ends[index] for index in indices) + slack
        tasks: dict[int, Task] = {}
        for index in indices:
            task, start = instance.tasks[index], schedule.starts[index]
            only = None
            if task.work is None or task.is_claim:
                earliest, latest = 0, end
            elif start == ABSENT or index in free:
                earliest, latest = first - 2 * slack, last + slack
            else:
                only = schedule.allocations[index]
                earliest, latest = (
                    start - slack * (schedule.ends[index] >= first),
                    start + slack * (first <= start < last),
                )
            tasks[index] = replace(
                task,
                start_from=max(task.start_from, earliest),
                start_by=min(task.start_by, latest),
                end_by=min(task.end_by, end),
                only=only,
            )
        begin = min(task.start_from for task in tasks.values() if task.work)
        return Window(
            instance, schedule, tasks, (begin, end), entries_near(instance, schedule, cases, begin, end)
        )

    def _slice(self, tasks: list[int], size: int) -> list[int]:
        first = max(0, min(self._random.randint(-size // 2, len(tasks) - size // 2 + 1), len(tasks) - size))
        return tasks[first : first + size]

    def _by_time(self, schedule: Schedule, work: list[int], size: int) -> list[int]:
        return self._slice(work, size)

    def _by_resource(self, schedule: Schedule, work: list[int], size: int) -> list[int]:
        chosen = self._instance.tasks[self._random.choice(work)].work
        pools = {pool for demand in chosen.demands for pool in demand.pools} if chosen else set()
        return self._slice(
            [index for index in work if any(map(pools.intersection, schedule.allocations[index]))], size
        )

    def _by_case(self, schedule: Schedule, work: list[int], size: int) -> list[int]:
        tasks = self._instance.tasks
        ranks = {case: rank for rank, case in enumerate(dict.fromkeys(tasks[index].case for index in work))}
        return self._slice(sorted(work, key=lambda index: ranks[tasks[index].case]), size)

    def _along_critical_chain(self, schedule: Schedule, work: list[int], size: int) -> list[int]:
        chain = critical_chain(self._instance, schedule)
        return sorted(
            self._slice(work, 3 * size), key=lambda index: (index not in chain, self._random.random())
        )[:size]
