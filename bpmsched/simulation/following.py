"""Makes the routes that keep a plan's branches, people and order. Nothing starts before it was planned."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise, product

from bpmsched.model.cases import Case, Firing
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Activity
from bpmsched.model.resources import ResourceSet
from bpmsched.simulation.lowering import Lowering
from bpmsched.simulation.routes import Edge, RouteStep
from bpmsched.solver.compile.tables import NONE
from bpmsched.solver.core.simulation.scenario import TICKS


@dataclass(frozen=True)
class _Use:
    task: int
    entry: Entry = field(compare=False)


def add_plan(
    lowering: Lowering, plan: Plan, now: int, cases: Sequence[Case], firings: Sequence[Sequence[Firing]]
) -> None:
    steps: list[RouteStep] = []
    uses: dict[str, list[_Use]] = defaultdict(list)
    takes: dict[str, list[_Use]] = defaultdict(list)
    staffed: dict[object, Activity] = {}
    for case, run in zip(cases, firings, strict=True):
        route = lowering.maker.route(case.process, case.net, {firing.step for firing in run}, case.activities)
        for firing in run:
            step = route.steps[route.position[firing.step]]
            if firing.entry is None:
                step.activity = None
                continue
            entry = plan.activities[firing.entry]
            activity = case.activities[entry.activity].with_option(firing.option)
            real = entry.worked if entry.actual == "done" or entry.end <= max(now, entry.start) else None
            # A hold that is empty occupies nobody.
            picks = tuple(
                () if nth < len(activity.needs) and not any(_is_kept(entry, name) for name in team) else team
                for nth, team in enumerate(firing.picks)
            )
            if (key := (id(activity), picks, real)) not in staffed:
                staffed[key] = _with_team(activity, picks, real)
            step.work = lowering.works.number(
                case.process, staffed[key], case.process.named_case(case.instance)
            )
            step.floor = entry.start * TICKS
            use = _Use(len(steps) + route.position[firing.step], entry)
            for name in {*entry.resources, *entry.held}:
                if _is_kept(entry, name):
                    uses[name].append(use)
            for change, picked in zip(
                activity.stock_changes, firing.picks[len(activity.needs) :], strict=False
            ):
                if change.amount < 0:
                    takes[picked[0]].append(use)
        steps += route.steps
        lowering.add_planned(case, route)
    for own in takes.values():
        for earlier, later in pairwise(sorted(set(own), key=lambda use: (use.entry.start, use.task))):
            if earlier.entry.start < later.entry.start:
                _link(steps, earlier.task, Edge(later.task - earlier.task, False))
    _keep_orders(steps, uses, plan, lowering)


def _is_kept(entry: Entry, name: str) -> bool:
    return max(entry.end, entry.held.get(name, 0)) > entry.start


def _with_team(activity: Activity, picks: Sequence[tuple[str, ...]], real: int | None) -> Activity:
    """`real` is how long it has taken, if it is over."""
    needs = tuple(
        replace(need, set=ResourceSet("", team), count=len(team), narrowed_from=need.stated_set)
        for need, team in zip(activity.needs, picks, strict=False)
    )
    changes = tuple(
        replace(change, set=ResourceSet("", stock))
        for change, stock in zip(activity.stock_changes, picks[len(needs) :], strict=False)
    )
    activity = replace(activity, needs=needs, stock_changes=changes)
    return activity if real is None else replace(activity, duration=real, overrides=(), distribution=None)


def _keep_orders(steps: list[RouteStep], uses: dict[str, list[_Use]], plan: Plan, lowering: Lowering) -> None:
    changeovers = defaultdict(list)
    for each in plan.changeovers:
        changeovers[each.resource].append(each)
    batches = []
    for name, own in uses.items():
        own.sort(key=lambda use: use.entry.start)
        loads = [list(load) for _, load in groupby(own, key=lambda use: use.entry.start)]
        batches += [[use.task for use in load] for load in loads if len(load) > 1]
        pending = sorted(changeovers[name], key=lambda each: -each.start)
        for before, after in pairwise(loads):
            lag = 0
            while pending and pending[-1].start < after[0].entry.start:
                part = pending.pop()
                lag += (part.end - part.start) * TICKS
            for earlier, later in product(before, after):
                calendar = lowering.hours.of_resource.get(name, NONE)
                _link(steps, earlier.task, Edge(later.task - earlier.task, True, lag, calendar))
    _wait_together(steps, batches)


def _wait_together(steps: list[RouteStep], batches: list[list[int]]) -> None:
    """Each member of a batch waits for all that the others wait for."""
    mates: dict[int, set[int]] = {}
    for batch in batches:
        joined = set(batch).union(*(mates.get(task, ()) for task in batch))
        mates.update(dict.fromkeys(joined, joined))
    if not mates:
        return
    for task, step in enumerate(steps):
        for edge in list(step.edges):
            others = mates.get(task + edge.to, set())
            if task in others:
                continue
            for mate in sorted(others):
                if (shared := edge._replace(to=mate - task)) not in step.edges:
                    _link(steps, task, shared)


def _link(steps: list[RouteStep], task: int, edge: Edge) -> None:
    steps[task].edges.append(edge)
    steps[task + edge.to].inputs += 1
