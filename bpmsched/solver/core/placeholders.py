"""Bookings that keep the places of the earlier plan free until their tasks are placed."""

from bpmsched.solver.core.basics import NEVER, NONE
from bpmsched.solver.core.loads import LoadLedger
from bpmsched.solver.core.model import GIVES, TAKES, Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function, c_infallible
from bpmsched.solver.core.placements import Placements
from bpmsched.solver.core.timelines import Timelines


@c_class
class Placeholders:
    """Whatever fits beside them is valid without them, but for faults in batches and changeovers."""

    model: Model
    memory: Memory
    timelines: Timelines
    loads: LoadLedger
    count: Int
    is_booked: Ints  # By task.

    # By slot. They are empty if there is no earlier plan.
    pool: Ints
    amount: Ints
    until: Ints

    def __init__(self, loads: LoadLedger) -> None:
        model = self.model = loads.model
        memory = self.memory = Memory()
        self.timelines = loads.timelines
        self.loads = loads
        self.count = 0
        self.is_booked = memory.ints(model.tasks, 0)
        slots = model.slots if model.has_earlier_plan else 0
        self.pool = memory.ints(slots, NONE)
        self.amount = memory.ints(slots, 0)
        self.until = memory.ints(slots, 0)

    @c_infallible
    def forget(self) -> None:
        """The timelines have been cleared."""
        if self.count > 0:
            for task in range(self.model.tasks):
                self.is_booked[task] = 0
        self.count = 0

    @c_function
    def book(self, task: Int, team: Placements, end: Int, worked: Int, alone: Int) -> None:
        """Holds and takes last for as long as they did in the earlier plan."""
        model = self.model
        self.loads.at.copy_task(task, team, task)
        self.loads.at.start[task] = model.was_start[task]
        self.loads.at.end[task] = end
        self.loads.at.worked[task] = worked
        self.loads.at.alone[task] = alone
        work = model.work_of[task]
        hold = model.first_hold[task]
        for demand in range(model.first_demand[work], model.first_demand[work + 1]):
            until = end
            if model.is_held[demand]:
                until = max(end, self._earlier_release(hold))
                hold += 1
            elif model.kind[demand] == TAKES:
                until = NEVER if model.for_good[demand] else self._earlier_end(model.case_of[task], True)
            first = model.first_slot[task] + model.slot_offset[demand]
            for slot in range(first, first + model.slot_count[demand]):
                self.pool[slot] = NONE if model.kind[demand] == GIVES else team.slot_pool[slot]
                self.amount[slot] = team.slot_units[slot] * model.amount[demand]
                self.until[slot] = until
        self._change(task, 1)

    @c_function
    def release(self, first: Int, stop: Int) -> None:
        """Those of a range of tasks."""
        if self.count > 0:
            for task in range(first, stop):
                if self.is_booked[task]:
                    self._change(task, -1)

    @c_function
    def _change(self, task: Int, sign: Int) -> None:
        start = self.model.was_start[task]
        self.is_booked[task] += sign
        self.count += sign
        if self.model.has_pool_rules:
            self.loads.book(task, sign)
        for slot in range(self.model.first_slot[task], self.model.first_slot[task + 1]):
            pool = self.pool[slot]
            if pool == NONE:
                continue
            if not self.model.has_rules[pool]:
                self.timelines.book(pool, start, self.until[slot], sign * self.amount[slot])
            elif sign > 0 and self.until[slot] > self.loads.at.end[task]:
                self.loads.hold(slot, self.until[slot])

    @c_infallible
    def _earlier_release(self, hold: Int) -> Int:
        model = self.model
        time = NEVER
        for row in range(model.first_releaser[hold], model.first_releaser[hold + 1]):
            if model.was_start[model.releaser[row]] != NONE:
                time = min(time, model.was_start[model.releaser[row]])
        return time if time < NEVER else self._earlier_end(model.case_of[model.hold_task[hold]], False)

    @c_infallible
    def _earlier_end(self, case: Int, of_gives: Flag) -> Int:
        """Of the case's last activity, or of its last that gives to a stock."""
        model = self.model
        end: Int = 0
        for task in range(model.first_task[case], model.first_task[case + 1]):
            if model.was_start[task] == NONE:
                continue
            counts = not of_gives
            work = model.work_of[task]
            for demand in range(model.first_demand[work], model.first_demand[work + 1]):
                counts = counts or model.kind[demand] == GIVES
            if counts:
                end = max(end, model.was_start[task] + model.shortest[task])
        return end
