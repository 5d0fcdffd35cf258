"""The resources as they are at this moment of a run."""

from bpmsched.solver.core.basics import NEVER, NONE
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function, c_infallible, copy_ints
from bpmsched.solver.core.simulation.chains import Chains
from bpmsched.solver.core.simulation.scenario import TICKS, Scenario
from bpmsched.solver.core.simulation.shifts import Shifts
from bpmsched.solver.core.timelines import Timelines


@c_class
class Floor:
    scenario: Scenario
    memory: Memory
    shifts: Shifts
    now: Int
    next_change: Int  # Of any shift, or of the period of a cap.
    idle: Ints  # By set: its members that are on duty, and neither busy nor held.
    capped: Timelines  # By cap, over the numbers of its periods.
    duties: Chains  # By scope: who has been on which side.
    holds: Chains  # By case: what it holds, and the task that ends that.

    # By resource.
    running: Ints
    held: Ints
    is_on_duty: Ints
    changes_at: Ints  # When that next changes.
    idle_since: Ints
    level: Ints
    worked: Ints
    kept: Ints  # The time for which it was held or blocked without working.
    load_size: Ints  # The tasks that it has been given at this very moment.
    load_start: Ints
    last: Chains  # The works of its last load.

    def __init__(self, scenario: Scenario, shifts: Shifts) -> None:
        self.scenario = scenario
        memory = self.memory = Memory()
        self.shifts = shifts
        self.next_change = 0
        self.idle = memory.ints(scenario.sets, 0)
        self.capped = Timelines(scenario.first_cap[scenario.resources])
        self.duties = Chains(scenario.scopes)
        self.holds = Chains(scenario.cases)
        self.last = Chains(scenario.resources)
        self.running = memory.ints(scenario.resources, 0)
        self.held = memory.ints(scenario.resources, 0)
        self.is_on_duty = memory.ints(scenario.resources, 0)
        self.changes_at = memory.ints(scenario.resources, 0)
        self.idle_since = memory.ints(scenario.resources, 0)
        self.level = memory.ints(scenario.resources, 0)
        copy_ints(self.level, 0, scenario.level, 0, scenario.resources)
        self.worked = memory.ints(scenario.resources, 0)
        self.kept = memory.ints(scenario.resources, 0)
        self.load_size = memory.ints(scenario.resources, 0)
        self.load_start = memory.ints(scenario.resources, 0)
        self.advance(0)

    @c_function
    def advance(self, time: Int) -> None:
        scenario = self.scenario
        self.now = time
        if time < self.next_change:
            return
        self.next_change = NEVER
        for resource in range(scenario.resources):
            if self.changes_at[resource] <= time:
                opens = self.shifts.opens(scenario.calendar_of[resource], time)
                self._count_idle(resource, -1)
                self.is_on_duty[resource] = opens == time
                self._count_idle(resource, 1)
                if opens == time:
                    self.changes_at[resource] = self.shifts.closes(scenario.calendar_of[resource], time)
                else:
                    self.changes_at[resource] = opens
            self.next_change = min(self.next_change, self.changes_at[resource])
        for cap in range(scenario.first_cap[scenario.resources]):
            period = self.shifts.period_at(scenario.cap_periods[cap], time)
            self.next_change = min(
                self.next_change, self.shifts.period_end(scenario.cap_periods[cap], period)
            )

    @c_infallible
    def occupy(self, resource: Int, running: Int, held: Int) -> None:
        """Negative numbers free it."""
        if self.held[resource] > 0 and self.running[resource] == 0:
            self.kept[resource] += self.now - self.idle_since[resource]
        self._count_idle(resource, -1)
        self.running[resource] += running
        self.held[resource] += held
        self._count_idle(resource, 1)
        self.idle_since[resource] = self.now

    @c_infallible
    def end_holds(self, case: Int, ender: Int) -> None:
        """Those that this task ends, or all with `NONE`."""
        link = self.holds.head[case]
        while link != NONE:
            if self.holds.resource[link] != NONE and ender in (NONE, self.holds.note[link]):
                self.occupy(self.holds.resource[link], 0, -1)
                self.holds.resource[link] = NONE
            link = self.holds.following[link]

    @c_infallible
    def changeover_to(self, resource: Int, work: Int) -> Int:
        time: Int = 0
        link = self.last.head[resource]
        while link != NONE:
            time = max(time, self.scenario.families.changeover_between(resource, self.last.note[link], work))
            link = self.last.following[link]
        return TICKS * time

    @c_function
    def has_room_under_caps(self, resource: Int, length: Int) -> Flag:
        """For work that begins now. What reaches into the next period is left to that."""
        scenario = self.scenario
        for cap in range(scenario.first_cap[resource], scenario.first_cap[resource + 1]):
            period = self.shifts.period_at(scenario.cap_periods[cap], self.now)
            part = min(length, self.shifts.period_end(scenario.cap_periods[cap], period) - self.now)
            if self.capped.peak(cap, period, period + 1) + part > scenario.cap_work[cap]:
                return False
        return True

    @c_infallible
    def _count_idle(self, resource: Int, change: Int) -> None:
        if self.is_on_duty[resource] and self.running[resource] + self.held[resource] == 0:
            for row in range(self.scenario.first_set_of[resource], self.scenario.first_set_of[resource + 1]):
                self.idle[self.scenario.set_of[row]] += change
