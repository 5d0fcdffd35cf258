"""The changeovers and rests of a plan, as people read them."""

from typing import Literal, NamedTuple

from bpmsched.model.plan import Plan


class TitledInterlude(NamedTuple):
    start: int
    end: int
    kind: Literal["changeover", "rest"]
    title: str
    label: str
    """For a bar in the chart."""


def interludes(plan: Plan) -> dict[str, list[TitledInterlude]]:
    """Those of each resource that has any, in order of time."""
    found: dict[str, list[TitledInterlude]] = {}
    for each in plan.changeovers:
        title = f"Changeover from {each.before} to {each.after}" if each.after else "Changeover"
        label = f"to {each.after}" if each.after else "changeover"
        found.setdefault(each.resource, []).append(
            TitledInterlude(each.start, each.end, "changeover", title, label)
        )
    for each in plan.rests:
        found.setdefault(each.resource, []).append(
            TitledInterlude(each.start, each.end, "rest", "Rest", "rest")
        )
    return {name: sorted(own) for name, own in found.items()}


def last_time(plan: Plan) -> int:
    """The makespan, unless a rest comes after all the work."""
    return max([plan.makespan or 0, *(rest.end for rest in plan.rests)])
