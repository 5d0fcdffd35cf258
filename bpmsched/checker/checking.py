"""Runs every family of rules over a plan."""

from dataclasses import replace

from bpmsched.checker import duties, lags, occupation, stocks, timing
from bpmsched.checker.flow import replay
from bpmsched.checker.needs import staffing
from bpmsched.checker.races import late_work
from bpmsched.checker.records import CaseRecord, Record, match_entries
from bpmsched.model.cases import Firing, Unfolding
from bpmsched.model.outcome import describe, planned_cases
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem


def check_plan(plan: Plan, problem: Problem, unfolding: Unfolding) -> list[str]:
    """One sentence for each broken rule."""
    if plan.status in ("infeasible", "unknown") and not plan.activities:
        return [f"This file holds no plan: its status is {plan.status}."]
    return _examine(plan, problem, unfolding)[1]


def cases_off_course(plan: Plan, problem: Problem, unfolding: Unfolding) -> tuple[int, int]:
    """How many cases break the control flow: of those that have entries, and of those that have none."""
    broken = [case for case in match_entries(plan, problem, unfolding)[0] if replay(case)]
    with_entries = sum(bool(case.records) for case in broken)
    return with_entries, len(broken) - with_entries


def overtaken_work(plan: Plan, problem: Problem, unfolding: Unfolding) -> list[str]:
    """The entries of a valid plan that an event would interrupt, because they wait, pause or are slow."""
    if not any(case.net.races for case in unfolding.cases):
        return []
    cases = [case for case in match_entries(plan, problem, unfolding)[0] if case.case.net.races]
    return [late for case in cases if not replay(case) for late in late_work(case)]


def firings_if_valid(plan: Plan, problem: Problem, unfolding: Unfolding) -> list[list[Firing]] | None:
    """The run of each case, or None if the plan breaks a rule."""
    cases, broken = _examine(plan, problem, unfolding)
    if broken:
        return None
    return [
        [
            *case.silent,
            *(
                Firing(
                    r.step,
                    r.entry.start,
                    r.entry.end,
                    (*r.filled, *((name,) for name in r.changed)),
                    r.index,
                )
                for r in case.records
                if r.step is not None
            ),
        ]
        for case in cases
    ]


def measured(plan: Plan, problem: Problem, unfolding: Unfolding) -> Plan:
    """A valid plan with the holds, branches, cases and figures that follow from its entries."""
    cases, entries = _examine(plan, problem, unfolding)[0], list(plan.activities)
    for case in cases:
        name = case.case.name
        for record, held in occupation.holds(case, problem.now):
            if (record.entry.held, record.entry.case) != (held, name):
                entries[record.index] = replace(record.entry, held=held, case=name)
    runs = [
        {*(firing.step for firing in case.silent), *(r.step for r in case.records if r.step is not None)}
        for case in cases
    ]
    branches, left_out = (plan.branches, plan.left_out) if plan.branches else describe(unfolding, runs)
    values = timing.true_values(cases, problem)
    return replace(
        plan,
        makespan=int(values["makespan"]),
        objectives=plan.objectives or {name: values[name] for name in problem.objectives if name in values},
        activities=tuple(entries),
        branches=branches,
        left_out=left_out,
        cases=planned_cases(unfolding, entries, [case.end for case in cases]),
    )


def _examine(plan: Plan, problem: Problem, unfolding: Unfolding) -> tuple[list[CaseRecord], list[str]]:
    cases, broken = match_entries(plan, problem, unfolding)
    sound: dict[object, Record] = {}
    for case in cases:
        broken += replay(case)
        if problem.timed_by_plan:
            broken += (f"{late}." for late in late_work(case))
        for record in case.records:
            broken += _own_faults(record, sound)
    for family in (
        occupation.overlaps,
        occupation.time_off,
        duties.separations,
        timing.bounds,
        lags.lags,
    ):
        broken += family(cases, problem)
    broken += stocks.levels(cases, problem, unfolding.state)
    broken += duties.bindings(cases, problem, unfolding.state)
    broken += timing.stated_values(cases, problem, plan)
    return cases, list(dict.fromkeys(broken))


def _own_faults(record: Record, sound: dict[object, Record]) -> list[str]:
    """Those of its team, duration and stocks. Most entries of a large plan repeat one that has none."""
    if record.fact:
        record.filled, record.changed = list(record.fact.teams), list(record.fact.stocks)
        return []
    entry = record.entry
    key = (
        id(record.activity),
        entry.worked,
        entry.resources,
        tuple(entry.held),
        *entry.stock.items(),
    )
    if twin := sound.get(key):
        record.filled, record.changed = twin.filled, twin.changed
        return []
    faults = [*staffing(record), *stocks.assign_changes(record)]
    if not faults:
        sound[key] = record
    return faults
