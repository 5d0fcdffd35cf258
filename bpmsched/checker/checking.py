"""Runs every family of rules over a plan."""

from bpmsched.checker import duties, occupation, stocks, timing
from bpmsched.checker.flow import replay
from bpmsched.checker.needs import staffing
from bpmsched.checker.records import match_entries
from bpmsched.model.cases import Unfolding
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem


def check_plan(plan: Plan, problem: Problem, unfolding: Unfolding) -> list[str]:
    """One sentence for each broken rule."""
    if plan.status in ("infeasible", "unknown") and not plan.activities:
        return [f"This file holds no plan: its status is {plan.status}."]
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
    return list(dict.fromkeys(broken))
