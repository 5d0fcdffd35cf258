"""Which activities a resource does at once."""

from typing import NamedTuple

from bpmsched.model.grouping import Batch
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem


class PlannedBatch(NamedTuple):
    """The activities that one resource does at once. There may be only one."""

    resource: str
    number: int
    """Among those of its resource, from 1."""
    members: list[int]
    """Indices into the plan's activities."""


def batch_sizes(problem: Problem) -> dict[str, int]:
    """The largest batch of each resource that can do several activities at once."""
    return {name: rule.size for rule in problem.rules_of(Batch) if rule.size > 1 for name in rule.set.members}


def batches(plan: Plan, problem: Problem) -> list[PlannedBatch]:
    """The batches of the plan, resource by resource, in order of time."""
    groups: dict[str, dict[tuple[tuple[int, int], ...], list[int]]] = {
        name: {} for name in batch_sizes(problem)
    }
    for index, entry in enumerate(plan.activities if groups else ()):
        for name in entry.resources:
            if name in groups and entry.worked:
                groups[name].setdefault(entry.working, []).append(index)
    return [
        PlannedBatch(name, number, own[stretches])
        for name, own in groups.items()
        for number, stretches in enumerate(sorted(own), 1)
    ]


def batches_by_entry(plan: Plan, problem: Problem) -> dict[int, list[PlannedBatch]]:
    """The batches of each activity, by its index: one for each batching resource that it needs."""
    found: dict[int, list[PlannedBatch]] = {}
    for batch in batches(plan, problem):
        for index in batch.members:
            found.setdefault(index, []).append(batch)
    return found
