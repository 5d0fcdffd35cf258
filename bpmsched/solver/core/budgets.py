"""What the runs of all cases use up of the stocks, whether or not their tasks are placed yet."""

from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Int, Ints, Memory, c_class, c_infallible


@c_class
class Budgets:
    """An option that would pass a budget leaves too little for some other task, however they are placed."""

    model: Model
    memory: Memory
    left: Ints
    excess: Int  # By how much all budgets together are passed.

    def __init__(self, model: Model) -> None:
        self.model = model
        self.memory = Memory()
        self.left = self.memory.ints(model.budgets, 0)
        self.excess = 0

    @c_infallible
    def recount(self, in_run: Ints) -> None:
        self.excess = 0
        for budget in range(self.model.budgets):
            self.left[budget] = self.model.budget[budget]
            self.excess += max(0, -self.left[budget])
        for task in range(self.model.tasks):
            if in_run[task]:
                self.count(task, 1)

    @c_infallible
    def count(self, task: Int, sign: Int) -> None:
        """Adds a task to the run, or with the sign -1 takes it out."""
        model = self.model
        for row in range(model.first_use[task], model.first_use[task + 1]):
            budget = model.use_budget[row]
            before = self.left[budget]
            self.left[budget] -= sign * model.use_amount[row]
            self.excess += max(0, -self.left[budget]) - max(0, -before)

    @c_infallible
    def exchange(self, task: Int, option: Int) -> None:
        self.count(task, -1)
        self.count(option, 1)

    @c_infallible
    def added_excess(self, task: Int, option: Int) -> Int:
        """If the option took the place of the task. It is negative where that helps."""
        before = self.excess
        self.exchange(task, option)
        added = self.excess - before
        self.exchange(option, task)
        return added
