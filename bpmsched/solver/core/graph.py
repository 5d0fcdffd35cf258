"""A solution seen as a disjunctive graph: only precedences, and the order of the tasks on each machine.

Each activity counts with one unit of one need, its machine. All else is left out, so what is found here
is only a proposal, which the placer then carries out under all rules.
"""

from bpmsched.solver.core.basics import NONE, sort_by
from bpmsched.solver.core.best import Best
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function, c_infallible, copy_ints
from bpmsched.solver.core.placements import Placements
from bpmsched.solver.core.placer import Placer

MOST_UNITS: Int = 30


@c_class
class ShopGraph:
    """Node `none` stands for no node. It ends at 0, and has no tail."""

    model: Model
    memory: Memory
    placer: Placer
    size: Int
    none: Int
    machines: Int
    first_unit: Ints  # By pool.
    pool_of: Ints  # By machine.
    front: Ints  # By machine: its first node.
    node_of: Ints  # By task. One that takes no time and follows just one node shares that node.

    # By node.
    task: Ints
    demand: Ints  # The number of the demand that its machine fills.
    release: Ints
    duration: Ints
    machine: Ints
    previous: Ints
    next: Ints
    first_before: Ints
    before: Ints
    first_after: Ints
    after: Ints
    end: Ints
    tail: Ints  # From its start to the end of all.
    position: Ints
    order: Ints  # Topological.
    first_changed: Int  # The range of the order that the last move touched.
    last_changed: Int
    mark: Ints
    stamp: Int
    spare: Ints

    # The order and machines that `keep` noted.
    kept_start: Ints
    kept_order: Ints
    kept_machine: Ints
    kept_duration: Ints

    def __init__(self, placer: Placer) -> None:
        model = self.model = placer.model
        memory = self.memory = Memory()
        self.placer = placer
        self.first_unit = memory.ints(model.pools + 1, 0)
        for pool in range(model.pools):
            units = 0 if model.is_stock[pool] else min(model.capacity[pool], MOST_UNITS)
            self.first_unit[pool + 1] = self.first_unit[pool] + units
        self.machines = self.first_unit[model.pools]
        self.pool_of = memory.ints(self.machines, 0)
        for pool in range(model.pools):
            for unit in range(self.first_unit[pool], self.first_unit[pool + 1]):
                self.pool_of[unit] = pool
        self.front = memory.ints(self.machines, 0)
        nodes = model.tasks + 2
        self.none = model.tasks
        self.node_of = memory.ints(nodes, 0)
        self.task = memory.ints(nodes, 0)
        self.demand = memory.ints(nodes, 0)
        self.release = memory.ints(nodes, 0)
        self.duration = memory.ints(nodes, 0)
        self.machine = memory.ints(nodes, 0)
        self.previous = memory.ints(nodes, 0)
        self.next = memory.ints(nodes, 0)
        self.first_before = memory.ints(nodes, 0)
        self.before = memory.ints(model.first_lag[model.tasks], 0)
        self.first_after = memory.ints(nodes, 0)
        self.after = memory.ints(model.first_lag[model.tasks], 0)
        self.end = memory.ints(nodes, 0)
        self.tail = memory.ints(nodes, 0)
        self.position = memory.ints(nodes, 0)
        self.order = memory.ints(nodes, 0)
        self.mark = memory.ints(nodes, 0)
        self.stamp = 0
        self.spare = memory.ints(nodes + self.machines, 0)
        self.kept_start = memory.ints(nodes, 0)
        self.kept_order = memory.ints(nodes, 0)
        self.kept_machine = memory.ints(nodes, 0)
        self.kept_duration = memory.ints(nodes, 0)

    @c_infallible
    def read(self, at: Placements) -> None:
        model = self.model
        self.size = 0
        arcs: Int = 0
        for task in range(model.tasks):
            self.node_of[task] = NONE
            if at.start[task] == NONE:
                continue
            node = self.size
            for lag in range(model.first_lag[task], model.first_lag[task + 1]):
                source = model.lag_source[lag]
                if (
                    model.lag_is_flow[lag]
                    and model.lag_from_end[lag]
                    and self.node_of[source] not in (NONE, self.none)
                ):
                    self.before[arcs] = self.node_of[source]
                    arcs += 1
            if (
                model.work_of[task] == NONE
                and model.shortest[task] == 0
                and arcs - self.first_before[node] <= 1
            ):
                self.node_of[task] = self.before[arcs - 1] if arcs > self.first_before[node] else self.none
                arcs = self.first_before[node]
                continue
            self.size += 1
            self.node_of[task] = node
            self.first_before[node + 1] = arcs
            self.task[node] = task
            self.release[node] = model.start_from[task]
            self.kept_start[node] = at.start[task]
            self.kept_duration[node] = model.shortest[task]
            if model.work_of[task] != NONE and not model.is_claim[model.work_of[task]]:
                self.kept_duration[node] = at.worked[task]
            self.kept_order[node] = node
        self._link_successors()
        sort_by(self.kept_order, 0, self.size, self.kept_start, self.spare)
        self._name_machines(at)
        self.go_back()

    @c_infallible
    def _link_successors(self) -> None:
        for node in range(self.size + 1):
            self.first_after[node] = 0
        for arc in range(self.first_before[self.size]):
            self.first_after[self.before[arc]] += 1
        for node in range(self.size):
            self.first_after[node + 1] += self.first_after[node]
        for node in range(self.size):
            for arc in range(self.first_before[node], self.first_before[node + 1]):
                self.first_after[self.before[arc]] -= 1
                self.after[self.first_after[self.before[arc]]] = node

    @c_infallible
    def _name_machines(self, at: Placements) -> None:
        """Each node gets the unit of its pool that has been idle longest."""
        model = self.model
        idle_from = self.spare
        for unit in range(self.machines):
            idle_from[unit] = 0
        for place in range(self.size):
            node = self.kept_order[place]
            task = self.task[node]
            self.kept_machine[node] = NONE
            work = model.work_of[task]
            if (
                work == NONE
                or model.is_claim[work]
                or model.main_demand[work] == NONE
                or at.worked[task] == 0
            ):
                continue
            self.demand[node] = model.main_demand[work]
            pool = at.slot_pool[
                model.first_slot[task] + model.slot_offset[model.first_demand[work] + self.demand[node]]
            ]
            chosen = self.first_unit[pool]
            for unit in range(self.first_unit[pool], self.first_unit[pool + 1]):
                if idle_from[unit] < idle_from[chosen]:
                    chosen = unit
            if idle_from[chosen] <= at.start[task]:
                self.kept_machine[node] = chosen
                idle_from[chosen] = at.end[task]

    @c_infallible
    def keep(self) -> None:
        copy_ints(self.kept_order, 0, self.order, 0, self.size)
        copy_ints(self.kept_machine, 0, self.machine, 0, self.size)
        copy_ints(self.kept_duration, 0, self.duration, 0, self.size)
        for node in range(self.size):
            self.kept_start[node] = self.end[node] - self.duration[node]

    @c_infallible
    def go_back(self) -> None:
        """To what was kept. The ends and tails are left to be computed."""
        copy_ints(self.order, 0, self.kept_order, 0, self.size)
        copy_ints(self.machine, 0, self.kept_machine, 0, self.size)
        copy_ints(self.duration, 0, self.kept_duration, 0, self.size)
        for unit in range(self.machines):
            self.front[unit] = self.none
        for place in range(self.size - 1, -1, -1):
            node = self.order[place]
            self.position[node] = place
            self.previous[node] = self.none
            self.next[node] = self.none
            if self.machine[node] != NONE:
                self._link(node, self.machine[node], self.none)
        self.first_changed = 0
        self.last_changed = self.size - 1

    @c_function
    def carry_out(self, best: Best) -> None:
        """Places all tasks in the order and on the machines that were kept."""
        model = self.model
        placer = self.placer
        for task in range(model.tasks):
            placer.solution.in_run[task] = 0 if self.node_of[task] == NONE else 1
        placer.clear()
        placer.policy.reset()
        placer.policy.follows = True
        guide = placer.policy.guide
        for slot in range(model.slots):
            guide.slot_pool[slot] = NONE
        for task in range(model.tasks):
            node = self.node_of[task]
            if node == NONE or placer.solution.is_claim(task):
                continue
            placer.add(task, 0 if node == self.none else self.kept_start[node], 0)
            if model.work_of[task] != NONE and self.kept_machine[node] != NONE:
                slot = (
                    model.first_slot[task]
                    + model.slot_offset[model.first_demand[model.work_of[task]] + self.demand[node]]
                )
                guide.slot_pool[slot] = self.pool_of[self.kept_machine[node]]
                guide.slot_units[slot] = 1
        placer.sort()
        if placer.place_in_order_of_time():
            best.offer(placer.solution, False)

    @c_infallible
    def ready(self, node: Int) -> Int:
        """By its case alone."""
        time = self.release[node]
        for arc in range(self.first_before[node], self.first_before[node + 1]):
            time = max(time, self.end[self.before[arc]])
        return time

    @c_infallible
    def rest(self, node: Int) -> Int:
        """The longest tail of those that follow it in its case."""
        time: Int = 0
        for arc in range(self.first_after[node], self.first_after[node + 1]):
            time = max(time, self.tail[self.after[arc]])
        return time

    @c_infallible
    def move(self, node: Int, machine: Int, left: Int) -> Flag:
        """Puts the node behind `left` on the machine, unless that closes a cycle."""
        old_machine = self.machine[node]
        old_left = self.previous[node]
        self._unlink(node)
        self._link(node, machine, left)
        right = self.next[node]
        self.first_changed = self.position[node]
        self.last_changed = self.position[node]
        is_acyclic = True
        if left != self.none and self.position[left] > self.position[node]:
            is_acyclic = self._shift_behind(node, left)
        elif right != self.none and self.position[right] < self.position[node]:
            is_acyclic = self._shift_before(node, right)
        if not is_acyclic:
            self._unlink(node)
            self._link(node, old_machine, old_left)
        return is_acyclic

    @c_infallible
    def _unlink(self, node: Int) -> None:
        if self.previous[node] == self.none:
            self.front[self.machine[node]] = self.next[node]
        self.next[self.previous[node]] = self.next[node]
        self.previous[self.next[node]] = self.previous[node]

    @c_infallible
    def _link(self, node: Int, machine: Int, left: Int) -> None:
        right = self.front[machine] if left == self.none else self.next[left]
        if left == self.none:
            self.front[machine] = node
        self.machine[node] = machine
        self.previous[node] = left
        self.next[node] = right
        self.next[left] = node
        self.previous[right] = node

    @c_infallible
    def _shift_behind(self, node: Int, left: Int) -> Flag:
        """Mends the order: the node, and all that follow from it, go behind `left`."""
        first = self.position[node]
        last = self.position[left]
        self.stamp += 1
        self.mark[node] = self.stamp
        for place in range(first + 1, last + 1):
            other = self.order[place]
            follows = self.mark[self.previous[other]] == self.stamp
            for arc in range(self.first_before[other], self.first_before[other + 1]):
                follows = follows or self.mark[self.before[arc]] == self.stamp
            if follows:
                self.mark[other] = self.stamp
        if self.mark[left] == self.stamp:
            return False
        self._partition(first, last, False)
        return True

    @c_infallible
    def _shift_before(self, node: Int, right: Int) -> Flag:
        """Mends the order: the node, and all that lead to it, go before `right`."""
        first = self.position[right]
        last = self.position[node]
        self.stamp += 1
        self.mark[node] = self.stamp
        for place in range(last - 1, first - 1, -1):
            other = self.order[place]
            leads = self.mark[self.next[other]] == self.stamp
            for arc in range(self.first_after[other], self.first_after[other + 1]):
                leads = leads or self.mark[self.after[arc]] == self.stamp
            if leads:
                self.mark[other] = self.stamp
        if self.mark[right] == self.stamp:
            return False
        self._partition(first, last, True)
        return True

    @c_infallible
    def _partition(self, first: Int, last: Int, marked_first: Flag) -> None:
        filled = first
        waiting: Int = 0
        for place in range(first, last + 1):
            node = self.order[place]
            if (self.mark[node] == self.stamp) == marked_first:
                self.order[filled] = node
                filled += 1
            else:
                self.spare[waiting] = node
                waiting += 1
        copy_ints(self.order, filled, self.spare, 0, waiting)
        for place in range(first, last + 1):
            self.position[self.order[place]] = place
        self.first_changed = first
        self.last_changed = last
