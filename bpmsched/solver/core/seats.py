"""The seats of each task, and the machines that can take them.

A machine is one unit of a pool, and may be a person. A seat is one unit of a need that works.
"""

from bpmsched.solver.core.basics import NONE
from bpmsched.solver.core.graph import MOST_UNITS
from bpmsched.solver.core.model import WORKS, Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_infallible

MOST_SEATS_OF_A_NEED: Int = 4


@c_class
class Seats:
    """The main seat of a task has the task's number. Large needs and large pools get no seats."""

    model: Model
    memory: Memory
    size: Int
    machines: Int
    first_machine: Ints  # By pool.
    pool_of: Ints  # By machine.

    # By seat.
    task: Ints
    demand: Ints  # `NONE` for a task without seats.
    further: Ints  # The next seat of its task.

    # By demand: the pools of all its modes, and how long each takes.
    first_choice: Ints
    choice_pool: Ints
    choice_pace: Ints

    def __init__(self, model: Model) -> None:
        self.model = model
        memory = self.memory = Memory()
        self.first_machine = memory.ints(model.pools + 1, 0)
        for pool in range(model.pools):
            units = 0 if model.is_stock[pool] or model.capacity[pool] > MOST_UNITS else model.capacity[pool]
            self.first_machine[pool + 1] = self.first_machine[pool] + units
        self.machines = self.first_machine[model.pools]
        self.pool_of = memory.ints(self.machines, 0)
        for pool in range(model.pools):
            for machine in range(self.first_machine[pool], self.first_machine[pool + 1]):
                self.pool_of[machine] = pool
        rows: Int = 0
        for work in range(model.works):
            for mode in range(model.first_mode[work], model.first_mode[work + 1]):
                for number in range(model.first_demand[work + 1] - model.first_demand[work]):
                    rows = max(rows, model.list_stop[model.first_list[mode] + number])
        self.first_choice = memory.ints(model.first_demand[model.works] + 1, 0)
        self.choice_pool = memory.ints(rows, 0)
        self.choice_pace = memory.ints(rows, 0)
        listed_for = memory.ints(model.pools, NONE)
        for work in range(model.works):
            for demand in range(model.first_demand[work], model.first_demand[work + 1]):
                self._list_choices(work, demand, listed_for)
        most = model.tasks + MOST_SEATS_OF_A_NEED * model.slots
        self.task = memory.ints(most, 0)
        self.demand = memory.ints(most, NONE)
        self.further = memory.ints(most, NONE)
        self.size = model.tasks
        for task in range(model.tasks):
            self.task[task] = task
            if model.work_of[task] != NONE:
                self._seat(task, model.work_of[task])

    @c_infallible
    def _list_choices(self, work: Int, demand: Int, listed_for: Ints) -> None:
        model = self.model
        filled = self.first_choice[demand]
        for mode in range(model.first_mode[work], model.first_mode[work + 1]):
            own = model.first_list[mode] + demand - model.first_demand[work]
            for row in range(model.list_start[own], model.list_stop[own]):
                pool = model.candidate[row]
                if listed_for[pool] != demand:
                    listed_for[pool] = demand
                    self.choice_pool[filled] = pool
                    self.choice_pace[filled] = model.mode_duration[mode]
                    filled += 1
        self.first_choice[demand + 1] = filled

    @c_infallible
    def _seat(self, task: Int, work: Int) -> None:
        model = self.model
        main = NONE
        for demand in range(model.first_demand[work], model.first_demand[work + 1]):
            if self._has_seats(demand) and (
                main == NONE or self._rank(work, demand) > self._rank(work, main)
            ):
                main = demand
        self.demand[task] = main
        for demand in range(model.first_demand[work], model.first_demand[work + 1]):
            if not self._has_seats(demand):
                continue
            for _ in range(1 if demand == main else 0, model.count[demand]):
                self.task[self.size] = task
                self.demand[self.size] = demand
                self.further[self.size] = self.further[task]
                self.further[task] = self.size
                self.size += 1

    @c_infallible
    def _has_seats(self, demand: Int) -> Flag:
        for choice in range(self.first_choice[demand], self.first_choice[demand + 1]):
            if self.model.capacity[self.choice_pool[choice]] > MOST_UNITS:
                return False
        return self.model.kind[demand] == WORKS and 0 < self.model.count[demand] <= MOST_SEATS_OF_A_NEED

    @c_infallible
    def _rank(self, work: Int, demand: Int) -> Int:
        """The main seat is where batches form, or else where changeovers are."""
        model = self.model
        rank: Int = 1 if demand - model.first_demand[work] == model.main_demand[work] else 0
        for choice in range(self.first_choice[demand], self.first_choice[demand + 1]):
            if model.families.batch_size[self.choice_pool[choice]] > 1:
                return 3
            if model.families.has_changeovers(self.choice_pool[choice]):
                rank = 2
        return rank

    @c_infallible
    def pace(self, seat: Int, pool: Int) -> Int:
        """The least time that the task takes with the pool in that seat, or `NONE` if it is no candidate."""
        demand = self.demand[seat]
        for choice in range(self.first_choice[demand], self.first_choice[demand + 1]):
            if self.choice_pool[choice] == pool:
                return self.choice_pace[choice]
        return NONE
