"""From a problem to the results of its simulation."""

from collections.abc import Callable, Iterator
from itertools import groupby

from bpmsched.checker import check_plan, firings_if_valid
from bpmsched.model.limits import MOST_RUN_FIGURES, MOST_RUNS, usable_cores
from bpmsched.model.messages import Assumption, InputError, refuse_all, sentences
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem
from bpmsched.model.simulation import Policy, Simulation
from bpmsched.model.working_time import Rest
from bpmsched.simulation.assumptions import as_simulated
from bpmsched.simulation.estimates import broken_rules, estimate, set_loads, simulated_cases, time_estimate
from bpmsched.simulation.following import add_plan
from bpmsched.simulation.lowering import Lowering
from bpmsched.simulation.pools import Pools, pooled_cases
from bpmsched.simulation.running import tally_of
from bpmsched.simulation.tally import Job, Tally
from bpmsched.solver.instance.matching import refuse_unmatched
from bpmsched.solver.instance.timetable import NEVER
from bpmsched.unfolding import Deal, deals_of, unfolded

_OWN_RULES = "A dispatcher knows nothing of the rules in --rules, and they are not checked"
_OPEN_CHOICES = "A choice without probabilities or data always takes the branch that looks quickest"
_FIXED_RESTS = "Rests are taken at fixed times, in turn, also by whoever is held"
_PLANNED_RESTS = "Rests are taken when the plan has them, and on no other day"
_NO_TURN = "A rest has too few turns for all, unless at-once is raised. So these never work"
_NEGATIVE = "A drawn time below 0 counts as 0, which raises its mean"
_NEVER_STARTS = "Some cases never end, since nobody or nothing is ever there for"
_PLANNED_CASES = (
    "Each case keeps the branches, rounds and release that it has in the plan, so only times are drawn"
)
_NO_STAND_INS = "Nobody stands in for another, so work that has slipped past a shift waits for the next one"
_COARSE = "Some drawn times are tiny beside the unit, so they are not exact. Give a finer unit in <time>"
_MOST_FAULTS = 20


def simulated(
    problem: Problem,
    *,
    policy: Policy = "fifo",
    plan: Plan | None = None,
    runs: int = 100,
    seed: int = 0,
    threads: int | None = None,
    varies: bool = True,
    strict: bool = False,
    pools: Pools | None = None,
    progress: Callable[[int, int], None] = lambda done, runs: None,
) -> Simulation:
    """With a plan, the problem is the one that it is held to. Without `varies`, the cases have the durations,
    branches and releases that `solve` gives them. With `pools`, no case has to be unfolded or dealt."""
    assumptions = [*problem.assumptions, *(() if pools else unfolded(problem).assumptions)]
    lowering = Lowering(problem, plan, varies)
    if pools:
        for case in pooled_cases(problem, pools):
            lowering.add_dealt(case, case.activities, pools[case.process.id])
    elif plan is None:
        _add_cases(lowering, problem, varies, assumptions)
    elif not plan.activities and plan.status in ("infeasible", "unknown"):
        raise InputError(
            f"there is no plan to follow, since its status is {plan.status}. Use a policy instead."
        )
    else:
        unfolding = unfolded(problem)
        if (firings := firings_if_valid(plan, problem, unfolding)) is None:
            broken = check_plan(plan, problem, unfolding)
            raise InputError(
                *broken[:_MOST_FAULTS],
                f"the plan is not valid, so it cannot be followed: {len(broken)} broken. "
                "Give the resources and cases that it was made for, or plan again.",
            )
        add_plan(lowering, plan, problem.now, unfolding.cases, firings)
    job = _job(lowering, problem, policy, seed)
    is_random = lowering.has_choices or bool(lowering.shapes.quantiles)
    played = runs if is_random else 1
    _refuse_size(played, len(lowering.works.stated_sets) + len(lowering.checks.all))
    tally = tally_of(
        job, played, threads or usable_cores(), lambda done: progress(done * runs // played, runs)
    )
    assumptions = [*as_simulated(assumptions, problem, varies), *_assumptions(problem, plan, lowering, tally)]
    if strict:
        refuse_all(assumptions)
    by_run, cases = tally.by_run, tuple(simulated_cases(tally, lowering.cases, plan))
    is_due = any(case.due is not None for case in cases)
    changeovers = _cost_of_changeovers(plan, problem) if plan else 0
    return Simulation(
        "plan" if plan else policy,
        runs,
        seed,
        is_random,
        flowtime=time_estimate(by_run["flowtime"], tally.flow_times),
        work=estimate(by_run["work"]),
        activities=estimate(by_run["activities"]),
        on_time=estimate(by_run["on_time"], most=1) if is_due else None,
        all_on_time=estimate(by_run["all_on_time"], most=1) if is_due else None,
        makespan=time_estimate(by_run["makespan"], by_run["makespan"]),
        planned_makespan=max((case.planned_end or 0 for case in cases), default=0) if plan else None,
        cost=estimate(cost + changeovers for cost in by_run["cost"]),
        unfinished=estimate(by_run["unfinished"], most=1),
        cases=cases,
        sets=tuple(set_loads(tally, lowering.works.stated_sets)),
        rules=tuple(broken_rules(tally, lowering.checks.all)),
        assumptions=sentences(dict.fromkeys(assumptions)),
        clock=problem.clock,
    )


def _refuse_size(runs: int, figures_per_run: int) -> None:
    if runs > (most := min(MOST_RUNS, MOST_RUN_FIGURES // figures_per_run)):
        raise InputError(f"{runs:,} runs are above the limit of {most:,} for this problem. Ask for fewer.")


def _add_cases(lowering: Lowering, problem: Problem, varies: bool, assumptions: list[Assumption]) -> None:
    cases = tuple(case for case in unfolded(problem).cases if not case.is_cancelled)
    refuse_unmatched(problem, cases)
    dealt = []
    for _, group in groupby(cases, key=lambda case: case.process.id):
        own = list(group)
        if varies:
            dealt += deals_of(problem, own, assumptions)
        else:
            dealt += [(case.activities, [Deal(case.net, {})]) for case in own]
    for case, (activities, deals) in zip(cases, dealt, strict=True):
        lowering.add_dealt(case, activities, deals)
        if len(deals[0].net.runs) > 1:
            assumptions.append(Assumption(_OPEN_CHOICES, case.process.name))


def _job(lowering: Lowering, problem: Problem, policy: Policy, seed: int) -> Job:
    lowered, works = lowering.lowered(is_by_due=policy == "due"), lowering.works
    return Job(
        lowered,
        seed,
        rates=[
            *(float(each.cost * problem.paid_per_unit) for each in problem.resources),
            *[0.0] * len(problem.stocks),
        ],
        fees=[float(fee) for fee in works.fees],
        set_members=[[works.numbers[name] for name in each.members] for each in works.stated_sets],
    )


def _cost_of_changeovers(plan: Plan, problem: Problem) -> float:
    rates = {each.id: each.cost * problem.paid_per_unit for each in problem.resources}
    return float(sum(rates[each.resource] * (each.end - each.start) for each in plan.changeovers))


def _assumptions(
    problem: Problem, plan: Plan | None, lowering: Lowering, tally: Tally
) -> Iterator[Assumption]:
    if problem.own_rules:
        yield Assumption(_OWN_RULES)
    if plan and any(
        p.probabilities or any(rate.gap.varies for rate in p.arrivals) for p in problem.processes
    ):
        yield Assumption(_PLANNED_CASES, harmless=True)
    if problem.rules_of(Rest):
        yield Assumption(_PLANNED_RESTS if plan else _FIXED_RESTS, harmless=True)
    if plan and lowering.shapes.quantiles and any(each.calendars for each in problem.resources):
        yield Assumption(_NO_STAND_INS, harmless=True)
    if lowering.shapes.has_tiny_times:
        yield Assumption(_COARSE)
    yield from (Assumption(_NO_TURN, name) for name in lowering.hours.without_a_turn)
    if lowering.shapes.has_negatives:
        yield Assumption(_NEGATIVE)
    if limits := [int(limit) for limit in tally.by_run["most_holders"] if limit < NEVER]:
        runs, fewest, most = len(tally.by_run["most_holders"]), min(limits), max(limits)
        often = f"In {len(limits)} of {runs} runs, cases" if runs > 1 else "Cases"
        count = f"{fewest} to {most}" if fewest < most else most
        yield Assumption(
            f"{often} would have waited for each other for ever. "
            f"So only {count} of them were let hold anything at once"
        )
    names = lowering.works.names
    yield from (Assumption(_NEVER_STARTS, names[work]) for work in tally.stuck)
