"""Shifts along whatever lies behind a change of the sequences, and sums up what that costs."""

from bpmsched.solver.core.basics import NEVER, NONE
from bpmsched.solver.core.best import Best
from bpmsched.solver.core.calendars import Calendars
from bpmsched.solver.core.causes import CauseTree
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import (
    Flag,
    Floats,
    Int,
    Ints,
    Memory,
    c_class,
    c_function,
    c_infallible,
)
from bpmsched.solver.core.objectives import (
    COMPLETION,
    FLOWTIME,
    LATE,
    MAKESPAN,
    OVERRUN,
    TARDINESS,
    Objectives,
)
from bpmsched.solver.core.precedences import Precedences
from bpmsched.solver.core.sequences import KEY_STEPS, LAST_TIME, Sequences

WEIGHT_OF_A_HIGHER_LEVEL: float = 50.0
SLOPE: float = 0.05  # What the end of each task counts.


@c_class
class Retimer:
    """It visits only the tasks whose start may have changed, in order of their keys."""

    model: Model
    memory: Memory
    sequences: Sequences
    precedences: Precedences
    calendars: Calendars
    objectives: Objectives
    causes: CauseTree
    steps: Int  # The visits so far.

    # What is asked for.
    objective: Int
    weight: Floats  # By objective.
    target: Int  # For the makespan, each case counts by how far it ends after this time.
    end_by: Ints

    # By case.
    first_sink: Ints
    sink: Ints  # The tasks that no other follows.
    last_wait: Ints  # From the end of its last sink to its own.
    case_end: Ints

    # The present move.
    cost_rise: float
    rise: float  # With the slope.
    waiting: Ints  # The tasks to visit, the next one last.
    waiting_count: Int
    woken_in: Ints
    visited_in: Ints
    visited: Ints
    visited_count: Int
    start: Ints
    change: Ints  # Of its end.

    def __init__(self, sequences: Sequences, precedences: Precedences, objectives: Objectives) -> None:
        model = self.model = sequences.model
        memory = self.memory = Memory()
        self.sequences = sequences
        self.precedences = precedences
        self.calendars = sequences.calendars
        self.objectives = objectives
        self.causes = CauseTree(model.tasks)
        self.change = memory.ints(model.tasks + 1, 0)
        self.steps = 0
        self.visited_count = 0
        self.weight = memory.floats(TARDINESS + 1)
        self.end_by = memory.ints(model.tasks, 0)
        self.first_sink = memory.ints(model.cases + 1, 0)
        self.sink = memory.ints(model.tasks, 0)
        self.last_wait = memory.ints(model.cases, 0)
        self.case_end = memory.ints(model.cases, 0)
        self.waiting = memory.ints(model.tasks, 0)
        self.woken_in = memory.ints(model.tasks, 0)
        self.visited_in = memory.ints(model.tasks, 0)
        self.visited = memory.ints(model.tasks, 0)
        self.start = memory.ints(model.tasks, 0)

    @c_function
    def read(self, best: Best, level: Int) -> Flag:
        """Starts all tasks of the sequences as early as they can. Tells whether all have found a time."""
        model = self.model
        sequences = self.sequences
        self._weigh(best, level)
        sinks: Int = 0
        for case in range(model.cases):
            self.case_end[case] = 0
            for task in range(model.first_task[case], model.first_task[case + 1]):
                self.case_end[case] = max(self.case_end[case], best.at.end[task])
                if sequences.machine[task] == NONE:
                    continue
                self.end_by[task] = min(model.end_by[task], model.start_by[task] + sequences.duration[task])
                if sequences.is_pinned[task]:
                    self.precedences.release[task] = best.at.start[task]
                    self.end_by[task] = best.at.end[task]
                if self.precedences.first_after[task] == self.precedences.first_after[task + 1]:
                    self.sink[sinks] = task
                    sinks += 1
            self.first_sink[case + 1] = sinks
            self.last_wait[case] = self.case_end[case] - self._last_end(case)
        sequences.begin_move()
        for place in range(sequences.size):
            sequences.touched[place] = sequences.by_start[sequences.size - 1 - place]
        sequences.touched_count = sequences.size
        if not self.shift_along(1e30):
            return False
        self.accept()
        self.causes.renew(sequences.by_start, sequences.size)
        return True

    @c_infallible
    def _weigh(self, best: Best, level: Int) -> None:
        objectives = self.objectives
        self.objective = best.ranking[level]
        for objective in range(TARDINESS + 1):
            self.weight[objective] = 0.0
        weight = 1.0
        for each in range(level, -1, -1):
            objective = best.ranking[each]
            if objective > TARDINESS:
                continue
            # In time of one case, so that the levels can be compared.
            scale = 1.0
            if objective == FLOWTIME:
                scale = max(1.0, objectives.mean_case_weight)
            elif objective == TARDINESS:
                scale = max(1.0, objectives.mean_weight)
            elif objective == LATE:
                scale = max(1.0, objectives.mean_weight) / objectives.typical_span
            elif objective == MAKESPAN:
                self.target = best.value[each]
            self.weight[objective] = weight / scale
            weight = WEIGHT_OF_A_HIGHER_LEVEL

    @c_infallible
    def _last_end(self, case: Int) -> Int:
        end: Int = 0
        for row in range(self.first_sink[case], self.first_sink[case + 1]):
            end = max(end, self.sequences.end[self.sink[row]])
        return end

    @c_infallible
    def makespan(self) -> Int:
        end: Int = 0
        for case in range(self.model.cases):
            end = max(end, self.case_end[case])
        return end

    @c_infallible
    def _cost(self, case: Int, end: Int) -> float:
        weight = self.weight
        cost = weight[COMPLETION] * end + weight[FLOWTIME] * self.objectives.flowtime(case, end)
        if weight[TARDINESS] > 0:
            cost += weight[TARDINESS] * self.objectives.tardiness(case, end)
        if weight[MAKESPAN] > 0:
            cost += weight[MAKESPAN] * max(0, end - self.target)
        if weight[LATE] > 0:
            cost += weight[LATE] * self.objectives.late(case, end)
        return cost

    @c_function
    def shift_along(self, allowance: float) -> Flag:
        """Tells whether the energy rises by no more than that. It gives up once more is forecast."""
        sequences = self.sequences
        self.cost_rise = 0.0
        self.rise = 0.0
        for row in range(self.visited_count):
            self.change[self.visited[row]] = 0
        self.waiting_count = 0
        self.visited_count = 0
        last_touched = -NEVER
        for row in range(sequences.touched_count):
            self._wake(sequences.touched[row])
            last_touched = max(last_touched, sequences.key[sequences.touched[row]])
        forecast = 0.0
        counted: Int = 0
        while self.waiting_count > 0:
            self.waiting_count -= 1
            task = self.waiting[self.waiting_count]
            if sequences.key[task] > last_touched:
                for row in range(counted, self.visited_count):
                    each = self.visited[row]
                    forecast += self.causes.load[each] * (
                        self.change[each] - self.change[self.causes.cause[each]]
                    )
                counted = self.visited_count
                if forecast > allowance:
                    return False
            if self.visited_in[task] != sequences.stamp and not self._visit(sequences.first_of_batch(task)):
                return False
        return self.rise <= allowance

    @c_infallible
    def accept(self) -> None:
        sequences = self.sequences
        for row in range(self.visited_count):
            seat = task = self.visited[row]
            self.causes.set_price(task, self._price(task))
            while seat != NONE:
                sequences.key[seat] = self.start[task] * KEY_STEPS
                seat = sequences.seats.further[seat]
        self.causes.adopt(self.visited, self.visited_count)

    @c_infallible
    def _price(self, task: Int) -> float:
        """What the last unit of time before the task's end costs."""
        price = SLOPE
        end = self.sequences.end[task]
        if end > self.end_by[task]:
            price += self.weight[OVERRUN]
        case = self.model.case_of[task]
        if end + self.last_wait[case] == self.case_end[case]:
            price += self._cost(case, self.case_end[case]) - self._cost(case, self.case_end[case] - 1)
        return price

    @c_infallible
    def _wake(self, task: Int) -> None:
        if task == NONE or self.woken_in[task] == self.sequences.stamp:
            return
        self.woken_in[task] = self.sequences.stamp
        key = self.sequences.key
        waiting = self.waiting
        place = self.waiting_count
        self.waiting_count += 1
        while place > 0 and key[waiting[place - 1]] < key[task]:
            waiting[place] = waiting[place - 1]
            place -= 1
        waiting[place] = task

    @c_function
    def _visit(self, first: Int) -> Flag:
        """Gives a batch, or a task alone, its earliest time."""
        key = self.sequences.key
        start: Int = 0
        duration: Int = 0
        has_calendars = False
        cause = self.causes.none
        member = first
        while key[member] == key[first]:
            seat = task = self.sequences.task[member]
            if self.precedences.release[task] > start:
                start = self.precedences.release[task]
                cause = self.causes.none
            for arc in range(self.precedences.first_before[task], self.precedences.first_before[task + 1]):
                ready = self.sequences.end[self.precedences.before[arc]] + self.precedences.delay[arc]
                if ready > start:
                    start = ready
                    cause = self.precedences.before[arc]
            duration = max(duration, self.sequences.duration[task])
            while seat != NONE:
                pool = self.sequences.pool_at(seat)
                calendar = self.model.calendar_of[pool]
                has_calendars = has_calendars or calendar != NONE
                left = self.sequences.previous[seat]
                if key[left] != key[seat]:
                    free = self.sequences.end_at(left)
                    changeover = self.sequences.changeover(pool, left, seat)
                    if changeover > 0 and calendar != NONE:
                        free = self.calendars.finish(calendar, free, changeover)
                    else:
                        free += changeover
                    if free > start:
                        start = free
                        cause = (
                            self.causes.none
                            if self.sequences.task[left] == NONE
                            else self.sequences.task[left]
                        )
                seat = self.sequences.seats.further[seat]
            member = self.sequences.next[member]
        end = start + duration
        if self.sequences.is_pinned[self.sequences.task[first]]:
            return self._stay(first, start)
        if has_calendars and self.model.pausable[self.model.work_of[self.sequences.task[first]]]:
            start = self._joint_fit(first, start, 1)
            end = self._last_finish(first, start, duration)
        elif has_calendars:
            start = self._joint_fit(first, start, duration)
            end = start + duration
        if end >= LAST_TIME:
            return False
        self._set_times(first, start, end, cause)
        return True

    @c_infallible
    def _stay(self, first: Int, start: Int) -> Flag:
        """Nothing may push a pinned task, though what the past has made overlap may remain so."""
        return self.sequences.lifted_count == 0 or start * KEY_STEPS <= self.sequences.key[first]

    @c_function
    def _joint_fit(self, first: Int, start: Int, length: Int) -> Int:
        """The first time from which all who work on the batch are there for so long, if that is soon."""
        for _ in range(8):
            before = start
            member = first
            while self.sequences.key[member] == self.sequences.key[first]:
                seat = self.sequences.task[member]
                while seat != NONE:
                    calendar = self.model.calendar_of[self.sequences.pool_at(seat)]
                    if calendar != NONE:
                        start = self.calendars.fit(calendar, start, length, self.model.reach)
                    seat = self.sequences.seats.further[seat]
                member = self.sequences.next[member]
            if start >= self.model.reach:
                break
            if start == before:
                return start
        return LAST_TIME

    @c_function
    def _last_finish(self, first: Int, start: Int, duration: Int) -> Int:
        """When work that pauses is over, by the calendar that leaves it least time."""
        end = start + duration
        seat = self.sequences.task[first]
        while seat != NONE and start < LAST_TIME:
            calendar = self.model.calendar_of[self.sequences.pool_at(seat)]
            if calendar != NONE:
                end = max(end, self.calendars.finish(calendar, start, duration))
            seat = self.sequences.seats.further[seat]
        return end

    @c_infallible
    def _set_times(self, first: Int, start: Int, end: Int, cause: Int) -> None:
        key = self.sequences.key
        member = first
        while key[member] == key[first]:
            task = self.sequences.task[member]
            if self.visited_in[task] != self.sequences.stamp:
                self.visited_in[task] = self.sequences.stamp
                self.visited[self.visited_count] = task
                self.visited_count += 1
                self.steps += 1
                self.start[task] = start
                self.causes.new_cause[task] = cause
                if end != self.sequences.end[task]:
                    self._set_end(task, end)
            member = self.sequences.next[member]

    @c_infallible
    def _set_end(self, task: Int, end: Int) -> None:
        old = self.sequences.end[task]
        self.change[task] = end - old
        self.sequences.trail.write(self.sequences.end, task, end)
        seat = task
        while seat != NONE:
            right = self.sequences.next[seat]
            if self.sequences.key[right] != self.sequences.key[seat]:
                self._wake(self.sequences.task[right])
            seat = self.sequences.seats.further[seat]
        for arc in range(self.precedences.first_after[task], self.precedences.first_after[task + 1]):
            self._wake(self.precedences.after[arc])
        rise = 0.0
        if max(end, old) > self.end_by[task]:
            rise = self.weight[OVERRUN] * (max(end, self.end_by[task]) - max(old, self.end_by[task]))
        if self.precedences.first_after[task] == self.precedences.first_after[task + 1]:
            case = self.model.case_of[task]
            case_end = self._last_end(case) + self.last_wait[case]
            rise += self._cost(case, case_end) - self._cost(case, self.case_end[case])
            self.sequences.trail.write(self.case_end, case, case_end)
        self.cost_rise += rise
        self.rise += rise + SLOPE * (end - old)
