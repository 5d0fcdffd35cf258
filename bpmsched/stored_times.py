"""Holds a stored plan to no more than is known: where a time was only assumed, the plan may tell better."""

from collections import defaultdict
from dataclasses import replace

from bpmsched.checker import check_plan
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.messages import Assumption
from bpmsched.model.plan import Plan
from bpmsched.model.problem import AUTOMATIC_ORIGIN, Activity, Problem, Process
from bpmsched.unfolding import unfolded

_FORMER_HOUR = (
    "The stored plan gives an hour to a service, script or rule task without a duration, as release 0.2.0 "
    "did. That is kept until you plan without it"
)


def with_former_durations(plan: Plan, problem: Problem) -> Problem:
    if problem.clock is None:
        return problem
    kept = {process.id: _with_an_hour(plan, process, problem.clock) for process in problem.processes}
    if not any(kept.values()):
        return problem
    notes = [
        Assumption(_FORMER_HOUR, activity.name, activity.source, harmless=True)
        for activities in kept.values()
        for activity in activities.values()
    ]
    processes = tuple(
        replace(each, activities={**each.activities, **kept[each.id]}) for each in problem.processes
    )
    return replace(problem, processes=processes, assumptions=(*problem.assumptions, *notes))


def _with_an_hour(plan: Plan, process: Process, clock: Clock) -> dict[str, Activity]:
    """The automatic tasks without a duration that take an hour all through the plan."""
    automatic = {key for key, each in process.activities.items() if each.origin == AUTOMATIC_ORIGIN}
    if not automatic or process.named_cases:
        return {}
    lengths = defaultdict(set)
    for entry in plan.activities:
        if entry.process == process.id and entry.activity in automatic:
            lengths[entry.activity].add(entry.end - entry.start)
    hour = -(-SECONDS["hour"] // SECONDS[clock.unit])
    if not lengths or any(found != {hour} for found in lengths.values()):
        return {}
    return {
        key: replace(process.activities[key], duration=hour, origin="assumed") for key in sorted(automatic)
    }


def with_known_starts(plan: Plan, problem: Problem) -> Problem:
    """We plan months and working days as long as they can be, but a plan need only wait as they fall."""
    varying = [
        process
        for process in problem.processes
        if not process.planned and any(timer.period for timer in process.calendar_timers.values())
    ]
    if not varying or not check_plan(plan, problem, unfolded(problem)):
        return problem
    times: dict[str, dict[tuple[int, str], list[tuple[int, int]]]] = {process.id: {} for process in varying}
    for entry in sorted(plan.activities, key=lambda entry: entry.occurrence):
        if entry.process in times:
            times[entry.process].setdefault((entry.instance, entry.activity), []).append(
                (entry.start, entry.end)
            )
    processes = tuple(replace(each, planned=times.get(each.id, {})) for each in problem.processes)
    exact = replace(problem, processes=processes)
    return problem if check_plan(plan, exact, unfolded(exact)) else exact
