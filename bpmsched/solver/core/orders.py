"""A genetic search over the order in which all tasks are placed, with a backward and a forward pass."""

from bpmsched.solver.core.basics import NONE, Random, sort_by
from bpmsched.solver.core.best import Best
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import (
    Flag,
    Floats,
    Int,
    Ints,
    Memory,
    Rows,
    c_class,
    c_function,
    c_infallible,
    copy_ints,
    truncated,
)
from bpmsched.solver.core.objectives import CHANGES, MAKESPAN
from bpmsched.solver.core.option_genes import OptionGenes
from bpmsched.solver.core.placer import Placer
from bpmsched.solver.core.policy import FULL_PRICE

ROOM_WITH_OPTIONS: Int = 100
MANY_OPTION_STEPS: Int = 20


@c_class
class OrderSearch:
    """A member of the population is an order of the tasks, each with its option, and a price for each pool.

    The backward pass runs on the mirror image of the problem, which has only its precedences and needs.
    """

    model: Model
    memory: Memory
    placer: Placer
    mirror: Placer
    best: Best
    genes: OptionGenes
    random: Random
    level: Int
    length: Int
    room: Int
    members: Int
    orders: Rows
    prices: Rows
    fitness: Floats
    signature: Ints
    record: float
    stale: Int
    seen_version: Int
    order: Ints  # That of the child.
    first_order: Ints  # Before the backward pass.
    price: Ints
    child_signature: Int
    thrift: float  # With which the options of the child are weighed.
    is_chosen: Ints
    spare: Ints

    def __init__(self, placer: Placer, mirror: Placer, best: Best) -> None:
        model = self.model = placer.model
        memory = self.memory = Memory()
        self.placer = placer
        self.mirror = mirror
        self.best = best
        self.genes = OptionGenes(placer)
        self.random = placer.random
        self.level = NONE
        self.child_signature = 0
        self.room = max(
            4, min(ROOM_WITH_OPTIONS if model.option_steps > 0 else 50, 30_000 // max(1, model.tasks))
        )
        self.thrift = 0.0
        self.orders = memory.rows(self.room)
        self.prices = memory.rows(self.room)
        for member in range(self.room):
            self.orders[member] = memory.ints(model.tasks, 0)
            self.prices[member] = memory.ints(model.pools, 0)
        self.fitness = memory.floats(self.room)
        self.signature = memory.ints(self.room, 0)
        self.order = memory.ints(model.tasks, 0)
        self.first_order = memory.ints(model.tasks, 0)
        self.price = memory.ints(model.pools, 0)
        self.is_chosen = memory.ints(model.tasks, 0)
        self.spare = memory.ints(model.tasks, 0)

    def run(self, level: Int, work: Int) -> None:
        until = self.placer.work + work
        if level != self.level or self.best.version != self.seen_version:
            self._admit_best(level)
        else:
            self._restore_branches()
        while self.placer.work < until and self.length > 0:
            if self.members < self.room:
                self._draw_newcomer()
            else:
                self._breed()
            self._admit(self._tightened())
            self.placer.work += 1
        self.placer.work = max(until, self.placer.work)
        self.seen_version = self.best.version

    @c_function
    def _admit_best(self, level: Int) -> None:
        """The population keeps to the branches of the best solution."""
        if self._read_best() or level != self.level:
            self.members = 0
            self.stale = 0
            self.record = 1e300
        self.level = level
        self._admit(self._tightened())

    @c_function
    def _read_best(self) -> Flag:
        """Makes it the child. Tells whether it has other branches than the last."""
        model = self.model
        solution = self.placer.solution
        has_new_branches = False
        self.length = 0
        for task in range(model.tasks):
            solution.in_run[task] = 0 if self.best.at.start[task] == NONE else 1
            if solution.in_run[task] and not solution.is_claim(task):
                has_new_branches = has_new_branches or self.mirror.options.taken(task) == NONE
                self.order[self.length] = task
                self.length += 1
        for task in range(model.tasks):
            has_new_branches = has_new_branches or (
                self.mirror.solution.in_run[task] != 0 and self.placer.options.taken(task) == NONE
            )
            self.mirror.solution.in_run[task] = 0 if solution.is_claim(task) else solution.in_run[task]
        solution.budgets.recount(solution.in_run)
        sort_by(self.order, 0, self.length, self.best.at.start, self.spare)
        copy_ints(self.price, 0, self.model.pressure, 0, self.model.pools)
        return has_new_branches

    @c_infallible
    def _restore_branches(self) -> None:
        """Other operators share the placer."""
        solution = self.placer.solution
        for task in range(self.model.tasks):
            solution.in_run[task] = 1 if solution.is_claim(task) else self.mirror.solution.in_run[task]
        solution.budgets.recount(solution.in_run)

    @c_function
    def _draw_newcomer(self) -> None:
        model = self.model
        placer = self.placer
        longest: Int = 0
        for task in range(model.tasks):
            longest = max(longest, model.tail[task])
        placer.clear()
        if model.option_steps > 0:
            copy_ints(self.price, 0, model.pressure, 0, model.pools)
            self.thrift = self.genes.draw_thrift()
            self._set_policy()
            self.genes.draw_anew(self.best.at)
            placer.work += 4 * self.length if model.budgets > 0 else 0
        spread = longest * (0.1 + 0.6 * self.random.uniform())
        for task in range(model.tasks):
            if placer.solution.in_run[task] and not placer.solution.is_claim(task):
                placer.add(task, model.priority[task] + self.random.up_to(spread), 0)
        placer.sort()
        copy_ints(self.order, 0, placer.order, 0, self.length)
        placer.size = 0
        for pool in range(model.pools):
            self.price[pool] = model.pressure[pool]
            self._vary_price(pool)

    @c_infallible
    def _vary_price(self, pool: Int) -> None:
        change = 0.12 * FULL_PRICE * (2 * self.random.uniform() - 1)
        self.price[pool] = max(0, min(2 * FULL_PRICE, self.price[pool] + truncated(change)))

    @c_infallible
    def _breed(self) -> None:
        """The middle comes in the father's order, the rest in the mother's. Then a few tasks jump."""
        mother = self.random.below(self.members)
        father = (mother + 1 + self.random.below(self.members - 1)) % self.members
        if self.random.chance(0.5):
            first = self.random.below(self.length // 2 + 1)
            last = min(self.length, first + self.length // 4 + self.random.below(self.length // 2 + 1))
            self._graft(mother, father, first, last)
        else:
            one = self.random.below(self.length + 1)
            other = self.random.below(self.length + 1)
            for place in range(self.length):
                self.is_chosen[self.model.option_start[self.orders[mother][place]]] = 0
            self._inherit(mother, 0, min(one, other))
            self._inherit(father, min(one, other), max(one, other))
            self._inherit(mother, max(one, other), self.length)
        for _ in range(1 + self.random.below(2)):
            self._jump(self.random.below(self.length))
        for pool in range(self.model.pools):
            self.price[pool] = self.prices[mother if self.random.chance(0.5) else father][pool]
            if self.random.chance(0.3):
                self._vary_price(pool)
        if self.model.option_steps > 0:
            self.thrift = self.genes.draw_thrift()
            self._set_policy()
            self.genes.mutate(self.order, self.orders[mother], self.length)

    @c_infallible
    def _graft(self, mother: Int, father: Int, first: Int, last: Int) -> None:
        """A stretch of the father stays. What he has before and after it comes in the mother's order."""
        copy_ints(self.order, 0, self.orders[father], 0, self.length)
        position = self._positions()
        early: Int = 0
        late = last
        for place in range(self.length):
            task = self.orders[mother][place]
            if position[task] < first:
                self.order[early] = task
                early += 1
            elif position[task] >= last:
                self.order[late] = task
                late += 1

    @c_infallible
    def _positions(self) -> Ints:
        """By task: where its step is in the child's order, or `NONE`."""
        model = self.model
        for task in range(model.tasks):
            self.spare[task] = NONE
        for place in range(self.length):
            for task in range(model.option_start[self.order[place]], model.option_stop[self.order[place]]):
                self.spare[task] = place
        return self.spare

    @c_infallible
    def _inherit(self, parent: Int, filled: Int, until: Int) -> None:
        for place in range(self.length):
            task = self.orders[parent][place]
            step = self.model.option_start[task]
            if filled < until and not self.is_chosen[step]:
                self.is_chosen[step] = 1
                self.order[filled] = task
                filled += 1

    @c_infallible
    def _jump(self, place: Int) -> None:
        """Moves a task anywhere between those that it follows and those that follow it."""
        model = self.model
        position = self._positions()
        task = self.order[place]
        low: Int = 0
        high = self.length - 1
        for lag in range(model.first_lag[task], model.first_lag[task + 1]):
            if model.lag_is_flow[lag] and position[model.lag_source[lag]] != NONE:
                low = max(low, position[model.lag_source[lag]] + 1)
        for row in range(model.first_outgoing[task], model.first_outgoing[task + 1]):
            lag = model.outgoing[row]
            if model.lag_is_flow[lag] and position[model.lag_target[lag]] != NONE:
                high = min(high, position[model.lag_target[lag]] - 1)
        if low >= high:
            return
        target = low + self.random.below(high - low + 1)
        if target < place:
            copy_ints(self.order, target + 1, self.order, target, place - target)
        else:
            copy_ints(self.order, place, self.order, place + 1, target - place)
        self.order[target] = task

    @c_infallible
    def _set_policy(self) -> None:
        self.placer.policy.reset()
        copy_ints(self.placer.policy.price, 0, self.price, 0, self.model.pools)
        copy_ints(self.mirror.policy.price, 0, self.price, 0, self.model.pools)
        self.placer.policy.keeps_earlier = self.best.level_of(CHANGES) < self.level
        self.placer.policy.thrift = self.thrift
        self.mirror.policy.thrift = self.thrift

    @c_function
    def _place_forward(self, switches: Flag) -> Flag:
        placer = self.placer
        placer.options.take_all(self.order, self.length)
        placer.clear()
        for place in range(self.length):
            placer.add(self.order[place], 0, 0)
        if switches:
            self.genes.allow_switches(placer)
        return placer.place_in_order_of_time()

    @c_function
    def _tightened(self) -> float:
        """The child's fitness. Its order becomes that of its starts."""
        self._set_policy()
        if not self._place_forward(False):
            return 1e300
        fitness = self._rated()
        signature = self.child_signature
        copy_ints(self.first_order, 0, self.order, 0, self.length)
        if self._place_backward() and self._place_forward_again():
            again = self._rated()
            if again <= fitness:
                return again
        self.child_signature = signature
        copy_ints(self.order, 0, self.first_order, 0, self.length)
        return fitness

    @c_function
    def _place_backward(self) -> Flag:
        """Each task goes as late as it can without delaying the plan or, for other objectives, its case."""
        objectives = self.placer.solution.objectives
        mirror = self.mirror
        mirror.options.take_all(self.order, self.length)
        mirror.clear()
        for place in range(self.length - 1, -1, -1):
            task = self.order[place]
            floor = objectives.value(MAKESPAN) - objectives.case_end(self.model.case_of[task])
            mirror.add(
                task, -self.placer.at.end[task], 0 if self.best.ranking[self.level] == MAKESPAN else floor
            )
        sort_by(mirror.order, 0, self.length, mirror.key, self.spare)
        self.genes.allow_switches(mirror)
        return mirror.place_list(0)

    @c_function
    def _place_forward_again(self) -> Flag:
        """In the order of the backward pass, and with its teams if others lose time."""
        mirror = self.mirror
        for place in range(self.length):
            task = mirror.order[self.length - 1 - place]
            self.order[place] = task
            mirror.key[task] = -mirror.at.end[task]
        sort_by(self.order, 0, self.length, mirror.key, self.spare)
        if not self._place_forward(True):
            return False
        if self.placer.solution.objectives.value(MAKESPAN) <= mirror.solution.objectives.value(MAKESPAN):
            return True
        self.best.offer(self.placer.solution, False)
        self.placer.policy.guide.copy_all(mirror.at)
        self.placer.policy.follows = True
        return self._place_forward(False)

    @c_function
    def _rated(self) -> float:
        placer = self.placer
        self.best.offer(placer.solution, False)
        copy_ints(self.order, 0, placer.order, 0, self.length)
        sort_by(self.order, 0, self.length, placer.at.start, self.spare)
        objectives = placer.solution.objectives
        fitness: float = objectives.value(self.best.ranking[self.level])
        self.child_signature = self._signature()
        for level in range(self.level):
            fitness += 1e12 * max(0, objectives.value(self.best.ranking[level]) - self.best.value[level])
        return fitness + self.genes.slope()

    @c_infallible
    def _signature(self) -> Int:
        """No two members have the same. With many options, they must differ in those or in their value."""
        solution = self.placer.solution
        by_options = self.model.option_steps >= MANY_OPTION_STEPS
        traits = solution.in_run if by_options else solution.at.start
        signature: Int = 0
        if by_options:
            signature = solution.objectives.value(self.best.ranking[self.level]) & 0xFFFFFFFFFFFF
        for task in range(self.model.tasks):
            signature = (signature * 31 + traits[task] + 1) & 0xFFFFFFFFFFFF
        return signature

    @c_infallible
    def _admit(self, fitness: float) -> None:
        self.stale += 1
        if fitness < self.record:
            self.record = fitness
            self.stale = 0
        if self.stale > 70 * self.room:
            self.members = 0
            self.stale = 0
            self.record = 1e300
        member = self.members
        if member == self.room:
            first = self.random.below(self.room)
            member = first
            for step in range(self.room):
                other = (first + step) % self.room
                if self.signature[other] == self.child_signature:
                    if self.model.option_steps == 0:
                        return
                    member = other
                    break
                if self.fitness[other] > self.fitness[member]:
                    member = other
            if fitness > self.fitness[member]:
                return
        else:
            self.members += 1
        self.fitness[member] = fitness
        self.signature[member] = self.child_signature
        copy_ints(self.orders[member], 0, self.order, 0, self.length)
        copy_ints(self.prices[member], 0, self.price, 0, self.model.pools)
