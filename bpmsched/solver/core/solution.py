"""A schedule under construction: which tasks are placed, when and with whom, and what that books."""

from bpmsched.solver.core.basics import NEVER, NONE
from bpmsched.solver.core.budgets import Budgets
from bpmsched.solver.core.calendars import Calendars
from bpmsched.solver.core.duties import DutyLedger
from bpmsched.solver.core.loads import LoadLedger
from bpmsched.solver.core.model import GIVES, TAKES, WORKS, Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function, c_infallible, copy_ints
from bpmsched.solver.core.objectives import (
    CHANGES,
    COST,
    FROZEN,
    LATE,
    MAKESPAN,
    OVERRUN,
    TARDINESS,
    WIP,
    Objectives,
)
from bpmsched.solver.core.placeholders import Placeholders
from bpmsched.solver.core.placements import Placements
from bpmsched.solver.core.timelines import Timelines


@c_class
class Solution:
    """It books what it is told to, without asking whether that fits.

    A hold is booked without end until what releases it is placed. A take and a give are booked for good.
    """

    model: Model
    memory: Memory
    at: Placements
    timelines: Timelines
    placeholders: Placeholders
    ledger: DutyLedger
    objectives: Objectives
    loads: LoadLedger
    budgets: Budgets
    in_run: Ints  # By task: it lies on the branches that its case takes.
    missing: Ints  # By case: how many tasks of its run are not placed.
    case_overrun: Ints  # Of the bounds on the case as a whole.
    held_until: Ints
    is_kept: Ints  # By task: it has the start and the team of the earlier plan.

    def __init__(self, model: Model, calendars: Calendars) -> None:
        self.model = model
        memory = self.memory = Memory()
        self.at = Placements(model)
        self.timelines = Timelines(model.pools)
        self.ledger = DutyLedger(model)
        self.objectives = Objectives(model)
        self.loads = LoadLedger(model, self.timelines, self.objectives, calendars)
        self.placeholders = Placeholders(self.loads)
        self.budgets = Budgets(model)
        self.in_run = memory.ints(model.tasks, 0)
        copy_ints(self.in_run, 0, model.in_usual_run, 0, model.tasks)
        self.missing = memory.ints(model.cases, 0)
        self.case_overrun = memory.ints(model.cases, 0)
        self.held_until = memory.ints(model.holds, 0)
        self.is_kept = memory.ints(model.tasks, 0)
        self.clear()

    @c_function
    def clear(self) -> None:
        """Takes all tasks out. Each case keeps its branches."""
        model = self.model
        for pool in range(model.pools):
            self.timelines.clear(pool)
        self.placeholders.forget()
        self.ledger.clear()
        self.objectives.clear()
        if model.has_pool_rules:
            self.loads.clear()
        if model.budgets > 0:
            self.budgets.recount(self.in_run)
        for case in range(model.cases):
            self.case_overrun[case] = 0
            self.missing[case] = 0
            for task in range(model.first_task[case], model.first_task[case + 1]):
                self.at.start[task] = NONE
                self.at.end[task] = NONE
                self.is_kept[task] = 0
                self.missing[case] += self.in_run[task]
            if self.missing[case] == 0:
                self._close(case)

    @c_function
    def restore(self, source: Placements) -> None:
        """A case of which the source has nothing keeps its branches, and is left to be placed."""
        model = self.model
        for case in range(model.cases):
            has_any = False
            for task in range(model.first_task[case], model.first_task[case + 1]):
                has_any = has_any or source.start[task] != NONE
            if has_any:
                for task in range(model.first_task[case], model.first_task[case + 1]):
                    self.in_run[task] = int(source.start[task] != NONE)
        self.clear()
        for task in range(model.tasks):
            if source.start[task] != NONE:
                self.at.copy_task(task, source, task)
                self.put(task)

    @c_function
    def faults(self) -> Int:
        """How often a changeover, a batch, a rest or a cap is broken. With any, it is no plan."""
        return self.loads.faults() if self.model.has_pool_rules else 0

    @c_infallible
    def is_placed(self, task: Int) -> Flag:
        return self.at.start[task] != NONE

    @c_infallible
    def is_claim(self, task: Int) -> Flag:
        return self.model.work_of[task] != NONE and self.model.is_claim[self.model.work_of[task]] != 0

    @c_infallible
    def is_to_blame(self, task: Int, objective: Int) -> Flag:
        """Whether the task or its case adds more to the objective than it must, as far as is easily seen."""
        model = self.model
        objectives = self.objectives
        case = model.case_of[task]
        if objective == MAKESPAN:
            return objectives.case_end(case) == objectives.value(MAKESPAN)
        if objective == TARDINESS:
            return objectives.tardiness(case, objectives.case_end(case)) > 0
        if objective == LATE:
            return objectives.late(case, objectives.case_end(case)) > 0
        if objective == WIP:
            return objectives.span[case] > model.least_span[case]
        if objective == CHANGES:
            return model.was_start[self.earlier_option(task)] != NONE and not self.is_kept[task]
        if objective == FROZEN:
            return model.is_frozen[self.earlier_option(task)] != 0 and not self.is_kept[task]
        if objective == OVERRUN:
            return objectives.overrun[case] > 0
        return True

    @c_infallible
    def set_in_run(self, task: Int, in_run: Int) -> None:
        """For a task that is not placed, in a case that has others still to be placed."""
        self.missing[self.model.case_of[task]] += in_run - self.in_run[task]
        if self.model.budgets > 0:
            self.budgets.count(task, in_run - self.in_run[task])
        self.in_run[task] = in_run

    @c_infallible
    def switch(self, task: Int, option: Int) -> None:
        """Another option of its step takes the task's place in the run. The task is not placed."""
        self.in_run[task] = 0
        self.in_run[option] = 1
        self.budgets.exchange(task, option)

    @c_infallible
    def earlier_option(self, task: Int) -> Int:
        """That of the task's step in the earlier plan, or else the task."""
        for option in range(self.model.option_start[task], self.model.option_stop[task]):
            if self.model.was_start[option] != NONE:
                return option
        return task

    @c_function
    def put(self, task: Int) -> None:
        """Books a task whose times and team have been written into `at`."""
        self._book(task, 1)
        case = self.model.case_of[task]
        self.missing[case] -= 1
        if self.missing[case] == 0:
            self._close(case)
        elif self.model.is_entangled[case]:
            self._refit_holds_around(task)

    @c_function
    def remove(self, task: Int) -> None:
        model = self.model
        self._book(task, -1)
        self.at.start[task] = NONE
        self.at.end[task] = NONE
        case = model.case_of[task]
        self.missing[case] += 1
        if self.missing[case] == 1:
            self.objectives.set_case_end(case, model.soonest_end[case])
            self.objectives.set_span(case, model.least_span[case])
            self.objectives.add_overrun(case, -self.case_overrun[case])
            self.case_overrun[case] = 0
            self._refit_holds_of(case)
        elif model.is_entangled[case]:
            self._refit_holds_around(task)

    @c_function
    def extend_hold(self, hold: Int, until: Int) -> None:
        """Moves the end of what is booked for a hold."""
        model = self.model
        demand = model.hold_demand[hold]
        first = model.first_slot[model.hold_task[hold]] + model.slot_offset[demand]
        before = self.held_until[hold]
        for slot in range(first, first + model.slot_count[demand]):
            if self.at.slot_pool[slot] == NONE:
                break
            if model.has_rules[self.at.slot_pool[slot]]:
                self.loads.hold(slot, until)
            else:
                units = self.at.slot_units[slot] if until > before else -self.at.slot_units[slot]
                self.timelines.book(self.at.slot_pool[slot], min(before, until), max(before, until), units)
        self.held_until[hold] = until

    @c_function
    def refit_hold(self, hold: Int) -> None:
        model = self.model
        task = model.hold_task[hold]
        if not self.is_placed(task):
            return
        until = NEVER
        for row in range(model.first_releaser[hold], model.first_releaser[hold + 1]):
            if self.is_placed(model.releaser[row]):
                until = min(until, self.at.start[model.releaser[row]])
        if until == NEVER and self.missing[model.case_of[task]] == 0:
            until = self.objectives.case_end(model.case_of[task])
        self.extend_hold(hold, max(until, self.at.end[task]))

    @c_function
    def _refit_holds_around(self, task: Int) -> None:
        for hold in range(self.model.first_hold[task], self.model.first_hold[task + 1]):
            self.refit_hold(hold)
        for row in range(self.model.first_released[task], self.model.first_released[task + 1]):
            self.refit_hold(self.model.released[row])

    @c_function
    def _refit_holds_of(self, case: Int) -> None:
        model = self.model
        for hold in range(
            model.first_hold[model.first_task[case]], model.first_hold[model.first_task[case + 1]]
        ):
            self.refit_hold(hold)

    @c_function
    def _close(self, case: Int) -> None:
        model = self.model
        first_start = NEVER
        end: Int = 0
        for task in range(model.first_task[case], model.first_task[case + 1]):
            end = max(end, self.at.end[task])
            if model.work_of[task] != NONE and self.is_placed(task):
                first_start = min(first_start, self.at.start[task])
        self.objectives.set_case_end(case, end)
        began = first_start if model.began[case] == NONE else model.began[case]
        self.objectives.set_span(case, max(0, end - began))
        self.case_overrun[case] = max(0, model.case_end_from[case] - end)
        if first_start != NEVER:
            self.case_overrun[case] += max(0, first_start - model.case_start_by[case])
        self.objectives.add_overrun(case, self.case_overrun[case])
        self._refit_holds_of(case)

    @c_function
    def _book(self, task: Int, sign: Int) -> None:
        model = self.model
        objectives = self.objectives
        start = self.at.start[task]
        end = self.at.end[task]
        objectives.ends += sign * end
        overrun = max(0, start - model.start_by[task]) + max(0, end - model.end_by[task])
        if overrun > 0:
            objectives.add_overrun(model.case_of[task], sign * overrun)
        work = model.work_of[task]
        if work == NONE:
            return
        for hold in range(model.first_hold[task], model.first_hold[task + 1]):
            if sign < 0:
                self.extend_hold(hold, end)
            self.held_until[hold] = end
        if model.has_pool_rules:
            self.loads.at.copy_task(task, self.at, task)
            self.loads.book(task, sign)
        for demand in range(model.first_demand[work], model.first_demand[work + 1]):
            first = model.first_slot[task] + model.slot_offset[demand]
            for slot in range(first, first + model.slot_count[demand]):
                pool = self.at.slot_pool[slot]
                if pool == NONE:
                    break
                if model.has_rules[pool]:
                    continue
                units = sign * self.at.slot_units[slot]
                if model.kind[demand] == TAKES:
                    self.timelines.book(pool, start, NEVER, sign * model.amount[demand])
                elif model.kind[demand] == GIVES:
                    self.timelines.book(pool, end, NEVER, -sign * model.amount[demand])
                else:
                    self.timelines.book(pool, start, end, units)
                if model.kind[demand] == WORKS:
                    objectives.add_work(pool, units, self.at.worked[task])
        objectives.totals[COST] += sign * model.fee[work]
        if model.was_start[task] == start and self._has_earlier_team(task):
            self.is_kept[task] += sign
            objectives.totals[CHANGES] -= sign
            objectives.totals[FROZEN] -= sign * model.is_frozen[task]
        if model.first_part[task] < model.first_part[task + 1]:
            self.ledger.note(task, self.at.slot_pool, sign)

    @c_infallible
    def _has_earlier_team(self, task: Int) -> Flag:
        model = self.model
        work = model.work_of[task]
        members: Int = 0
        for demand in range(model.first_demand[work], model.first_demand[work + 1]):
            first = model.first_slot[task] + model.slot_offset[demand]
            for slot in range(first, first + model.slot_count[demand]):
                if model.kind[demand] == WORKS and self.at.slot_pool[slot] != NONE:
                    if not self.was_with(task, self.at.slot_pool[slot]):
                        return False
                    members += 1
        return members == model.first_was[task + 1] - model.first_was[task]

    @c_infallible
    def was_with(self, task: Int, pool: Int) -> Flag:
        found = False
        for row in range(self.model.first_was[task], self.model.first_was[task + 1]):
            found = found or self.model.was_pool[row] == pool
        return found
