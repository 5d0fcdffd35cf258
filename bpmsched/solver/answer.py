"""Turns the standing back into a plan in the user's names."""

from collections import Counter
from dataclasses import replace

from bpmsched.model.cases import Unfolding
from bpmsched.model.outcome import describe
from bpmsched.model.plan import Entry, Plan
from bpmsched.solver.instance.schedule import ABSENT, Schedule, objective_value
from bpmsched.solver.instance.shifting import shift_left
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.instance.units import name_units
from bpmsched.solver.standing import Standing


def plan_of(standing: Standing, unfolding: Unfolding) -> Plan:
    instance = standing.instance
    # A net that lacks some runs of its process proves nothing about the process.
    exact = all(case.net.exact for case in unfolding.cases)
    if standing.best is None:
        if standing.infeasible:
            return Plan("infeasible" if exact else "unknown")
        return Plan("unknown", lower_bound=standing.bounds["makespan"] if exact else 0)
    schedule = _settle(instance, standing.best)
    standing.take(schedule)
    runs = [
        {index - case.tasks.start for index in case.tasks if schedule.starts[index] != ABSENT}
        for case in instance.cases
    ]
    branches, left_out = describe(unfolding, runs)
    plan = Plan(
        "feasible",
        makespan=objective_value(instance, schedule, "makespan"),
        lower_bound=0,
        objectives=dict(zip(instance.objectives, standing.values, strict=True)),
        activities=_entries(instance, schedule),
        branches=branches,
        left_out=left_out,
    )
    if not exact:
        return plan
    return replace(
        plan,
        status="optimal" if standing.settled else "feasible",
        lower_bound=standing.bounds["makespan"],
        proved=instance.objectives[: standing.level],
    )


def _settle(instance: Instance, schedule: Schedule) -> Schedule:
    """Shifting changes which units of a pool are named, and that can make room to shift again."""
    while (shifted := shift_left(instance, schedule)).starts != schedule.starts:
        schedule = shifted
        if all(len(pool.units) == 1 for pool in instance.pools):
            break
    return schedule


def _entries(instance: Instance, schedule: Schedule) -> tuple[Entry, ...]:
    named = {(use.task, use.demand): (units, use.end) for use, units in name_units(instance, schedule)}
    occurrences: Counter[tuple[int, str]] = Counter()
    entries = []
    for index, task in enumerate(instance.tasks):
        if task.work is None or schedule.starts[index] == ABSENT:
            continue
        resources: list[str] = []
        held: dict[str, int] = {}
        stock: dict[str, int] = {}
        for number, demand in enumerate(task.work.demands):
            if demand.change is not None:
                name = instance.pools[schedule.allocations[index][number][0]].units[0]
                stock[name] = stock.get(name, 0) + demand.change
                continue
            units, end = named[index, number]
            resources += units if demand.works else ()
            held.update(dict.fromkeys(units if demand.until is not None else (), end))
        case, activity = instance.cases[task.case].case, task.work.activity
        occurrences[task.case, activity.id] += 1
        entries.append(
            Entry(
                case.process.id,
                case.instance,
                activity.id,
                activity.name,
                occurrences[task.case, activity.id],
                schedule.starts[index],
                schedule.ends[index],
                tuple(resources),
                stock,
                held,
            )
        )
    return tuple(sorted(entries, key=lambda entry: entry.start))
