"""What a plan asks of its resources, what holds it back, and what has moved since an earlier one."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from bpmsched.exporters.words import has_several_cases, period, resource_names
from bpmsched.model.messages import listing
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Problem
from bpmsched.model.time_off import time_off


def loads(plan: Plan) -> dict[str, int]:
    """The time that each resource works, the busiest first."""
    return _worked(plan.activities)


def _worked(entries: Iterable[Entry]) -> dict[str, int]:
    worked: dict[str, int] = defaultdict(int)
    for entry in entries:
        for name in entry.resources:
            worked[name] += entry.worked
    return dict(sorted(worked.items(), key=lambda item: -item[1]))


class Workload(NamedTuple):
    id: str
    name: str
    activities: int
    worked: int
    available: int
    """The makespan without its time off."""
    rate: float
    cost: float

    @property
    def share(self) -> float:
        return self.worked / (self.available or 1)


def workloads(plan: Plan, problem: Problem) -> list[Workload]:
    worked, names, span = loads(plan), resource_names(problem), plan.makespan or 0
    counts = Counter(resource for entry in plan.activities for resource in entry.resources)
    off, wages = time_off(problem, span), _wages(worked, problem)
    return [
        Workload(
            resource.id,
            names[resource.id],
            counts[resource.id],
            worked.get(resource.id, 0),
            span - sum(end - start for start, end in off[resource.id]),
            float(resource.cost),
            wages[resource.id],
        )
        for resource in problem.resources
    ]


def _wages(worked: dict[str, int], problem: Problem) -> dict[str, float]:
    return {
        each.id: float(each.cost * problem.paid_per_unit * worked.get(each.id, 0))
        for each in problem.resources
    }


def fixed_cost(plan: Plan, problem: Problem) -> float:
    done = Counter((entry.process, entry.activity) for entry in plan.activities)
    return float(
        sum(
            activity.cost * done[process.id, activity.id]
            for process in problem.processes
            for activity in process.activities.values()
        )
    )


def total_cost(plan: Plan, problem: Problem) -> float:
    return round(fixed_cost(plan, problem) + sum(_wages(loads(plan), problem).values()), 2)


def bottleneck(plan: Plan) -> str | None:
    """The resource that works longest on the critical chain."""
    on_chain = _worked(entry for entry in plan.activities if entry.critical)
    longest = [name for name, time in on_chain.items() if time == max(on_chain.values()) > 0]
    if len(longest) > 1:
        return next(name for name in loads(plan) if name in longest)
    return longest[0] if longest else None


def restraints(plan: Plan) -> list[str]:
    several = has_several_cases(plan)
    chain = [
        entry.name + f" (case {entry.instance})" * several for entry in plan.activities if entry.critical
    ]
    if len(chain) > 12:
        chain[5:-5] = [f"{len(chain) - 10} more"]
    lines = {
        "Critical chain": " > ".join(chain),
        f"Load in {plan.clock.unit if plan.clock else 'unit'}s": listing(
            (f"{name} {worked}" for name, worked in loads(plan).items()), 40
        ),
        "Bottleneck": bottleneck(plan),
    }
    return [f"{title}: {text}" for title, text in lines.items() if text]


def moves(plan: Plan, problem: Problem) -> list[str]:
    def where(entry: Entry | None) -> str:
        return (
            f"{period(plan, entry.start, entry.end)} {listing(entry.resources)}".strip()
            if entry
            else "not planned"
        )

    if not problem.earlier or problem.reviewing or plan.makespan is None:
        return []
    before, after = (
        {(e.process, e.instance, e.activity, e.occurrence): e for e in each}
        for each in (problem.earlier, plan.activities)
    )
    found = []
    for key, entry in (before | after).items():
        old, new = before.get(key), after.get(key)
        if not (
            old
            and new
            and (old.start, old.end, set(old.resources)) == (new.start, new.end, set(new.resources))
        ):
            found.append(
                f'{"Moved" if old else "Added"} "{entry.name}" of case '
                f"{entry.instance}: {where(old)} -> {where(new)}"
            )
    return found or ["Nothing moved."]
