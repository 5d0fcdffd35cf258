"""Picks the options of all steps at once, before anything is placed."""

from bpmsched.solver.core.basics import NONE, Random
from bpmsched.solver.core.budgets import Budgets
from bpmsched.solver.core.model import TAKES, Model
from bpmsched.solver.core.native import Flag, Floats, Int, Memory, c_class, c_infallible, exp
from bpmsched.solver.core.options import OptionPicker

PRICING_ROUNDS: Int = 40
SPENDING_ROUNDS: Int = 10
MOVES_PER_COOLING: Int = 2500


@c_class
class Knapsack:
    """Each step takes the option with the least weight and worth of stock.

    The price of a budget rises while it is passed, and falls while some of it is left.
    """

    model: Model
    memory: Memory
    options: OptionPicker
    budgets: Budgets
    random: Random
    price: Floats  # By budget. The picker keeps them.
    spread: Floats  # By budget: by how much the options of a step differ in it, on average.
    weight: Floats  # By task.
    noise: Floats  # By task: a factor on its weight, without which equal cases would all switch at once.
    total: float  # The weight of all options that were picked.
    pool_price: Floats  # Of one unit of time of all its units.
    busy: Floats  # By pool: the time for which each of its units works.

    def __init__(self, options: OptionPicker) -> None:
        model = self.model = options.model
        memory = self.memory = Memory()
        self.options = options
        self.budgets = options.budgets
        self.random = options.random
        self.price = options.price
        self.spread = memory.floats(model.budgets)
        self.weight = memory.floats(model.tasks if model.option_steps > 0 else 0)
        self.noise = memory.floats(model.tasks if model.option_steps > 0 else 0)
        self.total = 1.0
        self.pool_price = memory.floats(model.pools)
        self.busy = memory.floats(model.pools)
        for budget in range(model.budgets):
            self.spread[budget] = 1.0 * model.budget_spread[budget] / model.option_steps

    @c_infallible
    def pick_lightest(self, noise: float) -> Flag:
        """By their burden under the policy. Tells whether the budgets hold."""
        self._begin(noise)
        scale = self._weigh(False)
        self._take_the_lightest()
        if self.budgets.excess == 0:
            return True
        self._guess_prices(scale)
        for turn in range(PRICING_ROUNDS):
            self._take_the_lightest()
            self._adjust_prices(self._rate(turn))
        return self._settle()

    @c_infallible
    def pick_balanced(self, noise: float) -> Flag:
        """So that the busiest pool has the least to do. Pools get prices as budgets do."""
        self._begin(noise)
        for pool in range(self.model.pools):
            self.pool_price[pool] = 1.0 / self.model.pools
        self._guess_prices(self._weigh(True))
        for turn in range(2 * PRICING_ROUNDS):
            self._weigh(True)
            self._take_the_lightest()
            self._adjust_prices(self._rate(turn // 2))
            self._adjust_pool_prices(2 * self._rate(turn // 2))
        return self._settle()

    @c_infallible
    def _settle(self) -> Flag:
        """Prices only come near the budgets. What is left of them goes to the steps that gain most."""
        if not (self.options.repair(NONE, False) or self._anneal_excess()):
            return False
        for turn in range(SPENDING_ROUNDS):
            self._spend(1.0 - 1.0 * turn * turn / ((SPENDING_ROUNDS - 1) * (SPENDING_ROUNDS - 1)))
        return True

    @c_infallible
    def _spend(self, share: float) -> None:
        """Takes the options that fit the budgets, and are better at that share of the prices."""
        model = self.model
        options = self.options
        for row in range(model.option_steps):
            task = options.taken(model.option_step[row])
            if task == NONE:
                continue
            for option in range(model.option_start[task], model.option_stop[task]):
                gain = self.weight[task] - self.weight[option]
                if gain <= 0 or gain <= share * (options.worth_used(option) - options.worth_used(task)):
                    continue
                if model.is_usable[option] and self.budgets.added_excess(task, option) == 0:
                    options.take(option)
                    task = option

    @c_infallible
    def _begin(self, noise: float) -> None:
        for task in range(self.model.tasks):
            self.noise[task] = 1.0 + noise * self.random.uniform()
        for budget in range(self.model.budgets):
            self.price[budget] = 0.0

    @c_infallible
    def _rate(self, turn: Int) -> float:
        return 60.0 / (40 + turn * turn)

    @c_infallible
    def _weigh(self, by_pool_prices: Flag) -> float:
        """Returns by how much the options of a step differ, on average."""
        model = self.model
        differences = 1e-9
        for row in range(model.option_steps):
            first = model.option_step[row]
            least = 1e300
            most = 0.0
            for task in range(first, model.option_stop[first]):
                weight = self._priced_work(task, 0.0) if by_pool_prices else self.options.burden(task)
                self.weight[task] = weight * self.noise[task]
                # One that is to keep its earlier place weighs less than nothing.
                if weight >= 0:
                    least = min(least, self.weight[task])
                    most = max(most, self.weight[task])
            differences += max(0.0, most - least)
        return differences / model.option_steps

    @c_infallible
    def _priced_work(self, task: Int, counted: float) -> float:
        """Each need is spread evenly over its candidates. Adds that many times its work to `busy`."""
        model = self.model
        work = model.work_of[task]
        # Of options that no busy pool has a part in, the quickest is best.
        price = 0.1 / model.tasks
        for number in range(model.first_demand[work + 1] - model.first_demand[work]):
            demand = model.first_demand[work] + number
            if model.kind[demand] >= TAKES:
                continue
            row = model.first_list[model.first_mode[work]] + number
            places: Int = 0
            for each in range(model.list_start[row], model.list_stop[row]):
                places += (
                    model.capacity[model.candidate[each]] * model.families.batch_size[model.candidate[each]]
                )
            for each in range(model.list_start[row], model.list_stop[row]):
                share = 1.0 * model.count[demand] / places
                price += share * self.pool_price[model.candidate[each]]
                self.busy[model.candidate[each]] += counted * share * model.shortest[task]
        return price * model.shortest[task]

    @c_infallible
    def _take_the_lightest(self) -> None:
        model = self.model
        self.total = 1.0
        for row in range(model.option_steps):
            chosen = self.options.taken(model.option_step[row])
            if chosen == NONE:
                continue
            least = 1e300
            for task in range(model.option_start[chosen], model.option_stop[chosen]):
                weight = self.weight[task] + self.options.worth_used(task)
                if model.is_usable[task] and weight < least:
                    chosen = task
                    least = weight
            self.options.take(chosen)
            self.total += max(0.0, self.weight[chosen])

    @c_infallible
    def _guess_prices(self, difference: float) -> None:
        for budget in range(self.model.budgets):
            self.price[budget] = 0.3 * difference / self.spread[budget]

    @c_infallible
    def _adjust_prices(self, rate: float) -> None:
        """A price changes by how far its budget is missed, beside the one that is passed most."""
        worst = 1.0
        for budget in range(self.model.budgets):
            worst = max(worst, -self.budgets.left[budget] / self.spread[budget])
        for budget in range(self.model.budgets):
            lack = -self.budgets.left[budget] / self.spread[budget]
            self.price[budget] *= exp(rate * max(-1.0, lack / worst))

    @c_infallible
    def _adjust_pool_prices(self, rate: float) -> None:
        """They fall for all but the busiest, and then add up to 1."""
        model = self.model
        for pool in range(model.pools):
            self.busy[pool] = 0.0
        for task in range(model.tasks):
            if self.options.solution.in_run[task] and model.work_of[task] != NONE:
                self._priced_work(task, 1.0)
        busiest = 1e-9
        for pool in range(model.pools):
            busiest = max(busiest, self.busy[pool])
        total = 0.0
        for pool in range(model.pools):
            self.pool_price[pool] *= exp(rate * (self.busy[pool] / busiest - 1))
            total += self.pool_price[pool]
        for pool in range(model.pools):
            self.pool_price[pool] /= total

    @c_infallible
    def _anneal_excess(self) -> Flag:
        """For budgets that hardly any choice meets, and no single switch gets nearer to."""
        model = self.model
        unit = 0.0
        for budget in range(model.budgets):
            unit += self.price[budget] * self.spread[budget] / model.budgets
        energy = self._strain()
        for move in range(min(200 * model.option_steps, 20 * MOVES_PER_COOLING)):
            task = self.options.any_task()
            if task == NONE:
                continue
            option = self.options.any_other(task)
            self.options.take(option)
            if self.budgets.excess == 0:
                return True
            strain = self._strain()
            heat = 0.15 * unit * (1.0 - 1.0 * (move % MOVES_PER_COOLING) / MOVES_PER_COOLING)
            if strain <= energy + heat * self.random.exponential():
                energy = strain
            else:
                self.options.take(task)
        return False

    @c_infallible
    def _strain(self) -> float:
        """The worth of all that is used. What passes a budget counts a little more."""
        strain = 0.0
        for budget in range(self.model.budgets):
            left = self.budgets.left[budget]
            strain -= self.price[budget] * (left if left > 0 else 1.5 * left)
        return strain
