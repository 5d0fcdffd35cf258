"""What was minimised, and how good the plan is known to be."""

from collections.abc import Mapping

from bpmsched.exporters.words import elapsed, total_time
from bpmsched.model.messages import listing
from bpmsched.model.plan import Plan

_SUMS_OF_TIME = ("completion", "tardiness", "flowtime", "wip", "balance")


def figures(plan: Plan) -> dict[str, float]:
    """The objectives, the most important first, and the makespan."""
    return {**plan.objectives, "makespan": plan.makespan or 0}


def human_figure(plan: Plan, objective: str, value: float) -> str:
    if plan.clock and objective == "makespan":
        return elapsed(plan, round(value))
    if plan.clock and objective in _SUMS_OF_TIME:
        return total_time(plan, value)
    return f"{value:,.2f}" if objective == "cost" and plan.clock else _number(value)


def human_name(plan: Plan, objective: str) -> str:
    """Says where a sum is weighted, since the times of the cases then do not add up to it."""
    cases = [case for case in plan.cases if not case.cancelled]
    if objective == "tardiness":
        plain = sum(case.late for case in cases)
    elif objective == "flowtime":
        plain = sum(case.end - case.release for case in cases)
    elif objective == "wip":
        plain = sum(case.end - case.start for case in cases if case.start is not None)
    elif objective == "late":
        plain = sum(case.late > 0 for case in cases)
    else:
        return objective
    return objective if not plan.cases or plain == plan.objectives[objective] else f"weighted {objective}"


def _human(plan: Plan, values: Mapping[str, float]) -> list[str]:
    return [f"{human_name(plan, name)} {human_figure(plan, name, value)}" for name, value in values.items()]


def minimised(plan: Plan) -> str:
    """A sentence such as `Minimised: tardiness 2 h 30 min, then flowtime 310 h.`"""
    texts = _human(plan, plan.objectives)
    return f"Minimised: {', then '.join(texts)}." if texts else ""


def headline(plan: Plan) -> str:
    """The verdict with its times in hours and days, as in `tardiness 2 h 30 min, makespan 3 days 4 h`."""
    if plan.makespan is None:
        return verdict(plan)
    texts = _human(plan, figures(plan))
    bound = None
    if plan.lower_bound is not None and "makespan" in plan.objectives:
        bound = human_figure(plan, "makespan", plan.lower_bound)
    return f"{', '.join(texts)}, {_quality(plan, bound)}"


def verdict(plan: Plan) -> str:
    """With the figures of the plan file, as in `tardiness 150 minutes, makespan 4560 minutes`."""
    if plan.status == "infeasible":
        rules = ". These rules cannot hold together:" if plan.conflict else ""
        return f"No plan exists: proved infeasible{rules}"
    if plan.makespan is None:
        return "No plan was found in the time given. Raise --time-limit, or relax a rule"
    texts = []
    for name, value in figures(plan).items():
        is_time = name == "makespan" or name in _SUMS_OF_TIME
        unit = f" {plan.clock.unit}s" if plan.clock and is_time else ""
        texts.append(f"{name} {_number(value)}{unit}")
    bound = None if plan.lower_bound is None else str(plan.lower_bound)
    return f"{', '.join(texts)}, {_quality(plan, bound)}"


def _number(value: float) -> str:
    return f"{value:.2f}".rstrip("0").removesuffix(".")


def _quality(plan: Plan, bound: str | None) -> str:
    if plan.status == "optimal":
        return "proved optimal"
    parts = ["feasible but not proved best"]
    if plan.proved:
        # A replanning minimises the changes too, though it lists them only if they were named.
        unproved = [name for name in plan.objectives if name not in plan.proved] or ["changes"]
        parts.append(f"proved best in {listing(plan.proved)}, but not in {listing(unproved)}")
    if bound is not None:
        parts.append(f"lower bound on the makespan {bound}")
    return "; ".join(parts)
