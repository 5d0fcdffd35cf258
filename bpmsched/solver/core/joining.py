"""The batch that a task tries to join: when it runs, and which resources have room in it."""

from bpmsched.solver.core.basics import NEVER, NONE
from bpmsched.solver.core.candidates import Candidates
from bpmsched.solver.core.loads import LoadLedger
from bpmsched.solver.core.model import WORKS, Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function
from bpmsched.solver.core.queues import Queues


@c_class
class Joining:
    model: Model
    memory: Memory
    loads: LoadLedger
    queues: Queues
    task: Int
    needed_until: Int  # What the task holds must be free until then.
    start: Int  # `NONE` while no batch is tried.
    end: Int
    worked: Int
    must_join: Ints  # By demand: enough of its candidates have such a batch, so no other will do.

    def __init__(self, loads: LoadLedger) -> None:
        model = self.model = loads.model
        self.memory = Memory()
        self.loads = loads
        self.queues = loads.queues
        self.start = NONE
        self.must_join = self.memory.ints(model.first_demand[model.works], 0)

    @c_function
    def aim_at(self, demand: Int, pool: Int, row: Int, candidates: Candidates) -> Flag:
        """The working load that begins in the row. Tells whether it has room for the task."""
        model = self.model
        other = self.queues.task_in(pool, row)
        self.start = self.loads.at.start[other]
        self.end = self.loads.at.end[other]
        self.worked = self.loads.at.worked[other]
        if not self.has_room(demand, pool):
            return False
        for number in range(candidates.demands):
            demand = model.first_demand[model.work_of[self.task]] + number
            found: Int = 0
            for each in range(candidates.first[number], candidates.first[number + 1]):
                found += candidates.most[each] > 0 and self.has_room(demand, candidates.pool[each])
            self.must_join[demand] = found >= model.count[demand]
        return True

    @c_function
    def has_room(self, demand: Int, pool: Int) -> Flag:
        """Whether the pool has a batch with those times, of the task's family, and not yet full."""
        model = self.model
        queues = self.queues
        if self.start == NONE or model.families.batch_size[pool] == 1 or model.kind[demand] != WORKS:
            return False
        row = queues.next_work(pool, queues.first_from(pool, self.start))
        if row == NONE or queues.starts[pool][row] != self.start:
            return False
        other = queues.task_in(pool, row)
        stop = queues.load_stop(pool, row)
        if stop - row >= model.families.batch_size[pool]:
            return False
        if model.families.batch_family(pool, other) != model.families.batch_family(pool, self.task):
            return False
        if self.loads.at.end[other] != self.end or self.loads.at.worked[other] != self.worked:
            return False
        if model.is_held[demand]:
            until: Int = 0
            for member in range(row, stop):
                until = max(until, queues.until[queues.slots[pool][member]])
            if self.loads.timelines.first_excess(pool, until, self.needed_until, 0) != NEVER:
                return False
        # If it pauses only for this resource, a task that ends with it has the same stretches.
        calendars = self.loads.changeovers.calendars
        return calendars.working_time(model.calendar_of[pool], self.start, self.end) == self.worked
