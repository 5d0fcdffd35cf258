"""Lets clingo add a few cases at a time to a plan, where the core is stuck or breaks the user's rules."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from bpmsched.solver.exact.deadlines import case_deadlines
from bpmsched.solver.exact.grounded import ground_if_small
from bpmsched.solver.exact.window import Window
from bpmsched.solver.instance.schedule import Schedule, first_start
from bpmsched.solver.instance.shifting import shift_left
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.instance.timetable import NEVER
from bpmsched.solver.instance.windows import earliest_times
from bpmsched.solver.search.judging import approved
from bpmsched.solver.search.windows import entries_near

_CONFLICTS = 3000
_CONFLICTS_TO_IMPROVE = 100
_IMPROVEMENTS = 4
_MOST_RULES = 400_000
_ACTIVITIES_AT_A_TIME = 12


@dataclass
class Insertion:
    instance: Instance
    effort: int
    """From 0. With more, windows are larger, and the user's rules see all cases, not just near ones."""

    def roll(self, draft: Schedule) -> Iterator[Schedule | None]:
        """Plans all cases in the order of a draft, valid or not. Gives None until it has a whole plan."""
        instance = self.instance
        schedule = Schedule.empty(len(instance.tasks))
        starts = [self._first_start(draft, number) for number in range(len(instance.cases))]
        waiting = sorted(range(len(starts)), key=lambda case: (self.has_begun(case), -starts[case]))
        batch: list[int] = []
        while waiting:
            size = max(_ACTIVITIES_AT_A_TIME << self.effort // 2, 2 * self._activities(batch))
            while waiting and (self._activities(batch) < size or self.has_begun(waiting[-1])):
                batch.append(waiting.pop())
            # Far back, little room is left, and looking for it would ground ever more.
            longest = max(draft.case_end(instance.cases[case]) - starts[case] for case in batch)
            since = max(min(starts[case] for case in batch), max(schedule.ends) - longest)
            # A batch that fails may need a later case, and so grows.
            if grown := self.insert(schedule, batch, since):
                schedule, batch = grown, []
            yield None
        if not batch:
            yield schedule

    def insert(self, schedule: Schedule, cases: Sequence[int], since: int) -> Schedule | None:
        """The schedule with these cases too, if possible from that time on."""
        instance = self.instance
        if schedule.rests is None:
            schedule = approved(instance, schedule) or schedule
        indices = [index for case in sorted(cases) for index in instance.cases[case].tasks]
        tasks = [instance.tasks[index] for index in indices]
        soonest = earliest_times(instance)
        settled = max(
            since, *schedule.ends, *(soonest.ends[index] for index in indices if soonest.ends[index] < NEVER)
        )
        settled = max(settled, *(instance.cases[case].end_from for case in cases))
        rules = instance.problem.own_rules
        room = 1 + sum(task.longest + (rules.largest_number if rules else 0) for task in tasks)
        is_pressed = any(
            min(task.start_by, task.end_by, instance.cases[task.case].start_by) < NEVER for task in tasks
        )
        while True:
            last = min(settled + room, instance.reach)
            outcome = self._solve(schedule, indices, since, last)
            if isinstance(outcome, Schedule):
                return outcome
            if is_pressed and since > 0:
                since = 0
            elif outcome == "undecided" or last >= min(instance.reach, settled + instance.horizon):
                return None
            else:
                room *= 6

    def _solve(self, schedule: Schedule, indices: list[int], first: int, last: int) -> Schedule | str:
        whole = self.instance
        tasks = {}
        for index in indices:
            task = whole.tasks[index]
            start_from = max(task.start_from, first) if task.work and not task.is_claim else task.start_from
            tasks[index] = replace(task, start_from=start_from, end_by=min(task.end_by, last))
        first = min((task.start_from for task in tasks.values() if task.work), default=first)
        cases = sorted({task.case for task in tasks.values()})
        entries = entries_near(whole, schedule, cases, 0 if self.effort else first, last)
        window = Window(whole, schedule, tasks, (first, last), entries)
        instance = replace(window.instance, horizon=last)
        grounded = ground_if_small(instance, case_deadlines(instance, {}), (), _MOST_RULES, "difference", ())
        if grounded is None:
            return "undecided"
        outcome = grounded.solve(_CONFLICTS << self.effort)
        if not isinstance(outcome, Schedule):
            return outcome
        least = max(grounded.frame.soonest_case_ends, default=0)
        for _ in range(_IMPROVEMENTS):
            end = max(outcome.ends, default=0)
            grounded.limit("makespan", end - 1 - (end - least) // 4)
            if not isinstance(better := grounded.solve(_CONFLICTS_TO_IMPROVE), Schedule):
                break
            outcome = better
        return (
            approved(whole, window.whole_with(shift_left(instance, outcome, only_timers=True))) or "undecided"
        )

    def recent_start(self, schedule: Schedule) -> int:
        """That of a case near the end of the plan."""
        starts = sorted(self._first_start(schedule, case) for case in range(len(self.instance.cases)))
        return starts[-3] if len(starts) > 2 else 0

    def _first_start(self, draft: Schedule, case: int) -> int:
        """A case that has begun counts as starting now, since its claims take no time before that."""
        start = first_start(self.instance, draft, self.instance.cases[case])
        return max(start or 0, self.instance.problem.now)

    def has_begun(self, case: int) -> bool:
        return self.instance.cases[case].began is not None

    def _activities(self, cases: Sequence[int]) -> int:
        tasks = self.instance.tasks
        return sum(
            tasks[index].work is not None for case in cases for index in self.instance.cases[case].tasks
        )
