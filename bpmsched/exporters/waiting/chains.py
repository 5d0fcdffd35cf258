"""Follows each case back from its end, and finds the activities on that chain that had to wait."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from bpmsched.checker import firings_if_valid
from bpmsched.exporters.present import now_of, state_of, states
from bpmsched.model.cases import Case, CaseNet, Spacing, Unfolding
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Activity, Problem
from bpmsched.unfolding import unfolded

Run = list[tuple[int, Entry | None]]
"""The steps that a case carries out, in the order of its net, each with its entry unless it is silent."""

EarliestTimes = Mapping[tuple[str, int | None], Mapping[tuple[str | None, str], int]]
"""By process and instance, and then by activity and edge. None stands for all."""


class Wait(NamedTuple):
    """An activity that starts after it is ready, or that pauses."""

    entry: Entry
    activity: Activity
    ready: int
    """When its release, its predecessors, timers, lags and its own earliest time allow it to start."""
    is_tied: bool = False
    """A greatest lag ties it to later work, so it may have to wait with all that it needs free."""


def chain_waits(plan: Plan, problem: Problem) -> list[Wait]:
    """Only those from now on, which can still be changed. Empty if the entries are no runs."""
    unfolding, earliest = unfolded(problem), earliest_times(problem)
    waits: list[Wait] = []
    spacings: dict[CaseNet, dict[int, list[Spacing]]] = {}
    for case, run in zip(unfolding.cases, _runs(plan, problem, unfolding), strict=False):
        if case.net not in spacings:
            spacings[case.net] = _spacings_by_target(case)
        waits += _waits(case, run, earliest, spacings[case.net], now_of(plan))
    return waits


def _spacings_by_target(case: Case) -> dict[int, list[Spacing]]:
    found: dict[int, list[Spacing]] = {}
    for spacing in (each for rule in case.process.rules for each in rule.spacings(case.net)):
        found.setdefault(spacing.target, []).append(spacing)
    return found


def has_open_choices(net: CaseNet) -> bool:
    return len(net.runs[0]) < len(net.steps)


def _runs(plan: Plan, problem: Problem, unfolding: Unfolding) -> list[Run]:
    """Only an open choice or a past needs the checker to tell the steps, which is several times slower."""
    if any(states(plan)) or any(has_open_choices(case.net) for case in unfolding.cases):
        return [
            [
                (firing.step, None if firing.entry is None else plan.activities[firing.entry])
                for firing in sorted(firings, key=lambda firing: firing.step)
            ]
            for firings in firings_if_valid(plan, problem, unfolding) or []
        ]
    entries = {
        (each.process, each.instance, each.activity, each.occurrence): each for each in plan.activities
    }
    runs = []
    for case in unfolding.cases:
        placed: list[Entry | None] = [None] * len(case.net.steps)
        for activity, steps in case.net.steps_of.items():
            for occurrence, step in enumerate(steps, 1):
                placed[step] = entries.get((case.process.id, case.instance, activity, occurrence))
                if placed[step] is None:
                    return []
        runs.append(list(enumerate(placed)))
    return runs


def earliest_times(problem: Problem) -> EarliestTimes:
    found: dict[tuple[str, int | None], dict[tuple[str | None, str], int]] = defaultdict(dict)
    for process in problem.processes:
        for bound in process.bounds:
            if bound.kind != "latest":
                times, key = found[process.id, bound.instance], (bound.activity, bound.edge)
                times[key] = max(bound.time, times.get(key, 0))
    return dict(found)


def _waits(
    case: Case, run: Run, earliest: EarliestTimes, spacings: Mapping[int, Sequence[Spacing]], now: int
) -> Iterator[Wait]:
    limits = [
        earliest[key]
        for key in ((case.process.id, None), (case.process.id, case.instance))
        if key in earliest
    ]
    # A token has the time of its arrival, and the position in `done` of the activity that it waited for.
    last = (case.release, -1)
    tokens = dict.fromkeys(case.net.initial, last)
    done: list[tuple[Entry, bool, int, int]] = []
    fired = dict(run) if spacings else {}
    positions: dict[int, int] = {}
    for index, entry in run:
        step = case.net.steps[index]
        started = max([tokens[place] for place in step.inputs if place in tokens])
        if entry is None:
            started = (max(started[0], step.not_before), started[1])
            ended = (started[0] + step.wait, started[1])
        else:
            is_tied = False
            for each in spacings.get(index, ()):
                if (source := fired.get(each.source)) and fired.keys().isdisjoint(each.unless):
                    if each.source in positions and each.length >= 0:
                        started = max(started, (_least_start(each, source, entry), positions[each.source]))
                    else:
                        is_tied = True
            positions[index] = len(done)
            done.append((entry, is_tied, *started))
            started, ended = (entry.start, len(done) - 1), (entry.end, len(done) - 1)
        if case.past and index in case.past.ends:
            # Work was done out of order, or before a timer had ended.
            ended = (case.past.ends[index], ended[1])
        for place in step.outputs:
            tokens[place] = started if place in step.early else ended
        last = max(last, ended)
    position = last[1]
    while position >= 0:
        entry, is_tied, ready, position = done[position]
        if state_of(entry, now):
            break
        ready = max(ready, now)
        if limits:
            ready = max(ready, _earliest_start(entry, limits))
        if ready < entry.start or entry.stretches:
            activity = case.activities[entry.activity].with_option(entry.option)
            yield Wait(entry, activity, min(ready, entry.start), is_tied)


def _least_start(spacing: Spacing, source: Entry, target: Entry) -> int:
    edge = (source.end if spacing.from_end else source.start) + spacing.length
    return edge - (target.end - target.start) if spacing.to_end else edge


def _earliest_start(entry: Entry, limits: Sequence[Mapping[tuple[str | None, str], int]]) -> int:
    return max(
        max(
            times.get((None, "start"), 0),
            times.get((entry.activity, "start"), 0),
            times.get((entry.activity, "end"), 0) - (entry.end - entry.start),
        )
        for times in limits
    )
