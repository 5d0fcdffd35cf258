"""Turns a problem and its cases into numbered tasks."""

from collections import defaultdict
from collections.abc import Iterable

from bpmsched.model.cases import Case, CaseNet, Unfolding
from bpmsched.model.problem import Activity, Problem
from bpmsched.model.resources import ResourceSet
from bpmsched.model.rules import Binding, Bound, Need, Separation
from bpmsched.solver.instance.pools import pools_of
from bpmsched.solver.instance.shapes import shapes_of
from bpmsched.solver.instance.tasks import CaseTasks, Demand, Duty, Instance, Shape, Task, Work


def compile_problem(problem: Problem, unfolding: Unfolding, counted: bool = True) -> Instance:
    """With `counted`, interchangeable resources become one pool."""
    compiler = _Compiler(problem, counted)
    for case in unfolding.cases:
        compiler.add_case(case)
    duties: list[Separation | Binding] = [*problem.separations, *problem.bindings]
    for rule in duties:
        compiler.add_duty(rule)
    return Instance(compiler.tasks, compiler.cases, compiler.pools, compiler.duties, problem.objectives)


class _Compiler:
    def __init__(self, problem: Problem, counted: bool) -> None:
        self.pools = pools_of(problem, counted)
        self.tasks: list[Task] = []
        self.cases: list[CaseTasks] = []
        self.duties: list[Duty] = []
        self._pool_of = {unit: index for index, pool in enumerate(self.pools) for unit in pool.units}
        self._shapes: dict[tuple[str, CaseNet], list[Shape]] = {}
        self._cases_of: dict[str, list[CaseTasks]] = defaultdict(list)
        self._works = {
            (process.id, activity.id): self._work(activity)
            for process in problem.processes
            for activity in process.activities.values()
        }
        self._bounds: dict[tuple[str, int | None], list[Bound]] = defaultdict(list)
        for process in problem.processes:
            for bound in process.bounds:
                self._bounds[process.id, bound.instance].append(bound)

    def add_case(self, case: Case) -> None:
        process, offset = case.process.id, len(self.tasks)
        if (process, case.net) not in self._shapes:
            self._shapes[process, case.net] = shapes_of(case)
        for step, shape in zip(case.net.steps, self._shapes[process, case.net], strict=True):
            work = None if step.activity is None else self._works[process, step.activity]
            durations = work.durations if work else (step.wait,)
            self.tasks.append(
                Task(len(self.cases), offset, shape, work, durations[0], durations[-1], case.release)
            )
        compiled = CaseTasks(case, range(offset, len(self.tasks)))
        self.cases.append(compiled)
        self._cases_of[process].append(compiled)
        for bound in (*self._bounds[process, None], *self._bounds[process, case.instance]):
            self._add_bound(compiled, bound)

    def _add_bound(self, case: CaseTasks, bound: Bound) -> None:
        lower, upper = bound.kind != "latest", bound.kind != "earliest"
        if bound.activity is not None:
            tasks = self._tasks_of(case, bound.activity)
        elif bound.edge == "start":
            # Every activity must wait for a case's earliest start, but one is enough to meet its latest.
            tasks = [self.tasks[index] for index in case.tasks if self.tasks[index].work]
            case.start_by = min(case.start_by, bound.time) if upper else case.start_by
            upper = False
        else:
            tasks = [self.tasks[index] for index in case.tasks]
            case.end_from = max(case.end_from, bound.time) if lower else case.end_from
            lower = False
        for task in tasks:
            if bound.edge == "start":
                task.start_from = max(task.start_from, bound.time) if lower else task.start_from
                task.start_by = min(task.start_by, bound.time) if upper else task.start_by
            else:
                task.end_from = max(task.end_from, bound.time) if lower else task.end_from
                task.end_by = min(task.end_by, bound.time) if upper else task.end_by

    def add_duty(self, rule: Separation | Binding) -> None:
        binds = isinstance(rule, Binding)
        resources = (index for index, pool in enumerate(self.pools) if not pool.is_stock)
        duty = Duty(binds, frozenset(self._pools(rule.set) if rule.set else resources))
        numbers: dict[int | None, int] = {}
        for side, (process, activity) in enumerate(rule.activities):
            demands = _concerned(self._works[process, activity], duty)
            for case in self._cases_of[process]:
                scope = None if rule.across_cases else case.case.instance
                if scope not in numbers:
                    numbers[scope] = len(self.duties)
                    self.duties.append(duty)
                for task in self._tasks_of(case, activity):
                    task.duties += ((numbers[scope], side, demands),)

    def _tasks_of(self, case: CaseTasks, activity: str) -> list[Task]:
        return [self.tasks[case.tasks.start + step] for step in case.case.net.steps_of.get(activity, ())]

    def _pools(self, members: ResourceSet) -> tuple[int, ...]:
        return tuple(dict.fromkeys(self._pool_of[unit] for unit in members.members if unit in self._pool_of))

    def _work(self, activity: Activity) -> Work:
        overridden = _overridden_durations(activity)
        demands = [self._need(need, activity.duration, overridden) for need in activity.needs]
        for change in activity.stock_changes:
            stocks = tuple(pool for pool in self._pools(change.set) if self.pools[pool].is_stock)
            demands.append(Demand(stocks, change=change.amount))
        return Work(activity, tuple(demands), _possible_durations(activity, demands))

    def _need(self, need: Need, default: int, overridden: dict[str, int]) -> Demand:
        pools = tuple(pool for pool in self._pools(need.set) if not self.pools[pool].is_stock)
        units = {pool: self.pools[pool].units[0] for pool in pools}
        counts = need.works and need.count and any(unit in overridden for unit in units.values())
        paces = {pool: overridden.get(unit, default) for pool, unit in units.items()} if counts else {}
        return Demand(pools, need.count, until=need.until, works=need.works, paces=paces)


def _concerned(work: Work, duty: Duty) -> tuple[int, ...]:
    touching = {
        number: demand
        for number, demand in enumerate(work.demands)
        if demand.works and not duty.pools.isdisjoint(demand.pools)
    }
    exact = [number for number, demand in touching.items() if duty.pools == set(demand.pools)]
    return tuple(exact if duty.binds and exact else touching)


def _overridden_durations(activity: Activity) -> dict[str, int]:
    """A later entry replaces an earlier one: the longest of the sets, then the resource's own."""
    ranked = sorted(activity.overrides, key=lambda override: (override.personal, override.duration))
    return {member: override.duration for override in ranked for member in override.set.members}


def _possible_durations(activity: Activity, demands: Iterable[Demand]) -> tuple[int, ...]:
    paces = [set(demand.paces.values()) for demand in demands if demand.paces for _ in range(demand.count)]
    if not paces:
        return (activity.duration,)
    if activity.aggregate == "mean":
        sums = {0}
        for options in paces:
            sums = {total + pace for total in sums for pace in options}
        return tuple(sorted({-(-total // len(paces)) for total in sums}))
    combine = max if activity.aggregate == "max" else min
    shortest, longest = combine(map(min, paces)), combine(map(max, paces))
    return tuple(sorted(pace for pace in set().union(*paces) if shortest <= pace <= longest))
