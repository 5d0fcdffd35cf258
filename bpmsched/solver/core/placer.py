"""Places a list of tasks, and goes back where a later task shows that an earlier one was placed wrongly."""

from collections.abc import Callable

from bpmsched.solver.core.backtracker import Backtracker
from bpmsched.solver.core.basics import NEVER, NONE, Random, sort_by
from bpmsched.solver.core.calendars import Calendars
from bpmsched.solver.core.model import Model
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
    model: Model
    memory: Memory
    solution: Solution
    at: Placements
    policy: Policy
    finder: SlotFinder
    backtracker: Backtracker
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
    may_switch: Ints  # By task: whichever option of its step fits best is placed.

    ready: Int  # When the task that was last tried could have started, if all were free.
    found_end: Ints  # By task.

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
        self.backtracker = Backtracker(self.solution, self.random)
        self.order = self.backtracker.order
        self.size = 0
        self.key = memory.ints(model.tasks, 0)
        self.scratch = memory.ints(model.tasks, 0)
        self.found_end = memory.ints(model.tasks, 0)
        self.ready = 0
        self.may_switch = memory.ints(model.tasks, 0)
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
        self.backtracker.start_floor[task] = floor
        self.backtracker.end_floor[task] = 0
        self.backtracker.needed_until[task] = 0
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
            self.backtracker.position[task] = place
            for lag in range(self.model.first_lag[task], self.model.first_lag[task + 1]):
                repairs += REPAIRS_PER_LAG * (self.model.lag[lag] < 0)
        if self.model.has_pool_rules:
            repairs += self.size
        self.backtracker.size = self.size
        done: Int = 0
        while done < self.size:
            faults = self.solution.faults()
            task = self.order[done]
            is_placed = self._place_best_option(task) if self.may_switch[task] else self._place(task)
            if not is_placed and not self._place_another(done):
                break
            again = self.backtracker.first_to_move(self.order[done])
            if again == NEVER and self.solution.faults() > faults:
                again = self.backtracker.mend_fault(self.order[done])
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
        self.backtracker.is_cautious = True
        is_placed = self.place_list(20 + 2 * self.model.cases)
        self.backtracker.is_cautious = False
        return is_placed

    @c_function
    def _take_back(self, done: Int, keep: Int) -> None:
        for place in range(done - 1, keep - 1, -1):
            self.solution.remove(self.order[place])

    @c_infallible
    def _is_waiting(self, task: Int) -> Flag:
        return self.at.start[task] == NONE and self.solution.in_run[task] != 0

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
        self.order[self.backtracker.position[task]] = chosen
        self._put(chosen, start)
        return True

    @c_infallible
    def _list_like(self, option: Int, task: Int) -> None:
        self.backtracker.position[option] = self.backtracker.position[task]
        self.may_switch[option] = 1
        self.backtracker.start_floor[option] = self.backtracker.start_floor[task]
        self.backtracker.end_floor[option] = self.backtracker.end_floor[task]
        self.backtracker.needed_until[option] = self.backtracker.needed_until[task]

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
            if self.backtracker.is_lifted(lag):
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
        ready = max(ready, self.backtracker.start_floor[task])
        end_from = max(end_from, self.backtracker.end_floor[task])
        self.solution.placeholders.release(task, task + 1)
        self.ready = ready
        self.finder.joins_from = ready
        self.finder.clearance.held_until = self.backtracker.needed_until[task]
        if self.skips_full_time and self.policy.keeps(task):
            self.ready_at[task] = NEVER
        elif self.skips_full_time:
            self.ready_at[task] = max(ready, end_from)
            if self.full_from[model.size_class[work]] <= ready:
                ready = max(ready, self.full_to[model.size_class[work]])
        self._lift_holds(task, ready)
        found = self.finder.find(
            task,
            ready,
            end_from,
            NEVER if self.backtracker.is_cautious else self.backtracker.needed_until[task],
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
                    self.backtracker.position[self.order[moved]] = moved
                return True
        return False

    @c_infallible
    def _note_full_time(self, task: Int) -> None:
        model = self.model
        work = model.work_of[task]
        if work == NONE or self.at.start[task] <= self.ready_at[task] or self.backtracker.end_floor[task] > 0:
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
