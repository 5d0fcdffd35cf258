"""Runs every family of rules over a plan."""

from bpmsched.checker import duties, occupation, stocks, timing
from bpmsched.checker.flow import replay
from bpmsched.checker.needs import staffing
from bpmsched.checker.records import CaseRecord, match_entries
from bpmsched.model.cases import Firing, Unfolding
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem


def check_plan(plan: Plan, problem: Problem, unfolding: Unfolding) -> list[str]:
    """One sentence for each broken rule."""
    if plan.status in ("infeasible", "unknown") and not plan.activities:
        return [f"This file holds no plan: its status is {plan.status}."]
    return _examine(plan, problem, unfolding)[1]


def firings_if_valid(plan: Plan, problem: Problem, unfolding: Unfolding) -> list[list[Firing]] | None:
    """The run of each case, or None if the plan breaks a rule."""
    cases, broken = _examine(plan, problem, unfolding)
    if broken:
        return None
    return [
        [
            *case.silent,
            *(
                Firing(r.step or 0, r.entry.start, r.entry.end, (*r.filled, *((name,) for name in r.changed)))
                for r in case.records
            ),
        ]
        for case in cases
    ]


def _examine(plan: Plan, problem: Problem, unfolding: Unfolding) -> tuple[list[CaseRecord], list[str]]:
    cases, broken = match_entries(plan, problem, unfolding)
    for case in cases:
        broken += replay(case)
        for record in case.records:
            broken += staffing(record)
            broken += stocks.assign_changes(record)
    for family in (
        occupation.overlaps,
        occupation.time_off,
        stocks.levels,
        duties.separations,
        duties.bindings,
        timing.bounds,
    ):
        broken += family(cases, problem)
    broken += timing.stated_values(cases, problem, plan)
    return cases, list(dict.fromkeys(broken))
