"""Runs every family of rules over a plan."""

from dataclasses import replace
from typing import NamedTuple

from bpmsched.checker import duties, lags, occupation, stocks, timing
from bpmsched.checker.batches import batch_faults, join_batches
from bpmsched.checker.flow import replay
from bpmsched.checker.interludes import Interludes, interludes_of, mislisted
from bpmsched.checker.needs import staffing
from bpmsched.checker.options import option_faults
from bpmsched.checker.races import late_work
from bpmsched.checker.records import CaseRecord, Record, match_entries
from bpmsched.model.cases import Firing, TakenRest, Unfolding
from bpmsched.model.outcome import describe, planned_cases
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem
from bpmsched.model.working_time import Rest


class _Findings(NamedTuple):
    cases: list[CaseRecord]
    interludes: Interludes
    broken: list[str]


def check_plan(plan: Plan, problem: Problem, unfolding: Unfolding, as_listed: bool = False) -> list[str]:
    """One sentence for each broken rule.

    It is enough that rests, changeovers and options exist which fit the entries. With `as_listed`, the plan
    must also state them.
    """
    if plan.status in ("infeasible", "unknown") and not plan.activities:
        return [f"This file holds no plan: its status is {plan.status}."]
    cases, interludes, broken = _examine(plan, problem, unfolding)
    if broken or not as_listed:
        return broken
    unnamed = [r for case in cases for r in case.records if r.activity.option and not r.entry.option]
    return [*(f"{record} names no option." for record in unnamed), *mislisted(plan, interludes, problem)]


def list_faults(plan: Plan, problem: Problem, unfolding: Unfolding) -> list[str]:
    """The rests and changeovers that a valid plan lists wrongly, or not at all."""
    return list(mislisted(plan, _examine(plan, problem, unfolding).interludes, problem))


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
    cases, _, broken = _examine(plan, problem, unfolding)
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
                    r.activity.option,
                )
                for r in case.records
                if r.step is not None
            ),
        ]
        for case in cases
    ]


def rests_taken(plan: Plan, problem: Problem, unfolding: Unfolding) -> tuple[TakenRest, ...]:
    """The owed rests of a valid plan that are not over by now."""
    return _examine(plan, problem, unfolding).interludes.taken if problem.rules_of(Rest) else ()


def measured(plan: Plan, problem: Problem, unfolding: Unfolding) -> Plan:
    """A valid plan with all that follows from its entries: holds, options, branches, cases and figures, and
    its rests and changeovers."""
    cases, interludes, _ = _examine(plan, problem, unfolding)
    entries = list(plan.activities)
    for case in cases:
        name = case.case.name
        for record, held in occupation.holds(case, problem.now):
            option = record.activity.option or record.entry.option
            if (record.entry.held, record.entry.case, record.entry.option) != (held, name, option):
                entries[record.index] = replace(record.entry, held=held, case=name, option=option)
    runs = [
        {*(firing.step for firing in case.silent), *(r.step for r in case.records if r.step is not None)}
        for case in cases
    ]
    branches, left_out = (plan.branches, plan.left_out) if plan.branches else describe(unfolding, runs)
    values = timing.true_values(cases, problem, interludes.changing)
    return replace(
        plan,
        makespan=int(values["makespan"]),
        objectives=plan.objectives or {name: values[name] for name in problem.objectives if name in values},
        activities=tuple(entries),
        branches=branches,
        left_out=left_out,
        cases=planned_cases(unfolding, entries, [case.end for case in cases]),
        changeovers=interludes.changeovers,
        rests=interludes.rests,
    )


def _examine(plan: Plan, problem: Problem, unfolding: Unfolding) -> _Findings:
    cases, broken = match_entries(plan, problem, unfolding)
    batches = join_batches(cases, problem)
    sound: dict[object, Record] = {}
    for case in cases:
        broken += replay(case)
        if problem.timed_by_plan:
            broken += (f"{late}." for late in late_work(case))
        for record in case.records:
            broken += _own_faults(record, sound)
    pauses: list[occupation.Pause] = []
    broken += batch_faults(batches)
    broken += occupation.overlaps(cases, problem)
    broken += occupation.time_off(cases, problem, pauses)
    interludes = interludes_of(cases, pauses, plan, problem, unfolding.state)
    broken += interludes.faults
    for family in (duties.separations, timing.bounds, lags.lags):
        broken += family(cases, problem)
    broken += stocks.levels(cases, problem, unfolding.state)
    broken += duties.bindings(cases, problem, unfolding.state)
    broken += timing.stated_values(cases, problem, plan, interludes.changing)
    return _Findings(cases, interludes, list(dict.fromkeys(broken)))


def _own_faults(record: Record, sound: dict[object, Record]) -> list[str]:
    """The faults of its option, team, duration and stocks. `sound` caches the records that had none."""
    if record.fact:
        record.activity = record.activity.with_option(record.fact.entry.option)
        record.filled, record.changed = list(record.fact.teams), list(record.fact.stocks)
        return []
    entry = record.entry
    key = (
        id(record.activity),
        entry.option,
        entry.worked,
        bool(record.joined),
        entry.resources,
        tuple(entry.held),
        *entry.stock.items(),
    )
    if twin := sound.get(key):
        record.activity, record.alone = twin.activity, twin.alone
        record.filled, record.changed = twin.filled, twin.changed
        return []
    has_option = entry.option or record.activity.options
    faults = option_faults(record, _work_faults) if has_option else _work_faults(record)
    if not faults:
        sound[key] = record
    return faults


def _work_faults(record: Record) -> list[str]:
    return [*staffing(record), *stocks.assign_changes(record)]
