"""Chooses what a move takes out: a few cases that meet in time, or parts of them."""

import cython

from bpmsched.solver.core.basics import NEVER, NONE, Random, last_at_most, sort_by
from bpmsched.solver.core.journal import Journal
from bpmsched.solver.core.model import GIVES, Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory
from bpmsched.solver.core.objectives import CHANGES, MAKESPAN, OVERRUN, TARDINESS
from bpmsched.solver.core.placements import Placements
from bpmsched.solver.core.solution import Solution

MOST_CASES_RUINED: Int = cython.declare(Int, 16)
# Of a case with more tasks, a move takes only a stretch of time, and what follows stays.
MOST_TASKS_RUINED: Int = cython.declare(Int, 150)


@cython.final
@cython.cclass
class Ruin:
    model: Model
    memory: Memory
    solution: Solution
    at: Placements
    journal: Journal
    random: Random

    # The activities in order of start, as they were a while ago.
    by_time: Ints
    times: Ints
    activities: Int
    scratch: Ints
    wanted: Ints  # By pool: equal to `stamp` if the seed could use it.
    stamp: Int

    # The cases of this move. The journal's rows of case n start at `first_row[n]`.
    cases: Ints
    size: Int
    first_row: Ints
    earliest: Int

    def __init__(self, solution: Solution, journal: Journal, random: Random) -> None:
        model = self.model = solution.model
        memory = self.memory = Memory()
        self.solution = solution
        self.at = solution.at
        self.journal = journal
        self.random = random
        self.by_time = memory.ints(model.tasks, 0)
        self.times = memory.ints(model.tasks, 0)
        self.scratch = memory.ints(model.tasks, 0)
        self.activities = 0
        self.wanted = memory.ints(model.pools, 0)
        self.stamp = 0
        self.cases = memory.ints(MOST_CASES_RUINED, 0)
        self.first_row = memory.ints(MOST_CASES_RUINED + 1, 0)

    @cython.cfunc
    @cython.exceptval(check=False)
    def index_by_time(self) -> None:
        self.activities = 0
        for task in range(self.model.tasks):
            if self._can_move(task):
                self.by_time[self.activities] = task
                self.activities += 1
        sort_by(self.by_time, 0, self.activities, self.at.start, self.scratch)
        for rank in range(self.activities):
            self.times[rank] = self.at.start[self.by_time[rank]]

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _can_move(self, task: Int) -> Flag:
        return (
            self.model.work_of[task] != NONE
            and self.at.start[task] != NONE
            and not self.solution.is_past(task)
        )

    @cython.cfunc
    @cython.exceptval(check=False)
    def seed_for(self, objective: Int) -> Int:
        """An activity, often one that adds to the objective. `NONE` if none is found."""
        if self.activities == 0:
            return NONE
        if objective == MAKESPAN and self.random.chance(0.15):
            case = self.solution.objectives.last_case()
            size = self.model.first_task[case + 1] - self.model.first_task[case]
            task = self.model.first_task[case] + self.random.below(size)
            if size > 0 and self._can_move(task):
                return task
        task = NONE
        for _ in range(20 if objective in (OVERRUN, CHANGES) else 2):
            other = self.by_time[self.random.below(self.activities)]
            if self._can_move(other):
                task = other
                if self._is_to_blame(task, objective):
                    break
        return task

    @cython.cfunc
    @cython.exceptval(check=False)
    def _is_to_blame(self, task: Int, objective: Int) -> Flag:
        model = self.model
        case = model.case_of[task]
        if objective == TARDINESS:
            return self.solution.objectives.tardiness(case, self.solution.objectives.case_end(case)) > 0
        if objective == CHANGES:
            return model.was_start[task] not in (NONE, self.at.start[task])
        if objective == OVERRUN:
            is_late = self.at.start[task] > model.start_by[task] or self.at.end[task] > model.end_by[task]
            return is_late or self.solution.case_overrun[case] > 0
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def seed_on(self, pool: Int) -> Int:
        """An activity that has the pool, or `NONE`."""
        first = self.random.below(self.activities)
        for step in range(min(self.activities, 3000)):
            task = self.by_time[(first + step) % self.activities]
            for slot in range(self.model.first_slot[task], self.model.first_slot[task + 1]):
                if self.at.slot_pool[slot] == pool and self._can_move(task):
                    return task
        return NONE

    @cython.cfunc
    @cython.exceptval(check=False)
    def choose_cases(self, seed: Int, time: Int, others: Int) -> None:
        """The seed's case, and up to so many others that work near the time, mostly with its resources."""
        model = self.model
        self.cases[0] = model.case_of[seed]
        self.size = 1
        self.stamp += 1
        work = model.work_of[seed]
        mode = model.first_mode[work] + self.random.below(model.first_mode[work + 1] - model.first_mode[work])
        for number in range(model.first_demand[work + 1] - model.first_demand[work]):
            row = model.first_list[mode] + number
            for each in range(model.list_start[row], model.list_stop[row]):
                self.wanted[model.candidate[each]] = self.stamp
        middle = self.rank_at(time)
        width = 4 + self.random.below(4 + 2 * min(model.pools, 50))
        for attempt in range(8 * others):
            rank = middle - width + self.random.below(2 * width + 1)
            if self.size > others:
                break
            if 0 <= rank < self.activities and (attempt % 4 == 3 or self._is_rival(self.by_time[rank])):
                self._add_case(model.case_of[self.by_time[rank]])

    @cython.cfunc
    @cython.exceptval(check=False)
    def rank_at(self, time: Int) -> Int:
        return last_at_most(self.times, self.activities, time, self.activities)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _is_rival(self, task: Int) -> Flag:
        found = False
        for slot in range(self.model.first_slot[task], self.model.first_slot[task + 1]):
            pool = self.at.slot_pool[slot]
            found = found or (pool != NONE and self.wanted[pool] == self.stamp)
        return found

    @cython.cfunc
    @cython.exceptval(check=False)
    def _add_case(self, case: Int) -> None:
        for nth in range(self.size):
            if self.cases[nth] == case:
                return
        self.cases[self.size] = case
        self.size += 1

    @cython.cfunc
    def take_out(self, since: Int, around: Int, with_branches: Flag) -> None:
        """Takes out of the chosen cases what ends after `since`. Of long cases, what lies `around` a time."""
        model = self.model
        self.earliest = NEVER
        for nth in range(self.size):
            case = self.cases[nth]
            self.first_row[nth] = self.journal.size
            if with_branches and model.has_choices[case]:
                for task in range(model.first_task[case], model.first_task[case + 1]):
                    if not self.solution.is_past(task):
                        self._take(task)
            elif model.first_task[case + 1] - model.first_task[case] > MOST_TASKS_RUINED:
                rank = max(0, self.rank_at(around) - self.random.below(10))
                last = min(self.activities - 1, rank + 3 + self.random.below(25))
                self._take_stretch(case, self.times[rank], self.times[last])
            elif model.is_entangled[case] and self._gives_back_after(case, since):
                self._take_stretch(case, NONE, NEVER)
            else:
                self._take_stretch(case, since, NEVER)
        self.first_row[self.size] = self.journal.size

    @cython.cfunc
    def _take_stretch(self, case: Int, since: Int, until: Int) -> None:
        """A task without work starts as soon as it can, so it goes wherever the one before it does."""
        model = self.model
        for task in range(model.first_task[case], model.first_task[case + 1]):
            if self.at.start[task] == NONE:
                continue
            goes = self.at.end[task] > since and self.at.start[task] <= until and self._can_move(task)
            if until == NEVER or model.work_of[task] == NONE:
                for lag in range(model.first_lag[task], model.first_lag[task + 1]):
                    goes = goes or (
                        model.lag_is_flow[lag] != 0 and self.journal.is_noted[model.lag_source[lag]] != 0
                    )
            if goes:
                self._take(task)

    @cython.cfunc
    @cython.inline
    def _take(self, task: Int) -> None:
        if self._can_move(task):
            self.earliest = min(self.earliest, self.at.start[task])
        self.journal.take_out(task)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _gives_back_after(self, case: Int, time: Int) -> Flag:
        """Without that part, the case would keep what it has for good, in the way of the others."""
        model = self.model
        for task in range(model.first_task[case], model.first_task[case + 1]):
            work = model.work_of[task]
            if work == NONE or self.at.start[task] == NONE:
                continue
            for hold in range(model.first_hold[task], model.first_hold[task + 1]):
                if self.solution.held_until[hold] >= time:
                    return True
            for demand in range(model.first_demand[work], model.first_demand[work + 1]):
                if model.kind[demand] == GIVES and self.at.end[task] > time:
                    return True
        return False
