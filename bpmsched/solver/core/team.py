"""The team that is being tried for a task: who is in it, how long it takes, and what it costs."""

from bpmsched.solver.core.basics import NEVER, NONE
from bpmsched.solver.core.candidates import Candidates
from bpmsched.solver.core.clearance import Clearance
from bpmsched.solver.core.joining import Joining
from bpmsched.solver.core.model import FASTEST, SLOWEST, TAKES, WORKS, Model
from bpmsched.solver.core.native import Int, Ints, Memory, c_class, c_function, c_infallible
from bpmsched.solver.core.policy import Policy


@c_class
class Team:
    model: Model
    memory: Memory
    policy: Policy
    pool: Ints  # In the layout of the task's slots.
    units: Ints
    price: Int
    alone: Int  # Its duration outside a batch.
    duration: Int
    end: Int
    changeover: Int  # What it adds to those of its members.

    def __init__(self, policy: Policy) -> None:
        model = self.model = policy.model
        self.memory = Memory()
        self.policy = policy
        widest: Int = 0
        for task in range(model.tasks):
            widest = max(widest, model.first_slot[task + 1] - model.first_slot[task])
        self.pool = self.memory.ints(widest, NONE)
        self.units = self.memory.ints(widest, 0)

    @c_infallible
    def take(self, candidates: Candidates, work: Int, usual_duration: Int) -> None:
        """Those that have been matched."""
        model = self.model
        self.price = 0
        paced: Int = 0
        total: Int = 0
        slowest: Int = 0
        fastest = NEVER
        for number in range(candidates.demands):
            demand = model.first_demand[work] + number
            slot = model.slot_offset[demand]
            for place in range(candidates.first[number], candidates.first[number + 1]):
                each = candidates.order[place]
                units = candidates.taken[each]
                if units == 0:
                    continue
                self.pool[slot] = candidates.pool[each]
                self.units[slot] = units
                slot += 1
                if model.kind[demand] < TAKES:
                    self.price += units * self.policy.price[candidates.pool[each]]
                if candidates.pace[each] != NONE:
                    paced += units
                    total += units * candidates.pace[each]
                    slowest = max(slowest, candidates.pace[each])
                    fastest = min(fastest, candidates.pace[each])
            for unused in range(slot, model.slot_offset[demand] + model.slot_count[demand]):
                self.pool[unused] = NONE
        if paced == 0:
            self.duration = usual_duration
        elif model.aggregate[work] == SLOWEST:
            self.duration = slowest
        elif model.aggregate[work] == FASTEST:
            self.duration = fastest
        else:
            self.duration = (total + paced - 1) // paced
        self.alone = self.duration

    @c_function
    def unshared_time(self, work: Int, start: Int, joining: Joining, clearance: Clearance) -> Int:
        """Its changeovers and new batches. `NEVER` if it misses the batch that it is to join."""
        model = self.model
        self.changeover = 0
        new_batches: Int = 0
        has_joined = False
        for demand in range(model.first_demand[work], model.first_demand[work + 1]):
            for slot in range(
                model.slot_offset[demand], model.slot_offset[demand] + model.slot_count[demand]
            ):
                pool = self.pool[slot]
                if pool == NONE or model.kind[demand] != WORKS or not model.has_rules[pool]:
                    continue
                if joining.has_room(demand, pool):
                    has_joined = True
                    self.price -= self.policy.price[pool]
                else:
                    self.changeover += max(0, clearance.added_changeover(pool, start))
                    new_batches += model.families.batch_size[pool] > 1
        if joining.start != NONE and not (has_joined and self.end == joining.end and self.alone > 0):
            return NEVER
        return self.changeover + new_batches * self.duration
