"""Which activities each one follows directly, looking through gateways and events."""

from typing import NamedTuple

from bpmsched.checker import firings_if_valid
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem
from bpmsched.unfolding import unfolded


class Link(NamedTuple):
    entry: int
    from_start: bool


def links(plan: Plan, problem: Problem) -> dict[int, list[Link]]:
    """By index into the plan's activities."""
    unfolding = unfolded(problem)
    found: dict[int, list[Link]] = {}
    for case, run in zip(unfolding.cases, firings_if_valid(plan, problem, unfolding) or [], strict=False):
        causes: dict[str, set[Link]] = {}
        for firing in sorted(run, key=lambda firing: firing.step):
            step = case.net.steps[firing.step]
            before = {link for place in step.inputs for link in causes.get(place, ())}
            for place in step.outputs:
                causes[place] = before if firing.entry is None else {Link(firing.entry, place in step.early)}
            if firing.entry is not None:
                found[firing.entry] = sorted(
                    link for link in before if not (link.from_start and Link(link.entry, False) in before)
                )
    return found
