"""Gives tasks their teams, and then the times that they really take."""

from bpmsched.solver.core.basics import NEVER, NONE
from bpmsched.solver.core.model import GIVES, TAKES, WORKS
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function, c_infallible
from bpmsched.solver.core.simulation.chains import Chains
from bpmsched.solver.core.simulation.floor import Floor
from bpmsched.solver.core.simulation.progress import CaseProgress
from bpmsched.solver.core.simulation.sample import Sample
from bpmsched.solver.core.simulation.scenario import CASE_END, HOLD_BROKEN, OVERTIME, Scenario
from bpmsched.solver.core.simulation.staffing import Staffing


@c_class
class Starts:
    """The tasks of one moment are timed together, since the members of a batch wait for the longest."""

    scenario: Scenario
    memory: Memory
    sample: Sample
    floor: Floor
    progress: CaseProgress
    staffing: Staffing
    teams: Chains  # By task, with the demand of each member.
    holders: Int  # The cases that have begun to hold something, and are not over.

    started: Ints
    size: Int
    has_open_batch: Flag
    load_length: Ints  # By resource.

    # By task.
    work: Ints  # With its option.
    begins: Ints
    length: Ints

    # What is added up.
    case_work: Ints
    case_activities: Ints
    times_done: Ints  # By work.
    waited: Ints  # By stated set.
    served: Ints

    def __init__(self, progress: CaseProgress, floor: Floor) -> None:
        scenario = self.scenario = progress.scenario
        memory = self.memory = Memory()
        sample = self.sample = progress.sample
        self.floor = floor
        self.progress = progress
        self.staffing = Staffing(sample, floor)
        self.teams = Chains(sample.tasks)
        self.holders = 0
        self.started = memory.ints(sample.tasks, 0)
        self.size = 0
        self.has_open_batch = False
        self.load_length = memory.ints(scenario.resources, 0)
        self.work = memory.ints(sample.tasks, 0)
        self.begins = memory.ints(sample.tasks, NONE)
        self.length = memory.ints(sample.tasks, 0)
        self.case_work = memory.ints(scenario.cases, 0)
        self.case_activities = memory.ints(scenario.cases, 0)
        self.times_done = memory.ints(scenario.works, 0)
        self.waited = memory.ints(scenario.stated_sets, 0)
        self.served = memory.ints(scenario.stated_sets, 0)

    @c_function
    def start(self) -> None:
        """The task for which `staffing` has just found a team."""
        scenario = self.scenario
        staffing = self.staffing
        task = staffing.task
        case = self.sample.case_of[task]
        self.started[self.size] = task
        self.size += 1
        self.work[task] = staffing.work
        self.begins[task] = self.floor.now + staffing.changeover
        self.length[task] = staffing.duration(self.sample.luck[task])
        self.times_done[staffing.work] += 1
        self.floor.end_holds(case, task)
        if scenario.enters[staffing.work] and not self.progress.is_holder[case]:
            self.progress.is_holder[case] = 1
            self.holders += 1
        self._note_duties()
        for seat in range(staffing.seats):
            self._seat(task, staffing.seat_demand[seat], staffing.seated(seat))
        for demand in range(scenario.first_demand[staffing.work], scenario.first_demand[staffing.work + 1]):
            if scenario.stated_set[demand] != NONE:
                self.waited[scenario.stated_set[demand]] += self.floor.now - self.progress.ready[task]
                self.served[scenario.stated_set[demand]] += 1

    @c_function
    def _note_duties(self) -> None:
        scenario = self.scenario
        staffing = self.staffing
        parts = scenario.first_part[staffing.work]
        stop = scenario.first_part[staffing.work + 1]
        for part in range(parts, stop):
            self.progress.count(scenario.duty_check[scenario.part_duty[part]], staffing.breaks_duty(part))
        for part in range(parts, stop):
            scope = staffing.scope_of(part)
            if self.floor.duties.head[scope] == NONE:
                # A binding holds even if nobody of its set is in the first team.
                self.floor.duties.add(scope, NONE, NONE)
            for seat in range(staffing.seats):
                resource = staffing.seated(seat)
                is_new = self.floor.duties.count(scope, resource, scenario.part_side[part]) == 0
                if is_new and staffing.concerns(part, staffing.seat_demand[seat], resource):
                    self.floor.duties.add(scope, resource, scenario.part_side[part])

    @c_function
    def _seat(self, task: Int, demand: Int, resource: Int) -> None:
        scenario = self.scenario
        floor = self.floor
        self.teams.add(task, resource, demand)
        if scenario.kind[demand] == TAKES:
            floor.level[resource] -= scenario.amount[demand]
        if scenario.kind[demand] >= TAKES:
            return
        if floor.held[resource] > 0 and floor.load_size[resource] == 0:
            self.progress.broken[HOLD_BROKEN] += 1
        floor.occupy(resource, 1, 0)
        if scenario.until[demand] != NONE:
            self._hold(task, resource, scenario.until[demand])
        if scenario.kind[demand] != WORKS:
            return
        if floor.load_size[resource] == 0:
            changeover = floor.changeover_to(resource, self.work[task])
            self._book(NONE, resource, floor.now, changeover)
            floor.load_start[resource] = 0
            self.load_length[resource] = 0
            floor.last.head[resource] = NONE
        floor.load_size[resource] += 1
        if scenario.families.batch_size[resource] > 1:
            self.has_open_batch = True
        if scenario.families.batch_size[resource] > 1 or scenario.families.has_changeovers(resource):
            floor.last.add(resource, resource, self.work[task])

    @c_function
    def _hold(self, task: Int, resource: Int, until: Int) -> None:
        scenario = self.scenario
        step = self.sample.step[task]
        ender = CASE_END
        for row in range(scenario.first_ender[step], scenario.first_ender[step + 1]):
            if scenario.ender_activity[row] == until:
                ender = task + scenario.ender[row]
        self.progress.tested[HOLD_BROKEN] += 1
        if ender == CASE_END or self.begins[ender] == NONE:
            self.floor.occupy(resource, 0, 1)
            self.floor.holds.add(self.sample.case_of[task], resource, ender)

    @c_function
    def time_all(self) -> None:
        while self.has_open_batch:
            self.has_open_batch = False
            for nth in range(self.size):
                self._agree_with_batches(self.started[nth])
        for nth in range(self.size):
            self._time(self.started[nth])
        self.size = 0

    @c_infallible
    def _agree_with_batches(self, task: Int) -> None:
        """Sets `has_open_batch` again if that changes anything."""
        link = self.teams.head[task]
        while link != NONE:
            resource = self.teams.resource[link]
            if self.floor.load_size[resource] > 1:
                start = max(self.begins[task], self.floor.load_start[resource])
                length = max(self.length[task], self.load_length[resource])
                if start + length > self.floor.load_start[resource] + self.load_length[resource]:
                    self.has_open_batch = True
                if start + length > self.begins[task] + self.length[task]:
                    self.has_open_batch = True
                self.begins[task] = self.floor.load_start[resource] = start
                self.length[task] = self.load_length[resource] = length
            link = self.teams.following[link]

    @c_function
    def _time(self, task: Int) -> None:
        """Work that cannot pause goes on into time off, and that is counted."""
        scenario = self.scenario
        floor = self.floor
        start = self._after(task, floor.now, self.begins[task] - floor.now)
        end = self._after(task, start, self.length[task])
        shift_end = NEVER
        link = self.teams.head[task]
        while link != NONE:
            resource = self.teams.resource[link]
            if scenario.kind[self.teams.note[link]] == WORKS:
                shift_end = min(shift_end, floor.changes_at[resource])
                if floor.load_size[resource] > 0:
                    floor.load_size[resource] = 0
                    self._book(task, resource, start, self.length[task])
            elif scenario.kind[self.teams.note[link]] < TAKES:
                floor.kept[resource] += end - start
            link = self.teams.following[link]
        if shift_end < NEVER and not scenario.pausable[self.work[task]]:
            self.progress.count(OVERTIME, end > shift_end)
        self.case_work[self.sample.case_of[task]] += self.length[task]
        self.case_activities[self.sample.case_of[task]] += 1
        self.progress.carry_out(task, start, end)

    @c_function
    def _book(self, task: Int, resource: Int, start: Int, length: Int) -> None:
        """A changeover has no task."""
        scenario = self.scenario
        floor = self.floor
        floor.worked[resource] += length
        for cap in range(scenario.first_cap[resource], scenario.first_cap[resource + 1]):
            since = start
            left = length
            while left > 0:
                period = floor.shifts.period_at(scenario.cap_periods[cap], since)
                until = floor.shifts.period_end(scenario.cap_periods[cap], period)
                part = min(left, self._working_time(task, since, until))
                before = floor.capped.peak(cap, period, period + 1)
                floor.capped.book(cap, period, period + 1, part)
                self.progress.tested[scenario.cap_check[cap]] += before == 0 and part > 0
                self.progress.broken[scenario.cap_check[cap]] += (
                    before <= scenario.cap_work[cap] < before + part
                )
                left -= part
                since = until

    @c_function
    def _after(self, task: Int, time: Int, length: Int) -> Int:
        while length > 0:
            time = self._opens(task, time)
            part = min(length, self._closes(task, time) - time)
            time += part
            length -= part
        return min(NEVER >> 2, time)

    @c_function
    def _working_time(self, task: Int, time: Int, until: Int) -> Int:
        total: Int = 0
        while time < until:
            time = min(until, self._opens(task, time))
            part = min(until, self._closes(task, time)) - time
            total += part
            time += part
        return total

    @c_function
    def _opens(self, task: Int, time: Int) -> Int:
        """The first time from which the task can go on."""
        link = self._first_to_pause_for(task)
        while link != NONE:
            opens = self.floor.shifts.opens(self._calendar(link), time)
            link = self.teams.following[link] if opens == time else self.teams.head[task]
            time = opens
        return time

    @c_function
    def _closes(self, task: Int, time: Int) -> Int:
        closes = NEVER
        link = self._first_to_pause_for(task)
        while link != NONE:
            closes = min(closes, self.floor.shifts.closes(self._calendar(link), time))
            link = self.teams.following[link]
        return closes

    @c_infallible
    def _first_to_pause_for(self, task: Int) -> Int:
        return self.teams.head[task] if task != NONE and self.scenario.pausable[self.work[task]] else NONE

    @c_infallible
    def _calendar(self, link: Int) -> Int:
        if self.scenario.kind[self.teams.note[link]] != WORKS:
            return NONE
        return self.scenario.calendar_of[self.teams.resource[link]]

    @c_infallible
    def finish(self, task: Int) -> None:
        link = self.teams.head[task]
        while link != NONE:
            demand = self.teams.note[link]
            if self.scenario.kind[demand] == GIVES:
                self.floor.level[self.teams.resource[link]] += self.scenario.amount[demand]
            elif self.scenario.kind[demand] < TAKES:
                self.floor.occupy(self.teams.resource[link], -1, 0)
            link = self.teams.following[link]
