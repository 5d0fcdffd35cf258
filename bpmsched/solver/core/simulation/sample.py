"""One draw of all that is random: the arrivals, the routes, and the luck of each task."""

from collections.abc import Sequence

from bpmsched.solver.core.basics import NEVER, NONE
from bpmsched.solver.core.native import Int, Ints, Memory, c_class, c_function
from bpmsched.solver.core.simulation.draws import Draws
from bpmsched.solver.core.simulation.scenario import Scenario
from bpmsched.solver.core.simulation.shifts import Shifts


@c_class
class Sample:
    """Nothing in it depends on the staff or the policy, so those are compared on the same cases."""

    scenario: Scenario
    memory: Memory
    draws: Draws
    shifts: Shifts
    tasks: Int

    # By case.
    release: Ints
    route: Ints
    first_task: Ints

    # By task.
    case_of: Ints
    step: Ints
    work: Ints  # Its first option, or `NONE`.
    luck: Ints

    def __init__(self, scenario: Scenario, shifts: Shifts, state: Sequence[int]) -> None:
        self.scenario = scenario
        memory = self.memory = Memory()
        self.draws = Draws(scenario, state)
        self.shifts = shifts
        self.release = memory.ints(scenario.cases, 0)
        self.route = memory.ints(scenario.cases, 0)
        self.first_task = memory.ints(scenario.cases + 1, 0)
        self._draw_arrivals()
        for case in range(scenario.cases):
            route = scenario.route[scenario.first_route[case] + self.draws.below(scenario.route_count[case])]
            self.route[case] = route
            size = scenario.first_step[route + 1] - scenario.first_step[route]
            self.first_task[case + 1] = self.first_task[case] + size
        self.tasks = self.first_task[scenario.cases]
        self.case_of = memory.ints(self.tasks, 0)
        self.step = memory.ints(self.tasks, 0)
        self.work = memory.ints(self.tasks, NONE)
        self.luck = memory.ints(self.tasks, 0)
        for case in range(scenario.cases):
            self._list_tasks(case)

    @c_function
    def _list_tasks(self, case: Int) -> None:
        scenario = self.scenario
        step = scenario.first_step[self.route[case]]
        for task in range(self.first_task[case], self.first_task[case + 1]):
            self.case_of[task] = case
            self.step[task] = step
            if scenario.step_work[step] != NONE:
                self.work[task] = scenario.step_work[step]
            elif scenario.step_activity[step] != NONE:
                self.work[task] = scenario.work_for[scenario.first_work[case] + scenario.step_activity[step]]
            if self.work[task] != NONE or scenario.step_shape[step] != NONE:
                self.luck[task] = self.draws.luck()
            step += 1

    @c_function
    def _draw_arrivals(self) -> None:
        """The first rate that holds at an arrival gives the gap. An arrival waits until some rate holds."""
        scenario = self.scenario
        rates = NONE
        time: Int = 0
        for case in range(scenario.cases):
            self.release[case] = scenario.release[case]
            if scenario.rate_count[case] == 0:
                continue
            if scenario.first_rate[case] != rates:
                rates = scenario.first_rate[case]
                time = scenario.release[case]
            rate = rates
            arrival = NEVER
            for each in range(rates, rates + scenario.rate_count[case]):
                opens = self.shifts.opens(scenario.gap_calendar[each], time)
                if opens < arrival:
                    arrival = opens
                    rate = each
            self.release[case] = arrival
            gap = self.draws.length(scenario.gap[rate], scenario.gap_shape[rate], self.draws.luck())
            calendar = scenario.gap_calendar[rate] if scenario.gap_is_working_time[rate] else NONE
            time = min(NEVER >> 2, self.shifts.after(calendar, arrival, gap))
