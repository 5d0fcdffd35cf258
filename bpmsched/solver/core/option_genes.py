"""What the genetic search does with options. An order lists each step as the option that it takes."""

from bpmsched.solver.core.basics import NONE, Random
from bpmsched.solver.core.knapsack import Knapsack
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Int, Ints, c_class, c_infallible
from bpmsched.solver.core.objectives import MAKESPAN
from bpmsched.solver.core.options import OptionPicker
from bpmsched.solver.core.placements import Placements
from bpmsched.solver.core.placer import Placer
from bpmsched.solver.core.policy import FULL_PRICE


@c_class
class OptionGenes:
    model: Model
    options: OptionPicker
    knapsack: Knapsack
    random: Random
    usual_thrift: float  # With it, work that takes all sought-after resources counts as much as its duration.

    def __init__(self, placer: Placer) -> None:
        model = self.model = placer.model
        self.options = placer.options
        self.knapsack = Knapsack(placer.options)
        self.random = placer.random
        supply: Int = FULL_PRICE
        for pool in range(model.pools):
            supply += model.pressure[pool] * model.capacity[pool]
        self.usual_thrift = 1.0 * FULL_PRICE / supply

    @c_infallible
    def draw_thrift(self) -> float:
        return 3 * self.usual_thrift * self.random.exponential()

    @c_infallible
    def draw_anew(self, best: Placements) -> None:
        """Into the run. Those of the best solution, if no others are found that the stocks allow."""
        if not self.knapsack.pick_lightest(self.random.uniform()):
            for task in range(self.model.tasks):
                if best.start[task] != NONE:
                    self.options.take(task)

    @c_infallible
    def mutate(self, order: Ints, mother: Ints, length: Int) -> None:
        """Where the budgets cannot be repaired, the child gets its mother's options."""
        options = self.options
        options.take_all(order, length)
        mutated = NONE
        while self.random.chance(0.4):
            mutated = options.any_task()
            if mutated != NONE:
                mutated = options.any_other(mutated)
                options.take(mutated)
        if not options.repair(mutated, False):
            options.take_all(mother, length)
        for place in range(length):
            order[place] = options.taken(order[place])

    @c_infallible
    def allow_switches(self, placer: Placer) -> None:
        """Some of the listed tasks may get the option that is best where they come to be placed."""
        if self.model.option_steps == 0:
            return
        share = 0.7 * self.random.uniform()
        placer.policy.stock_thrift = 1.5 * self.random.exponential()
        for budget in range(self.model.budgets):
            placer.options.price[budget] = self.options.price[budget]
        for place in range(placer.size):
            if self.random.chance(share):
                placer.allow_switch(placer.order[place])

    @c_infallible
    def slope(self) -> float:
        """Of equal plans, that with less work and more stock to spare has more room to improve."""
        if self.model.option_steps == 0:
            return 0.0
        objectives = self.options.solution.objectives
        effort = self.usual_thrift * objectives.effort / FULL_PRICE
        worth = 0.0
        for budget in range(self.model.budgets):
            worth += self.options.price[budget] * self.options.budgets.left[budget]
        return 0.3 * (effort - worth * objectives.value(MAKESPAN) / self.knapsack.total)
