"""Books the resources that have changeovers, batches, rests or caps, a whole load at a time."""

from bpmsched.solver.core.basics import NONE
from bpmsched.solver.core.calendars import Calendars
from bpmsched.solver.core.caps import CapLedger
from bpmsched.solver.core.changeovers import Changeovers
from bpmsched.solver.core.model import WORKS, Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function, c_infallible
from bpmsched.solver.core.objectives import Objectives
from bpmsched.solver.core.placements import Placements
from bpmsched.solver.core.queues import Queues
from bpmsched.solver.core.rest_ledger import RestLedger
from bpmsched.solver.core.rests import RestFinder
from bpmsched.solver.core.timelines import Timelines


@c_class
class LoadLedger:
    """Around each change, the load and the changeover after it are taken off the books and put on again.

    Taking a task out can break these rules too, so what is broken is counted, and a move is judged by that.
    """

    model: Model
    memory: Memory
    at: Placements  # Of what it has booked, which may be a placeholder.
    timelines: Timelines
    objectives: Objectives
    queues: Queues
    changeovers: Changeovers
    caps: CapLedger
    rests: RestLedger
    short_gaps: Int
    needless_waits: Int  # Tasks that take longer than they would alone, though no batch of theirs does.
    reasons: Ints  # By task: its batches in which some member needs all the time.

    def __init__(
        self, model: Model, timelines: Timelines, objectives: Objectives, calendars: Calendars
    ) -> None:
        self.model = model
        self.memory = Memory()
        self.at = Placements(model)
        self.timelines = timelines
        self.objectives = objectives
        self.queues = Queues(model)
        self.changeovers = Changeovers(self.queues, calendars)
        self.caps = CapLedger(self.at, calendars)
        self.rests = RestLedger(RestFinder(self.changeovers))
        self.reasons = self.memory.ints(model.tasks if model.has_pool_rules else 0, 0)

    @c_function
    def clear(self) -> None:
        self.short_gaps = 0
        self.needless_waits = 0
        self.queues.clear()
        self.caps.clear()
        self.rests.clear()
        for task in range(self.model.tasks):
            self.reasons[task] = 0

    @c_function
    def faults(self) -> Int:
        return self.short_gaps + self.needless_waits + self.caps.faults + self.rests.faults()

    @c_infallible
    def is_stretched(self, task: Int) -> Flag:
        return self.at.worked[task] > self.at.alone[task]

    @c_infallible
    def shares_a_batch(self, task: Int) -> Flag:
        return self.mate(task, 0) != NONE

    @c_infallible
    def mate(self, task: Int, nth: Int) -> Int:
        """Another member of the batches of a placed task, or `NONE` if it has no more."""
        queues = self.queues
        start = self.at.start[task]
        for slot in range(self.model.first_slot[task], self.model.first_slot[task + 1]):
            pool = self.at.slot_pool[slot]
            if pool == NONE or self.model.families.batch_size[pool] == 1 or start == self.at.end[task]:
                continue
            row = queues.next_work(pool, queues.first_from(pool, start))
            if row == NONE or queues.starts[pool][row] != start:
                continue
            for member in range(row, queues.load_stop(pool, row)):
                if queues.task_in(pool, member) != task:
                    if nth == 0:
                        return queues.task_in(pool, member)
                    nth -= 1
        return NONE

    @c_infallible
    def is_at_fault(self, task: Int) -> Flag:
        """Whether the placed task waits for a member that its batch has lost."""
        return self.is_stretched(task) and self.reasons[task] == 0

    @c_function
    def book(self, task: Int, sign: Int) -> None:
        """Adds a task as it stands in `at`, or with the sign -1 takes it out."""
        model = self.model
        start = self.at.start[task]
        takes_time = start < self.at.end[task]
        if self.is_stretched(task):
            self.needless_waits += sign
        for demand in range(
            model.first_demand[model.work_of[task]], model.first_demand[model.work_of[task] + 1]
        ):
            first = model.first_slot[task] + model.slot_offset[demand]
            works = model.kind[demand] == WORKS
            for slot in range(first, first + model.slot_count[demand]):
                pool = self.at.slot_pool[slot]
                if pool == NONE or not model.has_rules[pool]:
                    continue
                if works and not takes_time:
                    self.objectives.add_work(pool, sign, 0)
                if not (takes_time or model.is_held[demand]):
                    continue
                self._book_around(pool, start, -1)
                if sign > 0:
                    self.queues.describe(
                        slot, task, self.at.end[task], self.at.end[task], works and takes_time
                    )
                    self.queues.insert(pool, slot, start)
                else:
                    self.queues.delete(pool, self.queues.row_of(pool, slot, start))
                self._book_around(pool, start, 1)

    @c_function
    def hold(self, slot: Int, until: Int) -> None:
        if self.queues.until[slot] != until:
            start = self.at.start[self.queues.task[slot]]
            self._book_around(self.at.slot_pool[slot], start, -1)
            self.queues.until[slot] = until
            self._book_around(self.at.slot_pool[slot], start, 1)

    @c_function
    def _book_around(self, pool: Int, start: Int, sign: Int) -> None:
        queues = self.queues
        row = queues.first_from(pool, start)
        while row < queues.size[pool] and queues.starts[pool][row] == start:
            self._book_load(pool, row, sign)
            row = queues.load_stop(pool, row)
        row = queues.next_work(pool, row)
        if row != NONE:
            self._book_changeover(pool, row, sign)

    @c_function
    def _book_load(self, pool: Int, row: Int, sign: Int) -> None:
        queues = self.queues
        start = queues.starts[pool][row]
        until = start
        busy_until = start
        for member in range(row, queues.load_stop(pool, row)):
            until = max(until, queues.until[queues.slots[pool][member]])
            busy_until = max(busy_until, queues.busy_until(pool, member))
        self.timelines.book(pool, start, until, sign)
        self.rests.note_change(pool, start, busy_until, queues.works(pool, row))
        if queues.works(pool, row):
            task = queues.task_in(pool, row)
            self.objectives.add_work(pool, sign, self.at.worked[task])
            self.caps.book_work(pool, task, sign)
            self._book_changeover(pool, row, sign)
            if self.model.families.batch_size[pool] > 1:
                self._book_reasons(pool, row, sign)

    @c_function
    def _book_changeover(self, pool: Int, row: Int, sign: Int) -> None:
        time = self.changeovers.time_before(pool, row)
        if time == 0:
            return
        since = self.changeovers.opens_before(pool, row)
        start = self.queues.starts[pool][row]
        if self.changeovers.done_by(pool, since, time) > start:
            self.short_gaps += sign
        self.objectives.add_time(pool, sign * time)
        self.caps.book_at(pool, start, sign * time)
        self.rests.note_change(pool, min(start, self.queues.free_from(pool, row)), start, False)

    @c_infallible
    def _book_reasons(self, pool: Int, row: Int, sign: Int) -> None:
        stop = self.queues.load_stop(pool, row)
        has_reason = False
        for member in range(row, stop):
            has_reason = has_reason or not self.is_stretched(self.queues.task_in(pool, member))
        if not has_reason:
            return
        for member in range(row, stop):
            task = self.queues.task_in(pool, member)
            if self.is_stretched(task):
                self.needless_waits -= self.reasons[task] == 0
                self.reasons[task] += sign
                self.needless_waits += self.reasons[task] == 0

    def planned_rests(self) -> list[tuple[int, int, int]]:
        """The rota, the pool and the start of each."""
        model = self.model
        finder = self.rests.finder
        found = []
        for rota in range(model.rotas):
            last_day = finder.series.number_at(
                model.rest_days[rota], max(model.now, self.objectives.latest[1])
            )
            for day in range(last_day + 1):
                finder.find(rota, day)
                for rester in range(model.first_rester[rota], model.first_rester[rota + 1]):
                    if finder.start[rester] != NONE:
                        found.append((rota, model.rester_pool[rester], finder.start[rester]))
        return found
