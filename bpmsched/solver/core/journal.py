"""Remembers what a move took out, so that undoing it, or keeping a new best, costs no more than the move."""

from bpmsched.solver.core.basics import NEVER, NONE
from bpmsched.solver.core.best import Best
from bpmsched.solver.core.model import GIVES, Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function, c_infallible
from bpmsched.solver.core.placements import Placements
from bpmsched.solver.core.solution import Solution


@c_class
class Journal:
    model: Model
    memory: Memory
    solution: Solution
    before: Placements
    tasks: Ints
    size: Int
    is_noted: Ints

    # The tasks in which the solution may differ from one version of the best.
    version: Int
    changed: Ints
    changes: Int
    is_changed: Ints

    def __init__(self, solution: Solution) -> None:
        model = self.model = solution.model
        memory = self.memory = Memory()
        self.solution = solution
        self.before = Placements(model)
        self.tasks = memory.ints(model.tasks, 0)
        self.size = 0
        self.is_noted = memory.ints(model.tasks, 0)
        self.version = NONE
        self.changed = memory.ints(model.tasks, 0)
        self.changes = 0
        self.is_changed = memory.ints(model.tasks, 0)

    @c_function
    def take_out(self, task: Int) -> None:
        """A task that is not placed is only noted, since the move may place it."""
        self.is_noted[task] = 1
        self.tasks[self.size] = task
        self.size += 1
        self.before.copy_task(task, self.solution.at, task)
        if self.solution.is_placed(task):
            self.solution.remove(task)

    @c_function
    def note_other_options(self, task: Int) -> None:
        """Of a placed task, so that the move may switch to one."""
        for option in range(self.model.option_start[task], self.model.option_stop[task]):
            if option != task and not self.is_noted[option]:
                self.take_out(option)

    @c_function
    def undo(self) -> None:
        solution = self.solution
        for row in range(self.size - 1, -1, -1):
            if solution.is_placed(self.tasks[row]):
                solution.remove(self.tasks[row])
        for row in range(self.size):
            task = self.tasks[row]
            solution.set_in_run(task, 0 if self.before.start[task] == NONE else 1)
        for row in range(self.size):
            task = self.tasks[row]
            self.is_noted[task] = 0
            if self.before.start[task] != NONE:
                solution.at.copy_task(task, self.before, task)
                solution.put(task)
        self.size = 0

    @c_infallible
    def commit(self) -> None:
        for row in range(self.size):
            task = self.tasks[row]
            self.is_noted[task] = 0
            if not self.is_changed[task]:
                self.is_changed[task] = 1
                self.changed[self.changes] = task
                self.changes += 1
        self.size = 0

    @c_function
    def offer_to(self, best: Best) -> None:
        if best.compared_with(self.solution.objectives) <= 0 or self.solution.faults() > 0:
            return
        if best.version != self.version:
            best.at.copy_all(self.solution.at)
        for row in range(self.changes):
            best.at.copy_task(self.changed[row], self.solution.at, self.changed[row])
            self.is_changed[self.changed[row]] = 0
        self.changes = 0
        best.note_values(self.solution.objectives)
        self.version = best.version

    @c_function
    def breaks_a_rule(self) -> Flag:
        """One that the move's own placements did not test, since it concerns what has stayed."""
        return self.overdraws_a_stock() or self.solution.faults() > 0

    @c_infallible
    def overdraws_a_stock(self) -> Flag:
        """Others may have counted on a give that the move has put off."""
        model = self.model
        for row in range(self.size):
            task = self.tasks[row]
            work = model.work_of[task]
            if work == NONE or self.before.start[task] == NONE:
                continue
            for demand in range(model.first_demand[work], model.first_demand[work + 1]):
                if model.kind[demand] != GIVES:
                    continue
                stock = self.before.slot_pool[model.first_slot[task] + model.slot_offset[demand]]
                since = self.before.end[task]
                if self.solution.timelines.first_excess(stock, since, NEVER, model.capacity[stock]) != NEVER:
                    return True
        return False
