"""Starts a case later than it could: so that it waits less once it has begun, or to make way for others."""

from bpmsched.solver.core.basics import NEVER, NONE, sort_by
from bpmsched.solver.core.best import Best
from bpmsched.solver.core.journal import Journal
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function, c_infallible
from bpmsched.solver.core.objectives import LATE, WIP, Objectives
from bpmsched.solver.core.placer import Placer
from bpmsched.solver.core.solution import Solution


@c_class
class Delayer:
    """It places a complete case again from some time on, so every rule holds as in any other placement."""

    model: Model
    memory: Memory
    placer: Placer
    solution: Solution
    objectives: Objectives
    best: Best
    journal: Journal
    before: Ints  # By level: the values that a trial must not pass.
    cases: Ints
    ends: Ints
    scratch: Ints
    last_due: Int

    # The last trial.
    tried_end: Int
    does_harm: Flag

    def __init__(self, placer: Placer, best: Best) -> None:
        model = self.model = placer.model
        self.memory = Memory()
        self.placer = placer
        self.solution = placer.solution
        self.objectives = placer.solution.objectives
        self.best = best
        self.journal = Journal(self.solution)
        self.before = self.memory.ints(best.levels, 0)
        self.cases = self.memory.ints(model.cases, 0)
        self.ends = self.memory.ints(model.cases, 0)
        self.scratch = self.memory.ints(model.cases, 0)
        self.last_due = 0
        for case in range(model.cases):
            if model.late_weight[case] > 0:
                self.last_due = max(self.last_due, model.late_after[case])

    @c_infallible
    def is_within(self, case: Int, move: Journal) -> Flag:
        """Whether the move has taken out all activities of the case, and so could undo a delay."""
        for task in range(self.model.first_task[case], self.model.first_task[case + 1]):
            if self._is_movable(task) and not move.is_noted[task]:
                return False
        return True

    @c_function
    def make_way(self, case: Int) -> None:
        """Puts a case that is late anyway after all due dates, or after all that is placed."""
        floor = min(self.last_due, self.objectives.latest[1])
        if self._first_start(case) < floor:
            self._try(case, floor, LATE)

    @c_function
    def shorten_all(self) -> None:
        """From the last case to the first, since each leaves room for those before it."""
        for case in range(self.model.cases):
            self.cases[case] = case
            self.ends[case] = -self.objectives.case_end(case)
        sort_by(self.cases, 0, self.model.cases, self.ends, self.scratch)
        for nth in range(self.model.cases):
            self.shorten(self.cases[nth], 2, 6)

    @c_function
    def shorten(self, case: Int, leaps: Int, bisections: Int) -> None:
        """Looks for a later first start with which the case takes less time, and harms nothing above `wip`.

        A leap starts it just in time for the end of the last trial. Bisection then finds the last start
        that does not put off its end.
        """
        if self.model.began[case] != NONE:
            return
        least = self._least_span(case)
        floor = self._first_start(case)
        self.tried_end = self.objectives.case_end(case)
        for _ in range(leaps):
            if self.objectives.span[case] <= least:
                return
            floor = max(floor + 1, self.tried_end - least)
            self._try(case, floor, WIP)
            if self.does_harm:
                break
        too_late = self.objectives.case_end(case) - least + 1
        for nth in range(bisections):
            first = self._first_start(case)
            if too_late - first < 2:
                return
            floor = (first + too_late) >> 1
            if nth % 2 == 0:
                floor = self._just_in_time(case, least, first, too_late)
            if not self._try(case, floor, WIP):
                too_late = floor

    @c_infallible
    def _just_in_time(self, case: Int, least: Int, after: Int, before: Int) -> Int:
        """A start between the two, near the middle, from which some activity is reached without a wait."""
        middle = (after + before) >> 1
        chosen = middle
        distance = NEVER
        for task in range(self.model.first_task[case], self.model.first_task[case + 1]):
            if self._is_movable(task):
                start = self.solution.at.start[task] + self.model.tail[task] - least
                if after < start < before and max(start - middle, middle - start) < distance:
                    chosen = start
                    distance = max(start - middle, middle - start)
        return chosen

    @c_function
    def _try(self, case: Int, floor: Int, objective: Int) -> Flag:
        """Keeps the case's place from the floor on, if that serves the objective and harms none above it."""
        model = self.model
        level = self.best.level_of(objective)
        for above in range(level):
            self.before[above] = self.objectives.value(self.best.ranking[above])
        span = self.objectives.span[case]
        for task in range(model.first_task[case], model.first_task[case + 1]):
            if self._is_movable(task) or self._follows_a_listed_task(task):
                self.placer.add(task, self.solution.at.start[task], floor)
                self.journal.take_out(task)
        self.placer.sort()
        self.does_harm = not self.placer.place_list(12) or self.journal.breaks_a_rule()
        for above in range(level):
            if self.objectives.value(self.best.ranking[above]) > self.before[above]:
                self.does_harm = True
        self.tried_end = self.objectives.case_end(case)
        if self.does_harm or (objective == WIP and self.objectives.span[case] >= span):
            self.journal.undo()
            return False
        self.journal.commit()
        return True

    @c_infallible
    def _is_movable(self, task: Int) -> Flag:
        return (
            self.model.work_of[task] != NONE
            and self.solution.is_placed(task)
            and not self.solution.is_claim(task)
        )

    @c_infallible
    def _follows_a_listed_task(self, task: Int) -> Flag:
        model = self.model
        if model.work_of[task] != NONE or not self.solution.is_placed(task):
            return False
        for lag in range(model.first_lag[task], model.first_lag[task + 1]):
            if model.lag_is_flow[lag] and self.journal.is_noted[model.lag_source[lag]]:
                return True
        return False

    @c_infallible
    def _first_start(self, case: Int) -> Int:
        """`NEVER` if nothing of it can move."""
        first = NEVER
        for task in range(self.model.first_task[case], self.model.first_task[case + 1]):
            if self._is_movable(task):
                first = min(first, self.solution.at.start[task])
        return first

    @c_infallible
    def _least_span(self, case: Int) -> Int:
        """With the branches that it takes."""
        least: Int = 0
        for task in range(self.model.first_task[case], self.model.first_task[case + 1]):
            if self._is_movable(task):
                least = max(least, self.model.tail[task])
        return least
