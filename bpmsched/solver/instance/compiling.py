"""Turns a problem and its cases into numbered tasks."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from fractions import Fraction
from math import gcd, lcm

from bpmsched.model.cases import Case, CaseNet, Unfolding
from bpmsched.model.history import Resumption
from bpmsched.model.problem import Activity, Problem
from bpmsched.model.resources import ResourceSet
from bpmsched.model.rules import Binding, Bound, Need, Separation
from bpmsched.solver.instance.batches import allow_for_batches
from bpmsched.solver.instance.horizon import horizons
from bpmsched.solver.instance.matching import refuse_unmatched
from bpmsched.solver.instance.objectives import ranking_of
from bpmsched.solver.instance.options import with_options_split
from bpmsched.solver.instance.pools import pools_of
from bpmsched.solver.instance.shapes import shapes_of
from bpmsched.solver.instance.shortcuts import sound_shortcuts
from bpmsched.solver.instance.tasks import GONE, CaseTasks, Demand, Duty, Instance, Shape, Task, Work
from bpmsched.solver.instance.timetable import NEVER


def compile_problem(problem: Problem, unfolding: Unfolding, counted: bool = True) -> Instance:
    """With `counted`, interchangeable resources become one pool. Of a replanning, only the rest counts."""
    unfolding = unfolding.rest or unfolding
    refuse_unmatched(problem, unfolding.cases)
    horizon, reach = horizons(problem, unfolding)
    shortcuts = sound_shortcuts(problem, unfolding)
    unfolding = with_options_split(problem, unfolding)
    compiler = _Compiler(problem, unfolding, counted and "pools" in shortcuts, reach)
    for case in unfolding.cases:
        compiler.add_case(case)
    for number, rule in enumerate(problem.duties):
        compiler.add_duty(number, rule)
    instance = Instance(
        compiler.tasks,
        compiler.cases,
        compiler.pools,
        compiler.duties,
        ranking_of(problem, compiler.tasks),
        problem,
        compiler.scales,
        horizon if "horizon" in shortcuts else NEVER,
        reach,
        shortcuts,
        spent=unfolding.state.spent // compiler.scales["cost"],
        state=unfolding.state,
    )
    allow_for_batches(instance)
    return instance


def _common_part(amounts: Collection[Fraction]) -> Fraction:
    """The largest amount of which all are whole multiples, so that decimal rates stay exact."""
    return Fraction(
        gcd(*(each.numerator for each in amounts)) or 1, lcm(*(each.denominator for each in amounts))
    )


class _Compiler:
    def __init__(self, problem: Problem, unfolding: Unfolding, counted: bool, reach: int) -> None:
        prices = [resource.cost * problem.paid_per_unit for resource in problem.resources]
        activities = [activity for process in problem.processes for activity in process.activities.values()]
        prices += [variant.cost for activity in activities for variant in activity.variants]
        of_dues = _common_part({due.weight for process in problem.processes for due in process.dues})
        of_cases = _common_part({case.weight for case in unfolding.cases})
        self.scales = {
            "cost": _common_part(prices),
            "tardiness": of_dues,
            "late": of_dues,
            "flowtime": of_cases,
            "wip": of_cases,
        }
        self.pools = pools_of(
            problem,
            unfolding,
            counted,
            reach,
            lambda cost: int(cost * problem.paid_per_unit / self.scales["cost"]),
        )
        self.tasks: list[Task] = []
        self.cases: list[CaseTasks] = []
        self.duties: list[Duty] = []
        self.pool_of = {unit: index for index, pool in enumerate(self.pools) for unit in pool.units}
        self._shapes: dict[tuple[str, CaseNet], list[Shape]] = {}
        self._pools_of_sets: dict[ResourceSet, tuple[int, ...]] = {}
        self._unpaced: dict[tuple[int, int, str | None, bool], Demand] = {}
        self._cases_of: dict[str, list[CaseTasks]] = defaultdict(list)
        activities += [activity for _, activity in unfolding.tailored_activities]
        # Cases that are alike in an activity share its object, and hashing one is slow.
        self._works = {id(each): self._work(each) for activity in activities for each in activity.variants}
        self._usual = {process.id: process.activities for process in problem.processes}
        self._bounds: dict[tuple[str, int | None], list[Bound]] = defaultdict(list)
        self._dues: dict[tuple[str, int | None], list[tuple[int, int]]] = defaultdict(list)
        for process in problem.processes:
            for bound in process.bounds:
                self._bounds[process.id, bound.instance].append(bound)
            for due in process.dues:
                self._dues[process.id, due.instance].append(
                    (due.time, int(due.weight / self.scales["tardiness"]))
                )

    def add_case(self, case: Case) -> None:
        process, number, offset = case.process.id, len(self.cases), len(self.tasks)
        if (process, case.net) not in self._shapes:
            self._shapes[process, case.net] = shapes_of(case)
        for step, shape in zip(case.net.steps, self._shapes[process, case.net], strict=True):
            activity = case.activity_of(step)
            work = None if activity is None else self._works[id(activity)]
            durations = work.durations if work else (step.wait,)
            start_from = max(case.release, step.not_before)
            self.tasks.append(Task(number, offset, shape, work, durations[0], durations[-1], start_from))
        compiled = CaseTasks(case, range(offset, len(self.tasks)))
        compiled.weight = case.weight // self.scales["flowtime"]
        compiled.dues = (*self._dues[process, None], *self._dues[process, case.instance])
        self.cases.append(compiled)
        self._cases_of[process].append(compiled)
        for bound in (*self._bounds[process, None], *self._bounds[process, case.instance]):
            if bound.activity is not None or not _is_behind(bound, case.resumed):
                self._add_bound(compiled, bound)
        if case.resumed:
            self._resume(compiled, case.resumed)
        if case.net.spacings:
            self._space(compiled)

    def _space(self, case: CaseTasks) -> None:
        tasks, kept = self.tasks[case.tasks.start : case.tasks.stop], []
        for each in case.case.net.spacings:
            source, target = tasks[each.source], tasks[each.target]
            if any(tasks[step].shape.step_is_certain for step in each.unless):
                continue
            if each.unless or (source.work and target.work):
                kept.append(each)
            elif target.work:
                target.limit(each.to_end, earliest=source.start_from + each.length)
            else:
                source.limit(each.from_end, latest=target.start_from - each.length)
        case.spacings = tuple(kept)

    def _resume(self, case: CaseTasks, resumed: Resumption) -> None:
        case.began = resumed.began
        for index in case.tasks[len(resumed.origins) :]:
            self.tasks[index].start_by = self.tasks[index].start_from
        for step in resumed.claims:
            task = self.tasks[case.tasks.start + step]
            assert task.work
            task.work = replace(task.work, is_claim=True)
            task.start_from = task.start_by = case.case.net.steps[step].not_before
        for step, entry in resumed.told.items():
            pools = frozenset(self.pool_of.get(name, GONE) for name in entry.resources)
            if entry.option != case.case.net.steps[step].option:
                # Its option is no longer offered, so it cannot stay as it was.
                pools = frozenset([GONE])
            self.tasks[case.tasks.start + step].was = entry.start, pools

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
            task.limit(bound.edge == "end", bound.time if lower else 0, bound.time if upper else NEVER)

    def add_duty(self, rule_number: int, rule: Separation | Binding) -> None:
        binds = isinstance(rule, Binding)
        resources = (index for index, pool in enumerate(self.pools) if not pool.is_stock)
        duty = Duty(binds, frozenset(self._pools(rule.set) if rule.set else resources))
        numbers: dict[int | None, int] = {}
        for side, (process, activity) in enumerate(rule.activities):
            # A case's own activity has the same demands in the same order, with some of their pools.
            demands = {
                variant.option: _concerned(self._works[id(variant)], duty)
                for variant in self._usual[process][activity].variants
            }
            for case in self._cases_of[process]:
                scope = None if rule.across_cases else case.case.instance
                if scope not in numbers:
                    numbers[scope] = len(self.duties)
                    self.duties.append(duty)
                for task in self._tasks_of(case, activity):
                    assert task.work
                    task.duties += ((numbers[scope], side, demands[task.work.activity.option]),)
        for case in self.cases:
            for step, claim in case.case.resumed.claims.items() if case.case.resumed else ():
                task = self.tasks[case.tasks.start + step]
                if task.work and claim.duty and claim.duty[0] == rule_number:
                    number = numbers[None if rule.across_cases else case.case.instance]
                    task.duties += ((number, claim.duty[1], tuple(range(len(task.work.demands)))),)

    def _tasks_of(self, case: CaseTasks, activity: str) -> list[Task]:
        return [self.tasks[case.tasks.start + step] for step in case.case.net.steps_of.get(activity, ())]

    def _pools(self, members: ResourceSet) -> tuple[int, ...]:
        if members not in self._pools_of_sets:
            pools = (self.pool_of[unit] for unit in members.members if unit in self.pool_of)
            self._pools_of_sets[members] = tuple(dict.fromkeys(pools))
        return self._pools_of_sets[members]

    def _work(self, activity: Activity) -> Work:
        if overridden := activity.paces:
            demands = [self._need(need, activity.duration, overridden) for need in activity.needs]
        else:
            demands = [self._unpaced_need(need) for need in activity.needs]
        for change in activity.stock_changes:
            stocks = tuple(pool for pool in self._pools(change.set) if self.pools[pool].is_stock)
            demands.append(Demand(stocks, change=change.amount))
        return Work(
            activity,
            tuple(demands),
            _possible_durations(activity, demands),
            activity.cost // self.scales["cost"] if activity.cost else 0,
        )

    def _unpaced_need(self, need: Need) -> Demand:
        """Thousands of cases may differ in nothing but their durations."""
        key = (id(need.set), need.count, need.until, need.works)
        if key not in self._unpaced:
            self._unpaced[key] = self._need(need, 0, {})
        return self._unpaced[key]

    def _need(self, need: Need, default: int, overridden: dict[str, int]) -> Demand:
        pools = tuple(pool for pool in self._pools(need.set) if not self.pools[pool].is_stock)
        units = {pool: self.pools[pool].units[0] for pool in pools}
        counts = need.count and need.sets_the_pace(overridden)
        paces = {pool: overridden.get(unit, default) for pool, unit in units.items()} if counts else {}
        return Demand(pools, need.count, until=need.until, works=need.works, paces=paces)


def _is_behind(bound: Bound, resumed: Resumption | None) -> bool:
    """Whether the start or the end of the case that it bounds is settled already."""
    if resumed is None:
        return False
    return resumed.began is not None if bound.edge == "start" else resumed.is_over


def _concerned(work: Work, duty: Duty) -> tuple[int, ...]:
    touching = {
        number: demand
        for number, demand in enumerate(work.demands)
        if demand.works and not duty.pools.isdisjoint(demand.pools)
    }
    exact = [number for number, demand in touching.items() if duty.pools == set(demand.pools)]
    return tuple(exact if duty.binds and exact else touching)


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
