"""Weighs the options of a step against each other, and switches them so that the stocks last."""

from bpmsched.solver.core.basics import NONE, Random
from bpmsched.solver.core.budgets import Budgets
from bpmsched.solver.core.model import TAKES, Model
from bpmsched.solver.core.native import Flag, Floats, Int, Ints, Memory, c_class, c_infallible
from bpmsched.solver.core.policy import FULL_PRICE, Policy
from bpmsched.solver.core.solution import Solution

# A repair takes the best of so many switches.
SWITCHES_COMPARED: Int = 6
# What it counts, in units of time, to give up a place in the earlier plan or to pass a deadline by one.
HEAVY_PENALTY: float = 1e9


@c_class
class OptionPicker:
    """It only changes which option of a step is in the run, and places nothing."""

    model: Model
    memory: Memory
    solution: Solution
    budgets: Budgets
    policy: Policy
    random: Random
    price: Floats  # By budget: the time that one unit is worth.

    def __init__(self, solution: Solution, policy: Policy, random: Random) -> None:
        model = self.model = solution.model
        self.memory = Memory()
        self.solution = solution
        self.budgets = solution.budgets
        self.policy = policy
        self.random = random
        self.price = self.memory.floats(model.budgets)

    @c_infallible
    def taken(self, task: Int) -> Int:
        """The option of the task's step that is in the run, or `NONE`."""
        for option in range(self.model.option_start[task], self.model.option_stop[task]):
            if self.solution.in_run[option]:
                return option
        return NONE

    @c_infallible
    def take(self, option: Int) -> None:
        """Instead of the one that its step has in the run."""
        task = self.taken(option)
        if task != option:
            self.solution.switch(task, option)

    @c_infallible
    def take_all(self, tasks: Ints, count: Int) -> None:
        for place in range(count if self.model.option_steps > 0 else 0):
            self.take(tasks[place])

    @c_infallible
    def any_other(self, task: Int) -> Int:
        """A usable option of its step, or at times the task itself."""
        first = self.model.option_start[task]
        count = self.model.option_stop[task] - first
        if count == 1:
            return task
        option = first + (task - first + 1 + self.random.below(count - 1)) % count
        return option if self.model.is_usable[option] else task

    @c_infallible
    def any_task(self) -> Int:
        """The option that some step has in the run. `NONE` if that step is on a branch that is not taken."""
        return self.taken(self.model.option_step[self.random.below(self.model.option_steps)])

    @c_infallible
    def burden(self, task: Int) -> float:
        """In units of time, by the policy, if it need not wait and gets the cheapest team."""
        model = self.model
        work = model.work_of[task]
        price: Int = 0
        for number in range(model.first_demand[work + 1] - model.first_demand[work]):
            demand = model.first_demand[work] + number
            if model.kind[demand] < TAKES:
                row = model.first_list[model.first_mode[work]] + number
                least = 2 * FULL_PRICE
                for each in range(model.list_start[row], model.list_stop[row]):
                    least = min(least, self.policy.price[model.candidate[each]])
                price += least * model.count[demand]
        burden = model.shortest[task] * (1.0 + self.policy.thrift * price / FULL_PRICE) + self._fee(task)
        return burden - HEAVY_PENALTY if self.policy.keeps(task) else burden

    @c_infallible
    def may_beat(self, option: Int, task: Int, score: float) -> Flag:
        """Whether it can take the task's place, and be better than this score if it need not wait."""
        if not self.model.is_usable[option] or self.budgets.added_excess(task, option) > 0:
            return False
        return self.burden(option) + self.policy.stock_thrift * self.worth_used(option) < score

    @c_infallible
    def surcharge(self, task: Int, start: Int, end: Int) -> float:
        """What the score of its slot leaves out."""
        penalties = max(0, end - self.model.latest_end[task])
        if start == self.model.was_start[task] and self.policy.keeps(task):
            penalties -= 1
        worth_used = self.policy.stock_thrift * self.worth_used(task)
        return self._fee(task) + worth_used + HEAVY_PENALTY * penalties

    @c_infallible
    def worth_used(self, task: Int) -> float:
        worth = 0.0
        for row in range(self.model.first_use[task], self.model.first_use[task + 1]):
            worth += self.price[self.model.use_budget[row]] * self.model.use_amount[row]
        return worth

    @c_infallible
    def _fee(self, task: Int) -> float:
        return self.policy.thrift * self.policy.fee_price * self.model.fee[self.model.work_of[task]]

    @c_infallible
    def price_of_relief(self, task: Int, option: Int) -> float:
        """The burden that the switch adds for each unit of excess that it saves. 1e300 if it saves none."""
        saved = -self.budgets.added_excess(task, option)
        return (self.burden(option) - self.burden(task)) / saved if saved > 0 else 1e300

    @c_infallible
    def redraw(self, case: Int, change_share: float) -> None:
        """Changes about that share of the options that are not placed, as far as the budgets allow."""
        for task in range(self.model.first_task[case], self.model.first_task[case + 1]):
            if self.model.option_start[task] != task or not self.random.chance(change_share):
                continue
            taken = self.taken(task)
            if taken != NONE and not self.solution.is_placed(taken):
                option = self.any_other(taken)
                if self.budgets.added_excess(taken, option) <= 0:
                    self.take(option)

    @c_infallible
    def repair(self, spared: Int, spares_placed: Flag) -> Flag:
        """Switches options, but not the spared one, until the budgets hold. Tells whether they do."""
        failures: Int = 0
        while self.budgets.excess > 0 and failures < 20:
            chosen = NONE
            least = 1e300
            for _ in range(SWITCHES_COMPARED):
                task = self.any_task()
                if task in (NONE, spared) or (spares_placed and self.solution.is_placed(task)):
                    continue
                option = self.any_other(task)
                price = self.price_of_relief(task, option)
                if price < least:
                    chosen = option
                    least = price
            if chosen == NONE:
                failures += 1
            else:
                failures = 0
                self.take(chosen)
        return self.budgets.excess == 0
