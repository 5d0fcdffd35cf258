"""One run: at each moment, the waiting tasks that can start do so, in the order of the policy."""

from bpmsched.solver.core.basics import NEVER, NONE
from bpmsched.solver.core.model import TAKES, WORKS
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function, c_infallible
from bpmsched.solver.core.simulation.floor import Floor
from bpmsched.solver.core.simulation.progress import CASE_ENDS, TASK_ENDS, CaseProgress
from bpmsched.solver.core.simulation.sample import Sample
from bpmsched.solver.core.simulation.scenario import Scenario
from bpmsched.solver.core.simulation.shifts import in_ticks
from bpmsched.solver.core.simulation.starts import Starts

# A dispatcher looks so far down a queue for a task that can pass the first.
MOST_PASSED: Int = 200


@c_class
class Run:
    scenario: Scenario
    memory: Memory
    sample: Sample
    floor: Floor
    progress: CaseProgress
    starts: Starts
    licence: Ints  # By task. It belongs to the caller.
    most_holders: Int
    last_event: Int

    # Each queue is a linked list of tasks.
    key: Ints
    before: Ints
    behind: Ints
    head: Ints
    tail: Ints
    waiting: Ints  # The queues that have any.
    waiting_count: Int

    # Within one moment, for the queues that are still looked at.
    cursor: Ints
    passed: Ints

    def __init__(self, sample: Sample, most_holders: int) -> None:
        scenario = self.scenario = sample.scenario
        memory = self.memory = Memory()
        self.sample = sample
        self.floor = Floor(scenario, sample.shifts)
        self.progress = CaseProgress(sample)
        self.starts = Starts(self.progress, self.floor)
        self.most_holders = most_holders
        self.last_event = 0
        self.key = memory.ints(sample.tasks, 0)
        self.before = memory.ints(sample.tasks, NONE)
        self.behind = memory.ints(sample.tasks, NONE)
        self.head = memory.ints(scenario.queues, NONE)
        self.tail = memory.ints(scenario.queues, NONE)
        self.waiting = memory.ints(scenario.queues, 0)
        self.waiting_count = 0
        self.cursor = memory.ints(scenario.queues, NONE)
        self.passed = memory.ints(scenario.queues, 0)

    @c_function
    def play(self, licence: Ints) -> Flag:
        """Tells whether all tasks got done."""
        self.licence = licence
        events = self.progress.events
        while True:
            time = events.next_time()
            if self.waiting_count > 0 and self.floor.next_change < min(time, self._hopeless_from()):
                time = self.floor.next_change
            if time == NEVER:
                return self.waiting_count == 0
            self.floor.advance(time)
            while events.next_time() == time:
                self._handle(events.pop())
            self._dispatch()

    @c_function
    def _hopeless_from(self) -> Int:
        """With nothing else happening, more weeks like the last would change nothing."""
        calendars = self.sample.shifts.calendars
        since = self.last_event
        if self.floor.now < since + self.scenario.patience:
            return NEVER
        for calendar in range(len(calendars.timetables)):
            since = max(since, in_ticks(calendars.regular_from[calendar]))
        return NEVER if self.floor.now < since + self.scenario.patience else 0

    @c_infallible
    def _handle(self, event: Int) -> None:
        task = event % self.sample.tasks
        kind = event // self.sample.tasks
        self.last_event = self.floor.now
        if kind == TASK_ENDS:
            self.starts.finish(task)
        elif kind == CASE_ENDS:
            self.floor.end_holds(self.sample.case_of[task], NONE)
            self.starts.holders -= 1
        else:
            self._queue_up(task)

    @c_infallible
    def _queue_up(self, task: Int) -> None:
        scenario = self.scenario
        case = self.sample.case_of[task]
        queue = scenario.queue_of[self.sample.work[task]]
        self.key[task] = self.floor.now
        if scenario.is_by_due and scenario.due[case] < NEVER:
            moved = (self.sample.release[case] - scenario.release[case]) * scenario.due_moves[case]
            self.key[task] = scenario.due[case] + moved - NEVER
        if self.head[queue] == NONE:
            self.waiting[self.waiting_count] = queue
            self.waiting_count += 1
        before = self.tail[queue]
        while before != NONE and self.key[before] > self.key[task]:
            before = self.before[before]
        behind = self.head[queue] if before == NONE else self.behind[before]
        self._link(queue, before, task)
        self._link(queue, task, behind)

    @c_infallible
    def _link(self, queue: Int, before: Int, behind: Int) -> None:
        if before == NONE:
            self.head[queue] = behind
        else:
            self.behind[before] = behind
        if behind == NONE:
            self.tail[queue] = before
        else:
            self.before[behind] = before

    @c_function
    def _dispatch(self) -> None:
        self._rewind()
        while True:
            task = self._next_in_turn()
            if task == NONE:
                break
            queue = self.scenario.queue_of[self.sample.work[task]]
            self.cursor[queue] = self.behind[task]
            if self._try(task):
                self._link(queue, self.before[task], self.behind[task])
                if self.scenario.step_ends_holds[self.sample.step[task]]:
                    self._rewind()
                continue
            self.passed[queue] += 1
            if self.scenario.is_uniform[queue] or self.passed[queue] == MOST_PASSED:
                self.cursor[queue] = NONE
        self.starts.time_all()
        kept: Int = 0
        for nth in range(self.waiting_count):
            if self.head[self.waiting[nth]] != NONE:
                self.waiting[kept] = self.waiting[nth]
                kept += 1
        self.waiting_count = kept

    @c_infallible
    def _rewind(self) -> None:
        for nth in range(self.waiting_count):
            self.cursor[self.waiting[nth]] = self.head[self.waiting[nth]]
            self.passed[self.waiting[nth]] = 0

    @c_infallible
    def _next_in_turn(self) -> Int:
        first = NONE
        for nth in range(self.waiting_count):
            task = self.cursor[self.waiting[nth]]
            if task == NONE:
                continue
            if self._lacks_idle_members(task):
                self.cursor[self.waiting[nth]] = NONE
            elif first == NONE or self.key[task] < self.key[first]:
                first = task
            elif self.key[task] == self.key[first]:
                first = min(first, task)
        return first

    @c_infallible
    def _lacks_idle_members(self, task: Int) -> Flag:
        """A quick test that holds for its whole queue."""
        scenario = self.scenario
        work = self.sample.work[task]
        if scenario.options[work] > 1 or self.starts.has_open_batch:
            return False
        for demand in range(scenario.first_demand[work], scenario.first_demand[work + 1]):
            members = scenario.demand_set[demand]
            if scenario.kind[demand] == WORKS and self.floor.idle[members] < scenario.count[demand]:
                return self.starts.holders == 0 or not self.is_held(members)
        return False

    @c_infallible
    def is_held(self, members: Int) -> Flag:
        """Whether a member of the set is held, and does no work."""
        for row in range(self.scenario.first_member[members], self.scenario.first_member[members + 1]):
            resource = self.scenario.member[row]
            if self.floor.held[resource] > 0 and self.floor.running[resource] == 0:
                return True
        return False

    @c_function
    def _try(self, task: Int) -> Flag:
        scenario = self.scenario
        first = self.sample.work[task]
        for work in range(first, first + scenario.options[first]):
            if not self._must_stay_out(task, work) and self.starts.staffing.find(
                task, work, self.licence[task]
            ):
                self.starts.start()
                return True
        return False

    @c_infallible
    def _must_stay_out(self, task: Int, work: Int) -> Flag:
        is_holder = self.progress.is_holder[self.sample.case_of[task]]
        return self.scenario.enters[work] != 0 and not is_holder and self.starts.holders >= self.most_holders

    @c_infallible
    def waits_for_a_case(self, task: Int) -> Flag:
        """Whether what keeps it waiting may be something that a case holds or has taken."""
        scenario = self.scenario
        first = self.sample.work[task]
        for demand in range(
            scenario.first_demand[first], scenario.first_demand[first + scenario.options[first]]
        ):
            if scenario.kind[demand] == TAKES or self.is_held(scenario.demand_set[demand]):
                return True
        return self._must_stay_out(task, first)
