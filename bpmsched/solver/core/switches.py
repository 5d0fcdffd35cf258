"""The move that gives a step another option, and pays for it elsewhere if the stocks would not last."""

from bpmsched.solver.core.basics import NONE, Random
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_infallible
from bpmsched.solver.core.options import OptionPicker
from bpmsched.solver.core.ruin import Ruin

MOST_SWITCHES: Int = 4
PARTNERS_COMPARED: Int = 24


@c_class
class Switches:
    model: Model
    memory: Memory
    options: OptionPicker
    ruin: Ruin
    random: Random
    size: Int
    old: Ints
    new: Ints

    def __init__(self, options: OptionPicker, ruin: Ruin) -> None:
        self.model = options.model
        self.memory = Memory()
        self.options = options
        self.ruin = ruin
        self.random = options.random
        self.size = 0
        self.old = self.memory.ints(MOST_SWITCHES, 0)
        self.new = self.memory.ints(MOST_SWITCHES, 0)

    @c_infallible
    def draw(self, near: Int) -> Int:
        """Returns the first task to switch, which is of the same case if possible, or else `NONE`."""
        budgets = self.options.budgets
        excess = budgets.excess
        seed = self._seed(near)
        if seed == NONE:
            return NONE
        self._add(seed, self.options.any_other(seed))
        while budgets.excess > excess and self.size < MOST_SWITCHES and self._add_partner():
            pass
        is_paid = budgets.excess <= excess
        for nth in range(self.size):
            budgets.exchange(self.new[nth], self.old[nth])
        return seed if is_paid and self.new[0] != seed else NONE

    @c_infallible
    def add_cases(self) -> None:
        """To those that the move takes out."""
        for nth in range(self.size):
            self.ruin.add_case_from(self.old[nth])

    @c_infallible
    def apply(self) -> None:
        """Of a long case, the move may have left some of the tasks where they are."""
        for nth in range(self.size):
            if self.ruin.journal.is_noted[self.old[nth]]:
                self.options.take(self.new[nth])

    @c_infallible
    def concerns(self, task: Int) -> Flag:
        found = False
        for nth in range(self.size):
            found = found or self.model.option_start[self.old[nth]] == self.model.option_start[task]
        return found

    @c_infallible
    def _seed(self, near: Int) -> Int:
        model = self.model
        first = model.first_task[model.case_of[near]]
        size = model.first_task[model.case_of[near] + 1] - first
        for step in range(min(size, 100)):
            task = first + (near - first + step) % size
            if self._can_switch(task):
                return task
        return NONE

    @c_infallible
    def _can_switch(self, task: Int) -> Flag:
        has_options = self.model.option_stop[task] - self.model.option_start[task] > 1
        return has_options and self.ruin.can_move(task) and not self.concerns(task)

    @c_infallible
    def _add(self, task: Int, option: Int) -> None:
        self.old[self.size] = task
        self.new[self.size] = option
        self.size += 1
        self.options.budgets.exchange(task, option)

    @c_infallible
    def _add_partner(self) -> Flag:
        """From anywhere in the plan, since what is saved at any time helps."""
        partner = NONE
        chosen = NONE
        least = 1e300
        for nth in range(PARTNERS_COMPARED):
            task = self.ruin.by_time[self.random.below(self.ruin.activities)]
            task = self.options.taken(task)
            if task != NONE and self._can_switch(task):
                option = self.options.any_other(task)
                price = self.options.price_of_relief(task, option)
                if price < least:
                    partner = task
                    chosen = option
                    least = price
            if chosen != NONE and self.random.below(PARTNERS_COMPARED) <= nth // 2:
                break
        if chosen != NONE:
            self._add(partner, chosen)
        return chosen != NONE
