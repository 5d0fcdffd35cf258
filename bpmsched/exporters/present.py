"""Where the present lies in a plan, and what is done or running by then."""

from typing import Literal

from bpmsched.model.plan import Entry, Plan

State = Literal["done", "running", ""]
"""Empty for work that is only planned."""


def now_of(plan: Plan) -> int:
    """0 for a plan without a past."""
    text = plan.options.now or ""
    return int(text) if text.isdecimal() else 0


def state_of(entry: Entry, now: int) -> State:
    if entry.actual == "running" and entry.end < now:
        # It was reported on an earlier morning, and that plan is taken to have come true.
        return "done"
    return entry.actual or state_between(entry.start, entry.end, now)


def state_between(start: int, end: int, now: int) -> State:
    """Of something that goes as planned."""
    if start >= now:
        return ""
    return "done" if end <= now else "running"


def states(plan: Plan) -> list[State]:
    now = now_of(plan)
    return [state_of(entry, now) for entry in plan.activities]


def cancelled_cases(plan: Plan) -> set[tuple[str, int]]:
    """The process and instance of those that are in the plan because they had begun."""
    return {(case.process, case.instance) for case in plan.cases if case.cancelled}
