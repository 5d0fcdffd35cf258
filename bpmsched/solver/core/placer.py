"""Places a list of tasks, and goes back where a later task shows that an earlier one was placed wrongly."""

from collections.abc import Callable

from bpmsched.solver.core.basics import NEVER, NONE, Random, sort_by
from bpmsched.solver.core.calendars import Calendars
from bpmsched.solver.core.model import TAKES, Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function, c_infallible, copy_ints
from bpmsched.solver.core.options import OptionPicker
from bpmsched.solver.core.placements import Placements
from bpmsched.solver.core.policy import Policy
from bpmsched.solver.core.slots import SlotFinder
from bpmsched.solver.core.solution import Solution
from bpmsched.solver.instance.snapshot import Snapshot

LOOK_AHEAD: Int = 300
REPAIRS_PER_LAG: Int = 3


@c_class
class Placer:
    """How long a hold or a take lasts is known only once its case is complete.

    So it is first given just the time of its own task. If it then turns out to run into a booking, it is
    placed again, and asks for the time up to there. That way a case can go into a gap among others.
    """

    model: Model
    memory: Memory
    solution: Solution
    at: Placements
    policy: Policy
    finder: SlotFinder
    options: OptionPicker
    random: Random
    poll: Callable[[], None]  # Called now and then. If it raises, the placer must be cleared.
    placements: Int
    work: Int  # In placements, or what takes about as long.

    # The list.
    order: Ints
    size: Int
    key: Ints  # By task: what the list is sorted by.
    scratch: Ints
    position: Ints
    may_switch: Ints  # By task: whichever option of its step fits best is placed.
    is_cautious: Flag  # Holds and takes ask for all time to come, and so never have to be placed again.

    ready: Int  # When the task that was last tried could have started, if all were free.
    found_end: Ints  # By task.

    # By task: what the list has learnt.
    start_floor: Ints
    end_floor: Ints
    needed_until: Ints

    # By size class: a range of time in which it was found not to fit. It holds while nothing is taken out.
    skips_full_time: Flag
    full_from: Ints
    full_to: Ints
    ready_at: Ints

    def __init__(self, model: Model, calendars: Calendars, seed: int, poll: Callable[[], None]) -> None:
        self.model = model
        memory = self.memory = Memory()
        self.random = Random(seed)
        self.solution = Solution(model, calendars)
        self.at = self.solution.at
        self.policy = Policy(model)
        self.finder = SlotFinder(self.solution, calendars, self.policy, self.random)
        self.options = OptionPicker(self.solution, self.policy, self.random)
        self.poll = poll
        self.placements = 0
        self.work = 0
        self.order = memory.ints(model.tasks, 0)
        self.size = 0
        self.key = memory.ints(model.tasks, 0)
        self.scratch = memory.ints(model.tasks, 0)
        self.position = memory.ints(model.tasks, 0)
        self.found_end = memory.ints(model.tasks, 0)
        self.ready = 0
        self.may_switch = memory.ints(model.tasks, 0)
        self.is_cautious = False
        self.start_floor = memory.ints(model.tasks, 0)
        self.end_floor = memory.ints(model.tasks, 0)
        self.needed_until = memory.ints(model.tasks, 0)
        self.skips_full_time = False
        self.full_from = memory.ints(model.works, 0)
        self.full_to = memory.ints(model.works, 0)
        self.ready_at = memory.ints(model.tasks, 0)

    def counts(self) -> tuple[int, int]:
        """The placements and the work so far."""
        return self.placements, self.work

    def rests_in(self, snapshot: Snapshot) -> list[tuple[int, int, int]] | None:
        """The rota, the pool and the start of each. None if the solution has a fault."""
        self.policy.guide.load(snapshot)
        self.solution.restore(self.policy.guide)
        return None if self.solution.faults() > 0 else self.solution.loads.planned_rests()

    @c_infallible
    def add(self, task: Int, key: Int, floor: Int) -> None:
        """Lists a task, after all that precede it in its case. No work of it starts before the floor."""
        self.order[self.size] = task
        self.size += 1
        self.key[task] = key
        self.start_floor[task] = floor
        self.end_floor[task] = 0
        self.needed_until[task] = 0
        self.may_switch[task] = 0

    @c_infallible
    def allow_switch(self, task: Int) -> None:
        """For a listed task. Whoever would undo the list must have noted all options of its step."""
        self.may_switch[task] = self.model.option_stop[task] - self.model.option_start[task] > 1

    @c_infallible
    def sort(self) -> None:
        """By key, but each task after those from which it gets a token."""
        model = self.model
        for place in range(self.size):
            task = self.order[place]
            if model.work_of[task] == NONE:
                self.key[task] = -NEVER
            for lag in range(model.first_lag[task], model.first_lag[task + 1]):
                if model.lag_is_flow[lag] and self._is_waiting(model.lag_source[lag]):
                    self.key[task] = max(self.key[task], self.key[model.lag_source[lag]])
        sort_by(self.order, 0, self.size, self.key, self.scratch)

    @c_function
    def place_list(self, repairs: Int) -> Flag:
        """Places all that are listed, or none, and empties the list. `order` keeps the order that worked."""
        for place in range(self.size):
            task = self.order[place]
            self.position[task] = place
            for lag in range(self.model.first_lag[task], self.model.first_lag[task + 1]):
                repairs += REPAIRS_PER_LAG * (self.model.lag[lag] < 0)
        if self.model.has_pool_rules:
            repairs += self.size
        done: Int = 0
        while done < self.size:
            faults = self.solution.faults()
            task = self.order[done]
            is_placed = self._place_best_option(task) if self.may_switch[task] else self._place(task)
            if not is_placed and not self._place_another(done):
                break
            again = self._first_to_move(self.order[done])
            if again == NEVER and self.solution.faults() > faults:
                again = self._mend_fault(self.order[done])
            done += 1
            if again == NEVER:
                continue
            repairs -= 1
            if again == NONE or repairs < 0:
                self._take_back(done, 0)
                self.size = 0
                return False
            self._take_back(done, again)
            done = again
        is_complete = done == self.size
        if not is_complete:
            self._take_back(done, 0)
        elif self.skips_full_time:
            for place in range(self.size):
                self._note_full_time(self.order[place])
        self.size = 0
        return is_complete

    @c_function
    def place_in_order_of_time(self) -> Flag:
        """For a list that mixes all cases. Nothing is booked behind a task yet, so caution costs little."""
        self.is_cautious = True
        is_placed = self.place_list(20 + 2 * self.model.cases)
        self.is_cautious = False
        return is_placed

    @c_function
    def _take_back(self, done: Int, keep: Int) -> None:
        for place in range(done - 1, keep - 1, -1):
            self.solution.remove(self.order[place])

    @c_infallible
    def _is_waiting(self, task: Int) -> Flag:
        return self.at.start[task] == NONE and self.solution.in_run[task] != 0

    @c_infallible
    def _is_lifted(self, lag: Int) -> Flag:
        found = False
        for row in range(self.model.first_unless[lag], self.model.first_unless[lag + 1]):
            found = found or self.solution.in_run[self.model.unless[row]] != 0
        return found

    @c_infallible
    def _is_listed(self, task: Int) -> Flag:
        return self.position[task] < self.size and self.order[self.position[task]] == task

    @c_function
    def _place(self, task: Int) -> Flag:
        if not self._find(task):
            return False
        self._put(task, self.finder.start)
        return True

    @c_function
    def _place_best_option(self, task: Int) -> Flag:
        """Of those that the budgets allow. It takes the task's place in the list."""
        model = self.model
        chosen = NONE
        start: Int = 0
        least = 1e300
        count = model.option_stop[task] - model.option_start[task]
        for nth in range(count):
            option = task + nth if task + nth < model.option_stop[task] else task + nth - count
            if option != task and not self.options.may_beat(option, task, least - self.ready):
                continue
            self._list_like(option, task)
            if not self._find(option):
                continue
            score = self.finder.score + self.options.surcharge(option, self.finder.start, self.finder.end)
            if score < least:
                chosen = option
                start = self.finder.start
                least = score
        if chosen == NONE:
            return False
        self.solution.switch(task, chosen)
        self.order[self.position[task]] = chosen
        self._put(chosen, start)
        return True

    @c_infallible
    def _list_like(self, option: Int, task: Int) -> None:
        self.position[option] = self.position[task]
        self.may_switch[option] = 1
        self.start_floor[option] = self.start_floor[task]
        self.end_floor[option] = self.end_floor[task]
        self.needed_until[option] = self.needed_until[task]

    @c_function
    def _find(self, task: Int) -> Flag:
        """Writes the task's team, but not yet its times, since with those it would count as placed."""
        model = self.model
        at = self.at
        ready = model.start_from[task]
        end_from = model.end_from[task]
        for lag in range(model.first_lag[task], model.first_lag[task + 1]):
            source = model.lag_source[lag]
            if at.start[source] == NONE:
                if model.lag_is_flow[lag] and self.solution.in_run[source]:
                    return False
                continue
            if self._is_lifted(lag):
                continue
            time = (at.end[source] if model.lag_from_end[lag] else at.start[source]) + model.lag[lag]
            if model.lag_to_end[lag]:
                end_from = max(end_from, time)
            else:
                ready = max(ready, time)
        work = model.work_of[task]
        if work == NONE:
            self.finder.start = ready
            self.found_end[task] = ready + model.shortest[task]
            return True
        self.placements += 1
        self.work += 1
        if self.placements & 255 == 0:
            self.poll()
        ready = max(ready, self.start_floor[task])
        end_from = max(end_from, self.end_floor[task])
        self.solution.placeholders.release(task, task + 1)
        self.ready = ready
        self.finder.joins_from = ready
        self.finder.clearance.held_until = self.needed_until[task]
        if self.skips_full_time and self.policy.keeps(task):
            self.ready_at[task] = NEVER
        elif self.skips_full_time:
            self.ready_at[task] = max(ready, end_from)
            if self.full_from[model.size_class[work]] <= ready:
                ready = max(ready, self.full_to[model.size_class[work]])
        self._lift_holds(task, ready)
        found = self.finder.find(
            task, ready, end_from, NEVER if self.is_cautious else self.needed_until[task]
        )
        if not found:
            for row in range(model.first_released[task], model.first_released[task + 1]):
                self.solution.refit_hold(model.released[row])
            return False
        self.found_end[task] = self.finder.end
        at.worked[task] = self.finder.worked
        at.alone[task] = self.finder.alone
        if self.finder.has_waited:
            self.ready_at[task] = NEVER
        return True

    @c_function
    def _put(self, task: Int, start: Int) -> None:
        self.at.start[task] = start
        self.at.end[task] = self.found_end[task]
        self.solution.put(task)
        if self.skips_full_time and not self.model.is_entangled[self.model.case_of[task]]:
            self._note_full_time(task)

    @c_function
    def _lift_holds(self, task: Int, ready: Int) -> None:
        """The task may need the very resources that its start releases."""
        model = self.model
        for row in range(model.first_released[task], model.first_released[task + 1]):
            hold = model.released[row]
            if self.solution.is_placed(model.hold_task[hold]):
                until = max(ready, self.at.end[model.hold_task[hold]])
                self.solution.extend_hold(hold, min(until, self.solution.held_until[hold]))

    @c_function
    def _place_another(self, done: Int) -> Flag:
        """The next task waits for something that a later one gives back. That one is moved ahead of it."""
        for place in range(done + 1, min(self.size, done + LOOK_AHEAD)):
            task = self.order[place]
            if self._place(task):
                copy_ints(self.order, done + 1, self.order, done, place - done)
                self.order[done] = task
                for moved in range(done, place + 1):
                    self.position[self.order[moved]] = moved
                return True
        return False

    @c_infallible
    def _first_to_move(self, task: Int) -> Int:
        """From where in the list to place again: `NEVER` if all is well, `NONE` if nothing would help."""
        model = self.model
        at = self.at
        again = NEVER
        for row in range(model.first_outgoing[task], model.first_outgoing[task + 1]):
            lag = model.outgoing[row]
            target = model.lag_target[lag]
            if at.start[target] == NONE or self._is_lifted(lag):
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
    def _mend_fault(self, task: Int) -> Int:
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
    def _note_full_time(self, task: Int) -> None:
        model = self.model
        work = model.work_of[task]
        if work == NONE or self.at.start[task] <= self.ready_at[task] or self.end_floor[task] > 0:
            return
        # One person's queue says nothing about the others.
        if (
            model.first_part[task] < model.first_part[task + 1]
            and not model.is_entangled[model.case_of[task]]
        ):
            return
        alike = model.size_class[work]
        if not self.full_from[alike] <= self.ready_at[task] <= self.full_to[alike]:
            self.full_from[alike] = self.ready_at[task]
        self.full_to[alike] = self.at.start[task]

    @c_function
    def clear(self) -> None:
        """Leaves only the claims, and placeholders for what is frozen."""
        model = self.model
        self.size = 0
        self.skips_full_time = False
        self.solution.clear()
        for work in range(model.works):
            self.full_from[work] = 0
            self.full_to[work] = 0
        for row in range(model.claims):
            task = model.claim_task[row]
            self._put_claim(task)
        for row in range(model.frozen_tasks):
            self.hold_place(model.frozen_task[row])

    @c_function
    def hold_place(self, task: Int) -> None:
        """Keeps others out of the task's place in the earlier plan, if that is free, until it is placed."""
        placeholders = self.solution.placeholders
        if self._is_waiting(task) and not placeholders.is_booked[task] and self.finder.fits_as_earlier(task):
            placeholders.book(task, self.at, self.finder.end, self.finder.worked, self.finder.alone)

    @c_function
    def _put_claim(self, task: Int) -> None:
        model = self.model
        work = model.work_of[task]
        self.at.start[task] = model.start_from[task]
        self.at.end[task] = model.start_from[task] + model.shortest[task]
        self.at.worked[task] = model.shortest[task]
        self.at.alone[task] = model.shortest[task]
        for number in range(model.first_demand[work + 1] - model.first_demand[work]):
            demand = model.first_demand[work] + number
            first = model.first_slot[task] + model.slot_offset[demand]
            candidates = model.list_start[model.first_list[model.first_mode[work]] + number]
            for nth in range(model.slot_count[demand]):
                self.at.slot_pool[first + nth] = model.candidate[candidates + nth]
                self.at.slot_units[first + nth] = 1
        self.solution.put(task)
