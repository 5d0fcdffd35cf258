"""Passes times along the routes, and counts the bounds and lags that they break."""

from bpmsched.solver.core.basics import NEVER, NONE
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function, c_infallible
from bpmsched.solver.core.simulation.events import Events
from bpmsched.solver.core.simulation.sample import Sample
from bpmsched.solver.core.simulation.scenario import Scenario

# An event's number is its kind times the number of tasks, plus its task.
TASK_ENDS: Int = 0
CASE_ENDS: Int = 1
TASK_IS_READY: Int = 2


@c_class
class CaseProgress:
    scenario: Scenario
    memory: Memory
    sample: Sample
    events: Events
    tested: Ints  # By check.
    broken: Ints

    # By task.
    inputs: Ints  # Those that are still to come.
    ready: Ints
    start: Ints
    end: Ints
    stack: Ints
    height: Int

    # By case.
    missing: Ints
    first_start: Ints
    case_end: Ints
    is_holder: Ints

    def __init__(self, sample: Sample) -> None:
        scenario = self.scenario = sample.scenario
        memory = self.memory = Memory()
        self.sample = sample
        self.events = Events(sample.tasks + scenario.cases)
        self.tested = memory.ints(scenario.checks, 0)
        self.broken = memory.ints(scenario.checks, 0)
        self.inputs = memory.ints(sample.tasks, 0)
        self.ready = memory.ints(sample.tasks, 0)
        self.start = memory.ints(sample.tasks, NONE)
        self.end = memory.ints(sample.tasks, NONE)
        self.stack = memory.ints(sample.tasks, 0)
        self.height = 0
        self.missing = memory.ints(scenario.cases, 0)
        self.first_start = memory.ints(scenario.cases, NEVER)
        self.case_end = memory.ints(scenario.cases, 0)
        self.is_holder = memory.ints(scenario.cases, 0)
        for case in range(scenario.cases):
            self.missing[case] = sample.first_task[case + 1] - sample.first_task[case]
            self.case_end[case] = sample.release[case]
        for task in range(sample.tasks):
            self.inputs[task] = scenario.step_inputs[sample.step[task]]
            self.ready[task] = max(
                sample.release[sample.case_of[task]], scenario.step_floor[sample.step[task]]
            )
        for task in range(sample.tasks):
            if scenario.step_inputs[sample.step[task]] == 0:
                self._enable(task)
                self._pass_on()

    @c_infallible
    def count(self, check: Int, is_broken: Flag) -> None:
        self.tested[check] += 1
        self.broken[check] += is_broken

    @c_function
    def carry_out(self, task: Int, start: Int, end: Int) -> None:
        """What follows the task learns of its end now, but shows up only when it is ready."""
        case = self.sample.case_of[task]
        self.first_start[case] = min(self.first_start[case], start)
        self.events.push(end, TASK_ENDS * self.sample.tasks + task)
        self._settle(task, start, end)
        self._pass_on()

    @c_infallible
    def _settle(self, task: Int, start: Int, end: Int) -> None:
        self.start[task] = start
        self.end[task] = end
        self.stack[self.height] = task
        self.height += 1

    @c_function
    def _pass_on(self) -> None:
        scenario = self.scenario
        while self.height > 0:
            self.height -= 1
            task = self.stack[self.height]
            step = self.sample.step[task]
            for edge in range(scenario.first_edge[step], scenario.first_edge[step + 1]):
                time = self.end[task] if scenario.edge_from_end[edge] else self.start[task]
                if scenario.edge_lag[edge] > 0:
                    time = self.sample.shifts.after(
                        scenario.edge_calendar[edge], time, scenario.edge_lag[edge]
                    )
                target = task + scenario.edge_to[edge]
                self.ready[target] = max(self.ready[target], time)
                self.inputs[target] -= 1
                if self.inputs[target] == 0:
                    self._enable(target)
            case = self.sample.case_of[task]
            self.case_end[case] = max(self.case_end[case], self.end[task])
            self.missing[case] -= 1
            if self.missing[case] == 0:
                self._check(case)
                if self.is_holder[case]:
                    self.events.push(self.case_end[case], CASE_ENDS * self.sample.tasks + task)

    @c_infallible
    def _enable(self, task: Int) -> None:
        scenario = self.scenario
        sample = self.sample
        step = sample.step[task]
        if sample.work[task] == NONE:
            wait = sample.draws.length(scenario.step_wait[step], scenario.step_shape[step], sample.luck[task])
            self._settle(task, self.ready[task], min(NEVER >> 2, self.ready[task] + wait))
            return
        case = sample.case_of[task]
        for bound in range(scenario.first_bound[case], scenario.first_bound[case + 1]):
            earliest = scenario.bound_from[bound] + self._shift(case, bound)
            if scenario.bound_activity[bound] == scenario.step_activity[step]:
                earliest -= scenario.mean[sample.work[task]] * scenario.bound_is_on_end[bound]
            elif scenario.bound_activity[bound] != NONE or scenario.bound_is_on_end[bound]:
                continue
            if scenario.bound_from[bound] > 0 and not scenario.follows_a_plan:
                self.ready[task] = max(self.ready[task], earliest)
        self.events.push(self.ready[task], TASK_IS_READY * sample.tasks + task)

    @c_infallible
    def _shift(self, case: Int, bound: Int) -> Int:
        return (self.sample.release[case] - self.scenario.release[case]) * self.scenario.bound_moves[bound]

    @c_infallible
    def _check(self, case: Int) -> None:
        scenario = self.scenario
        sample = self.sample
        first = sample.first_task[case]
        for row in range(
            scenario.first_spacing[sample.route[case]], scenario.first_spacing[sample.route[case] + 1]
        ):
            source = self._edge(first + scenario.spacing_source[row], scenario.spacing_from_end[row])
            target = self._edge(first + scenario.spacing_target[row], scenario.spacing_to_end[row])
            self.count(scenario.spacing_check[row], target < source + scenario.spacing_length[row])
        for bound in range(scenario.first_bound[case], scenario.first_bound[case + 1]):
            if scenario.bound_activity[bound] != NONE:
                for task in range(first, sample.first_task[case + 1]):
                    if scenario.step_activity[sample.step[task]] == scenario.bound_activity[bound]:
                        self._check_bound(case, bound, self._edge(task, scenario.bound_is_on_end[bound]))
            elif scenario.bound_is_on_end[bound]:
                self._check_bound(case, bound, self.case_end[case])
            elif self.first_start[case] != NEVER:
                self._check_bound(case, bound, self.first_start[case])

    @c_infallible
    def _check_bound(self, case: Int, bound: Int, time: Int) -> None:
        scenario = self.scenario
        time -= self._shift(case, bound)
        is_early = scenario.bound_from[bound] > 0 and time < scenario.bound_from[bound]
        self.count(scenario.bound_check[bound], is_early or time > scenario.bound_by[bound])

    @c_infallible
    def _edge(self, task: Int, is_end: Int) -> Int:
        return self.end[task] if is_end else self.start[task]
