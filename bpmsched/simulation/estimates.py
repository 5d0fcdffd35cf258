"""Means and intervals from the tally of the runs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import inf, sqrt

import numpy as np

from bpmsched.model.cases import Case
from bpmsched.model.plan import Plan
from bpmsched.model.resources import ResourceSet
from bpmsched.model.simulation import BrokenRule, Estimate, SetLoad, SimulatedCase, TimeEstimate
from bpmsched.simulation.checks import Check
from bpmsched.simulation.tally import Numbers, Tally
from bpmsched.solver.core.simulation.scenario import TICKS
from bpmsched.solver.instance.timetable import NEVER


def estimate(values: Iterable[Numbers | float], most: float = inf) -> Estimate:
    """By Student's t. A run that has no value does not count."""
    known = np.array(list(values))
    known = known[~np.isnan(known)]
    if len(known) == 0 or known.min() == known.max():
        value = float(known[0]) if len(known) else 0.0
        return Estimate(value, value, value)
    from scipy.special import stdtrit

    mean = float(known.mean())
    half = float(stdtrit(len(known) - 1, 0.975) * known.std(ddof=1)) / sqrt(len(known))
    return Estimate(mean, max(0.0, mean - half), min(most, mean + half))


def time_estimate(by_run: Iterable[Numbers | float], singles: Sequence[Numbers | float]) -> TimeEstimate:
    mean, times = estimate(by_run), np.hstack(singles)
    percentiles = np.percentile(times, range(101)) if len(times) else np.zeros(101)
    return TimeEstimate(mean.mean, mean.low, mean.high, tuple(percentiles.tolist()))


def simulated_cases(tally: Tally, cases: Sequence[Case], plan: Plan | None) -> Iterator[SimulatedCase]:
    planned: dict[tuple[str, int], int] = {}
    if plan:
        planned = {
            (each.process, each.instance): each.end
            for each in sorted(plan.activities, key=lambda each: each.end)
        }
        planned |= {(each.process, each.instance): each.end for each in plan.cases}
    runs = len(tally.by_run["flowtime"])
    sums = {name: column.tolist() for name, column in tally.by_case.items()}
    for nth, case in enumerate(cases):
        ends, begins, due = sums["ends"][nth], sums["begins"][nth], sums["due"][nth] / runs
        is_due = due < NEVER / TICKS / 2
        yield SimulatedCase(
            case.process.id,
            case.instance,
            case.name,
            release=sums["release"][nth] / runs,
            due=due if is_due else None,
            start=sums["start"][nth] / begins if begins else None,
            end=sums["end"][nth] / ends if ends else None,
            flowtime=sums["flowtime"][nth] / ends if ends else None,
            on_time=sums["on_time"][nth] / runs if is_due else None,
            ends=ends / runs,
            planned_end=planned.get((case.process.id, case.instance)),
        )


def set_loads(tally: Tally, sets: Mapping[ResourceSet, int]) -> list[SetLoad]:
    """The busiest first."""
    loads, waiting = np.array(tally.by_run["load"]), np.array(tally.by_run["waiting"])
    found = [
        SetLoad(members.id, len(members.members), estimate(loads[:, nth]), estimate(waiting[:, nth]))
        for members, nth in sets.items()
    ]
    return sorted(found, key=lambda each: -each.load.mean)


def broken_rules(tally: Tally, checks: Sequence[Check]) -> Iterator[BrokenRule]:
    tested, broken = np.array(tally.by_run["tested"]), np.array(tally.by_run["broken"])
    for nth, check in enumerate(checks):
        times = broken[:, nth]
        if times.any() or not check.is_kept:
            share = min(1.0, float(times.sum() / max(1, tested[:, nth].sum())))
            yield BrokenRule(check.statement, float(times.mean()), share, float((times > 0).mean()))
