"""What a plan asks of its resources, what holds it back, and what has moved since an earlier one."""

from collections import Counter
from typing import NamedTuple

from bpmsched.exporters.words import has_several_cases, period, resource_names
from bpmsched.model.messages import listing
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Problem
from bpmsched.model.time_off import time_off


def loads(plan: Plan) -> dict[str, int]:
    """The time that each resource works, the busiest first."""
    worked: Counter[str] = Counter()
    for entry in plan.activities:
        worked.update(dict.fromkeys(entry.resources, entry.worked))
    return dict(worked.most_common())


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
    on_chain: Counter[str] = Counter()
    for entry in plan.activities:
        on_chain.update(dict.fromkeys(entry.resources if entry.critical else (), entry.worked))
    return max(loads(plan), key=on_chain.__getitem__) if +on_chain else None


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
