"""The value of a solution in each objective, kept up by differences."""

from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Floats, Int, Ints, Memory, c_class, c_infallible, sqrt

OBJECTIVE_NAMES = (
    "overrun",
    "makespan",
    "completion",
    "flowtime",
    "wip",
    "late",
    "tardiness",
    "cost",
    "balance",
    "resources",
    "changes",
    "frozen",
)

# By how much hard deadlines are missed. Only a solution without any overrun is a plan.
OVERRUN: Int = 0
MAKESPAN: Int = 1
COMPLETION: Int = 2
FLOWTIME: Int = 3
WIP: Int = 4
LATE: Int = 5
TARDINESS: Int = 6  # The last of those that are about time.
COST: Int = 7
BALANCE: Int = 8
RESOURCES: Int = 9
CHANGES: Int = 10
FROZEN: Int = 11  # The changes within the frozen period.


@c_class
class Objectives:
    """A case that is not wholly placed counts with the soonest end and the least span that it could have."""

    model: Model
    memory: Memory
    totals: Ints
    latest: Ints  # A tournament of the ends of the cases: leaf `cases + n` is case n, and node 1 the last.
    load: Ints  # By pool: the time worked.
    jobs: Ints  # By pool: the tasks worked on.
    effort: Int  # All time worked, weighted by the pressure on its pool.
    ends: Int  # The sum over all tasks.
    span: Ints  # By case: from its first start to its end.
    mean_weight: float  # Of the due dates of a case.
    mean_case_weight: float
    typical_span: float
    lateness_slope: float
    to_keep: Int
    overrun: Ints  # By case.
    urgency: Floats  # By case: what its overrun counts in the energy.
    weighted_overrun: float
    slope: float  # What ending early counts beside tardiness.

    def __init__(self, model: Model) -> None:
        self.model = model
        memory = self.memory = Memory()
        self.totals = memory.ints(len(OBJECTIVE_NAMES), 0)
        self.latest = memory.ints(2 * model.cases + 2, 0)
        self.load = memory.ints(model.pools, 0)
        self.jobs = memory.ints(model.pools, 0)
        self.mean_weight = 0.0
        for row in range(model.first_due[model.cases]):
            self.mean_weight += 1.0 * model.due_weight[row] / model.cases
        self.mean_case_weight = 0.0
        for case in range(model.cases):
            self.mean_case_weight += 1.0 * model.case_weight[case] / model.cases
        self.typical_span = model.typical_duration * max(1, model.tasks) / max(1, model.cases)
        self.span = memory.ints(model.cases, 0)
        self.slope = 0.0
        self.overrun = memory.ints(model.cases, 0)
        self.urgency = memory.floats(model.cases)
        self.to_keep = 0
        for task in range(model.tasks):
            self.to_keep += model.was_start[task] >= 0
        self.clear()

    @c_infallible
    def clear(self) -> None:
        for objective in range(CHANGES):
            self.totals[objective] = 0
        self.totals[CHANGES] = self.to_keep
        self.totals[FROZEN] = self.model.frozen_tasks
        self.weighted_overrun = 0.0
        self.lateness_slope = 0.0
        self.effort = 0
        self.ends = 0
        for pool in range(self.model.pools):
            self.load[pool] = max(0, self.model.worked_before[pool])
            self.jobs[pool] = self.model.worked_before[pool] >= 0
            self.totals[RESOURCES] += self.jobs[pool]
        self.totals[COST] = self.model.spent
        for case in range(self.model.cases):
            self.overrun[case] = 0
            self.urgency[case] = 10.0
            self.latest[self.model.cases + case] = self.model.soonest_end[case]
            self._count_end(case, self.model.soonest_end[case], 1)
            self.span[case] = 0
            self.set_span(case, self.model.least_span[case])
        for node in range(self.model.cases - 1, 0, -1):
            self.latest[node] = max(self.latest[2 * node], self.latest[2 * node + 1])

    @c_infallible
    def case_end(self, case: Int) -> Int:
        return self.latest[self.model.cases + case]

    @c_infallible
    def last_case(self) -> Int:
        node: Int = 1
        while node < self.model.cases:
            node = 2 * node if self.latest[2 * node] == self.latest[node] else 2 * node + 1
        return node - self.model.cases

    @c_infallible
    def set_case_end(self, case: Int, end: Int) -> None:
        node = self.model.cases + case
        self._count_end(case, self.latest[node], -1)
        self._count_end(case, end, 1)
        self.latest[node] = end
        while node > 1:
            node >>= 1
            end = max(self.latest[2 * node], self.latest[2 * node + 1])
            if self.latest[node] == end:
                break
            self.latest[node] = end

    @c_infallible
    def _count_end(self, case: Int, end: Int, sign: Int) -> None:
        self.totals[COMPLETION] += sign * end
        self.totals[FLOWTIME] += sign * self.flowtime(case, end)
        self.totals[TARDINESS] += sign * self.tardiness(case, end)
        self.totals[LATE] += sign * self.late(case, end)
        self.lateness_slope += sign * self.nearness_to_late(case, end)

    @c_infallible
    def set_span(self, case: Int, span: Int) -> None:
        self.totals[WIP] += self.model.case_weight[case] * (span - self.span[case])
        self.span[case] = span

    @c_infallible
    def flowtime(self, case: Int, end: Int) -> Int:
        return self.model.case_weight[case] * max(0, end - self.model.case_release[case])

    @c_infallible
    def late(self, case: Int, end: Int) -> Int:
        return self.model.late_weight[case] if end > self.model.late_after[case] else 0

    @c_infallible
    def nearness_to_late(self, case: Int, end: Int) -> float:
        """Rises with the end up to the due date. After that, a case may as well make way for all others."""
        model = self.model
        if model.late_weight[case] == 0:
            return 0.0
        delay = max(0, min(end, model.late_after[case]) - model.soonest_end[case])
        return model.late_weight[case] * delay / (delay + 2 * self.typical_span)

    @c_infallible
    def tardiness(self, case: Int, end: Int) -> Int:
        total: Int = 0
        for row in range(self.model.first_due[case], self.model.first_due[case + 1]):
            total += self.model.due_weight[row] * max(0, end - self.model.due[row])
        return total

    @c_infallible
    def add_overrun(self, case: Int, amount: Int) -> None:
        self.totals[OVERRUN] += amount
        self.overrun[case] += amount
        self.weighted_overrun += amount * self.urgency[case]

    @c_infallible
    def hurry_late_cases(self) -> None:
        """A case that stays late counts ever more, until it is worth delaying others for."""
        self.weighted_overrun = 0.0
        for case in range(self.model.cases):
            if self.overrun[case] > 0:
                self.urgency[case] += 3.0
            else:
                self.urgency[case] = max(10.0, 0.99 * self.urgency[case])
            self.weighted_overrun += self.overrun[case] * self.urgency[case]

    @c_infallible
    def add_work(self, pool: Int, units: Int, worked: Int) -> None:
        """Negative units take work back."""
        self.add_time(pool, units * worked)
        self.totals[RESOURCES] -= self.jobs[pool] > 0
        self.jobs[pool] += units
        self.totals[RESOURCES] += self.jobs[pool] > 0

    @c_infallible
    def add_time(self, pool: Int, time: Int) -> None:
        self.load[pool] += time
        self.effort += time * self.model.pressure[pool]
        self.totals[COST] += time * self.model.rate[pool]

    @c_infallible
    def value(self, objective: Int) -> Int:
        if objective == MAKESPAN:
            return self.latest[1]
        if objective != BALANCE:
            return self.totals[objective]
        highest: Int = 0
        for pool in range(self.model.pools):
            highest = max(highest, self.load[pool])
        return highest

    @c_infallible
    def energy(self, objective: Int) -> float:
        """The value, and a slope that leads the way where the value is flat."""
        value: float = self.value(objective)
        cases: float = max(1, self.model.cases)
        mean_end: float = 1.0 * self.ends / max(1, self.model.tasks)
        effort = (0.25 + 0.7 * self.slope) * self.effort * 0.001
        if objective == MAKESPAN:
            return value + (self.totals[COMPLETION] + effort + cases * mean_end) / min(cases, 5.0)
        if objective == TARDINESS:
            return value + self.mean_weight * (self.slope * self.totals[COMPLETION] + effort)
        if objective == OVERRUN:
            return self.weighted_overrun + self.slope * self.totals[COMPLETION] + effort
        if objective == COMPLETION:
            return value + 0.3 * self.slope * cases * mean_end + effort
        if objective == FLOWTIME:
            return value + self.mean_case_weight * (0.3 * self.slope * cases * mean_end + effort)
        if objective == WIP:
            return value + self.mean_case_weight * (0.1 * self.slope * self.totals[COMPLETION] + 0.3 * effort)
        if objective == LATE:
            return value + 0.5 * self.lateness_slope + 0.3 * self.mean_weight * effort / self.typical_span
        squares = 0.0
        if objective in (BALANCE, RESOURCES):
            for pool in range(self.model.pools):
                squares += 1.0 * self.load[pool] * self.load[pool]
        if objective == BALANCE:
            return value + sqrt(squares)
        if objective == RESOURCES:
            return value + self._spread()
        return value + 0.001 * cases * mean_end / max(1, self.latest[1])

    @c_infallible
    def _spread(self) -> float:
        """Falls as work moves from those who have little to those who have much."""
        roots = 0.0
        total = 1.0
        for pool in range(self.model.pools):
            roots += sqrt(self.load[pool])
            total += self.load[pool]
        return roots * roots / total
