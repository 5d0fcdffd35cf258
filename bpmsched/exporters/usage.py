"""What a plan asks of its resources and stocks, and what that costs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

from bpmsched.exporters.batches import batch_sizes, batches
from bpmsched.exporters.words import resource_names
from bpmsched.model.calendars import Interval, merged
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Problem
from bpmsched.model.time_off import time_off


def holds(entry: Entry) -> Iterator[tuple[str, int, int]]:
    """Each resource that it keeps without working with it, from when and until when."""
    for name, until in entry.held.items():
        since = entry.end if name in entry.resources else entry.start
        if since < until:
            yield name, since, until


def occupations(plan: Plan, problem: Problem) -> dict[str, list[Interval]]:
    """When each resource works, changes over or is held. Only one that is kept is held through pauses."""
    found: dict[str, list[Interval]] = defaultdict(list)
    for entry in plan.activities:
        working = entry.working
        for name in entry.resources:
            if name not in entry.held:
                found[name] += working
        for name, until in entry.held.items():
            found[name].append((entry.start, max(entry.end, until)))
    for name in batch_sizes(problem).keys() & found.keys():
        found[name] = merged(found[name], max((end for _, end in found[name]), default=0))
    return _with_changeovers(found, plan)


def paid_stretches(plan: Plan, problem: Problem) -> dict[str, list[Interval]]:
    """When each resource works or changes over. The stretches that a batch shares count once."""
    found: dict[str, list[Interval]] = defaultdict(list)
    for entry in plan.activities:
        working = entry.working
        for name in entry.resources:
            found[name] += working
    for name in batch_sizes(problem).keys() & found.keys():
        found[name] = list(dict.fromkeys(found[name]))
    return _with_changeovers(found, plan)


def _with_changeovers(times: dict[str, list[Interval]], plan: Plan) -> dict[str, list[Interval]]:
    for changeover in plan.changeovers:
        times[changeover.resource].append((changeover.start, changeover.end))
    return times


def hosts(plan: Plan) -> dict[int, list[str]]:
    """What its case holds all through each activity without a worker, by index into the activities."""
    kept: dict[tuple[str, int], list[tuple[str, int, int]]] = defaultdict(list)
    for entry in plan.activities:
        if entry.held:
            kept[entry.process, entry.instance] += holds(entry)
    found = {}
    for index, entry in enumerate(plan.activities):
        if kept and not entry.resources:
            own = kept.get((entry.process, entry.instance), ())
            if names := [name for name, since, until in own if since <= entry.start and entry.end <= until]:
                found[index] = list(dict.fromkeys(names))
    return found


def loads(plan: Plan, problem: Problem) -> dict[str, int]:
    """The time that each resource works, changes over or is held, the busiest first."""
    times = {name: _total(own) for name, own in occupations(plan, problem).items()}
    return dict(sorted(times.items(), key=lambda item: -item[1]))


def _working_times(plan: Plan, problem: Problem) -> Counter[str]:
    return Counter({name: _total(own) for name, own in paid_stretches(plan, problem).items()})


def changeover_times(plan: Plan) -> Counter[str]:
    times: Counter[str] = Counter()
    for changeover in plan.changeovers:
        times[changeover.resource] += changeover.end - changeover.start
    return times


class Workload(NamedTuple):
    id: str
    name: str
    activities: int
    worked: int
    """With its changeovers."""
    held: int
    """The time in which it is kept for a case without working, apart from its time off."""
    available: int
    """The makespan without its time off."""
    rate: float
    cost: float
    changeovers: int
    """The time that they take."""
    batches: int

    @property
    def share(self) -> float:
        return (self.worked + self.held) / (self.available or 1)


def workloads(plan: Plan, problem: Problem) -> list[Workload]:
    worked, names, span = _working_times(plan, problem), resource_names(problem), plan.makespan or 0
    counts = Counter(name for entry in plan.activities for name in {*entry.resources, *entry.held})
    off, wages = time_off(problem, span), _wages(worked, problem)
    kept = {name for entry in plan.activities for name in entry.held}
    occupied = occupations(plan, problem) if kept else {}
    changing, runs = changeover_times(plan), Counter(batch.resource for batch in batches(plan, problem))
    found = []
    for resource in problem.resources:
        key, held = resource.id, 0
        away = _total(off[key])
        if key in kept:
            held = max(0, _total(merged([*occupied[key], *off[key]], span)) - away - worked[key])
        found.append(
            Workload(
                key,
                names[key],
                activities=counts[key],
                worked=worked[key],
                held=held,
                available=span - away,
                rate=float(resource.cost),
                cost=wages[key],
                changeovers=changing[key],
                batches=runs[key],
            )
        )
    return found


def _total(intervals: Iterable[Interval]) -> int:
    return sum(end - start for start, end in intervals)


def _wages(worked: Counter[str], problem: Problem) -> dict[str, float]:
    return {each.id: float(each.cost * problem.paid_per_unit * worked[each.id]) for each in problem.resources}


def fixed_cost(plan: Plan, problem: Problem) -> float:
    done: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for entry in plan.activities:
        done[entry.process, entry.activity][entry.option] += 1
    return float(
        sum(
            activity.with_option(option).cost * count
            for process in problem.processes
            for activity in process.activities.values()
            for option, count in done[process.id, activity.id].items()
        )
    )


def total_cost(plan: Plan, problem: Problem) -> float:
    return round(fixed_cost(plan, problem) + sum(_wages(_working_times(plan, problem), problem).values()), 2)


def stock_levels(plan: Plan, problem: Problem) -> dict[str, list[tuple[int, int]]]:
    """For each stock, the times from 0 on at which it changes, each with the level from then on."""
    changes = {stock.id: Counter({0: stock.amount}) for stock in problem.stocks}
    activities = {process.id: process.activities for process in problem.processes}
    for entry in plan.activities:
        for name, net in entry.stock.items():
            activity = activities.get(entry.process, {}).get(entry.activity)
            if activity is None or name not in changes:
                continue
            # An entry has only the net change of a stock that it takes from and gives back to.
            rules = activity.with_option(entry.option).stock_changes
            own = [rule.amount for rule in rules if name in rule.set.members]
            taken = sum(amount for amount in own if amount < 0) if sum(own) == net else min(0, net)
            changes[name][entry.start] += taken
            changes[name][entry.end] += net - taken
    levels = {}
    for name, own_changes in changes.items():
        times = sorted(own_changes)
        levels[name] = list(zip(times, accumulate(own_changes[time] for time in times), strict=True))
    return levels
