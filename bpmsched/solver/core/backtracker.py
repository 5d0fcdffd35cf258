"""Finds the earlier task of a list that a later one shows to be placed wrongly, and what it must ask for."""

from bpmsched.solver.core.basics import NEVER, NONE, Random
from bpmsched.solver.core.model import TAKES, Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_infallible
from bpmsched.solver.core.placements import Placements
from bpmsched.solver.core.solution import Solution


@c_class
class Backtracker:
    """How long a hold or a take lasts is known only once its case is complete.

    So it is first given just the time of its own task. If it then turns out to run into a booking, it is
    placed again, and asks for the time up to there. That way a case can go into a gap among others.
    """

    model: Model
    memory: Memory
    solution: Solution
    at: Placements
    random: Random
    order: Ints  # The placer's list.
    size: Int
    is_cautious: Flag  # Holds and takes ask for all time to come, and so never have to be placed again.

    # By task: its place in the list, and what has been learnt of it.
    position: Ints
    start_floor: Ints
    end_floor: Ints
    needed_until: Ints
    scratch: Ints

    def __init__(self, solution: Solution, random: Random) -> None:
        model = self.model = solution.model
        memory = self.memory = Memory()
        self.solution = solution
        self.at = solution.at
        self.random = random
        self.order = memory.ints(model.tasks, 0)
        self.size = 0
        self.is_cautious = False
        self.position = memory.ints(model.tasks, 0)
        self.start_floor = memory.ints(model.tasks, 0)
        self.end_floor = memory.ints(model.tasks, 0)
        self.needed_until = memory.ints(model.tasks, 0)
        self.scratch = memory.ints(model.tasks, 0)

    @c_infallible
    def first_to_move(self, task: Int) -> Int:
        """From where in the list to place again: `NEVER` if all is well, `NONE` if nothing would help."""
        model = self.model
        at = self.at
        again = NEVER
        for row in range(model.first_outgoing[task], model.first_outgoing[task + 1]):
            lag = model.outgoing[row]
            target = model.lag_target[lag]
            if at.start[target] == NONE or self.is_lifted(lag):
                continue
            time = (at.end[task] if model.lag_from_end[lag] else at.start[task]) + model.lag[lag]
            if time <= (at.end[target] if model.lag_to_end[lag] else at.start[target]):
                continue
            if target == task or not self._is_listed(target):
                return NONE
            floors = self.end_floor if model.lag_to_end[lag] else self.start_floor
            floors[target] = max(floors[target], time)
            again = min(again, self.position[target])
        case = model.case_of[task]
        if again != NEVER or self.solution.missing[case] > 0:
            return again
        if self.solution.objectives.case_end(case) < model.case_end_from[case]:
            again = self._put_off_end(case)
        if again == NEVER and model.is_entangled[case]:
            return self._lengthen_claims(case)
        return again

    @c_infallible
    def mend_fault(self, task: Int) -> Int:
        """Holds that are longer than they have asked for go first. Else the task starts a little later."""
        model = self.model
        case = model.case_of[task]
        again = NEVER
        for hold in range(
            model.first_hold[model.first_task[case]], model.first_hold[model.first_task[case + 1]]
        ):
            holder = model.hold_task[hold]
            if not (self.solution.is_placed(holder) and self._is_listed(holder)):
                continue
            until = self.solution.held_until[hold]
            pool = self.at.slot_pool[model.first_slot[holder] + model.slot_offset[model.hold_demand[hold]]]
            is_longer = max(self.needed_until[holder], self.at.end[holder]) < until < NEVER
            if is_longer and (model.slot_count[model.hold_demand[hold]] != 1 or model.has_rules[pool]):
                self.needed_until[holder] = until
                again = min(again, self.position[holder])
        if again != NEVER:
            return again
        if model.work_of[task] == NONE:
            return NONE
        waited = self.at.start[task] - model.start_from[task]
        step = self.at.worked[task] + min(waited, self.random.up_to(8 * model.typical_duration))
        self.start_floor[task] = self.at.start[task] + 1 + self.random.up_to(step)
        return self.position[task]

    @c_infallible
    def _put_off_end(self, case: Int) -> Int:
        """Delays the activity that has the longest timers after it, as far as the case ends too soon."""
        model = self.model
        at = self.at
        chosen = NONE
        chosen_floor: Int = 0
        least_delay = NEVER
        for task in range(model.first_task[case + 1] - 1, model.first_task[case] - 1, -1):
            if at.start[task] == NONE:
                continue
            # The time that timers alone keep the case open after the task's end.
            after: Int = 0
            for row in range(model.first_outgoing[task], model.first_outgoing[task + 1]):
                lag = model.outgoing[row]
                timer = model.lag_target[lag]
                if model.work_of[timer] == NONE and at.start[timer] != NONE:
                    head_start = 0 if model.lag_from_end[lag] else at.end[task] - at.start[task]
                    after = max(after, self.scratch[timer] + model.shortest[timer] - head_start)
            self.scratch[task] = after
            floor = model.case_end_from[case] - after
            if model.work_of[task] != NONE and self._is_listed(task) and floor <= model.end_by[task]:
                delay = floor - at.end[task]
                if 0 < delay < least_delay and at.start[task] + delay <= model.start_by[task]:
                    chosen = task
                    chosen_floor = floor
                    least_delay = delay
        if chosen == NONE:
            return NEVER
        self.end_floor[chosen] = chosen_floor
        return self.position[chosen]

    @c_infallible
    def _lengthen_claims(self, case: Int) -> Int:
        """Tests the holds and takes of a complete case. Those that overload a pool ask for more time."""
        model = self.model
        again = NEVER
        is_overloaded = False
        for task in range(model.first_task[case], model.first_task[case + 1]):
            work = model.work_of[task]
            if work == NONE or self.at.start[task] == NONE:
                continue
            hold = model.first_hold[task]
            for demand in range(model.first_demand[work], model.first_demand[work + 1]):
                if model.is_held[demand]:
                    until = self.solution.held_until[hold]
                    hold += 1
                    if self._first_overload(task, demand, self.at.end[task], until) == NEVER:
                        continue
                elif model.kind[demand] == TAKES:
                    until = self._first_overload(task, demand, self.at.start[task], NEVER) + 1
                    if until > NEVER:
                        continue
                else:
                    continue
                is_overloaded = True
                if self._is_listed(task) and until > self.needed_until[task] and not self.is_cautious:
                    self.needed_until[task] = until
                    again = min(again, self.position[task])
        return NONE if is_overloaded and again == NEVER else again

    @c_infallible
    def _first_overload(self, task: Int, demand: Int, start: Int, end: Int) -> Int:
        first = self.model.first_slot[task] + self.model.slot_offset[demand]
        time = NEVER
        for slot in range(first, first + self.model.slot_count[demand]):
            pool = self.at.slot_pool[slot]
            if pool != NONE:
                time = min(
                    time, self.solution.timelines.first_excess(pool, start, end, self.model.capacity[pool])
                )
        return time

    @c_infallible
    def is_lifted(self, lag: Int) -> Flag:
        found = False
        for row in range(self.model.first_unless[lag], self.model.first_unless[lag + 1]):
            found = found or self.solution.in_run[self.model.unless[row]] != 0
        return found

    @c_infallible
    def _is_listed(self, task: Int) -> Flag:
        return self.position[task] < self.size and self.order[self.position[task]] == task
