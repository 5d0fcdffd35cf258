"""Takes times from a stored plan where the problem only assumes them, so that the plan stays valid."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from math import ceil

from bpmsched.checker import check_plan
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.digest import digest_of
from bpmsched.model.messages import Assumption
from bpmsched.model.plan import Plan
from bpmsched.model.problem import AUTOMATIC_ORIGIN, INTERVAL_ORIGIN, Activity, Problem, Process
from bpmsched.unfolding import unfolded

_FORMER_HOUR = (
    "The stored plan gives an hour to a service, script or rule task without a duration, as release 0.2.0 "
    "did. That is kept until you plan without it"
)
_FORMER_READING = (
    "The stored plan has the duration that release 0.2.0 read, which the model allows too. That is kept "
    "until you plan without it"
)


def with_former_durations(plan: Plan, problem: Problem) -> Problem:
    # Only release 0.2.0 lists no cases. With today's digest, it read the same durations as we do.
    was_read_otherwise = bool(plan.digest) and not plan.cases and plan.digest != digest_of(problem)
    processes, notes = [], []
    for process in problem.processes:
        lengths = _lengths(plan, process)
        with_an_hour = _with_an_hour(lengths, process, problem.clock) if problem.clock else {}
        as_read = _as_formerly_read(lengths, process) if was_read_otherwise else {}
        for text, kept in (_FORMER_HOUR, with_an_hour), (_FORMER_READING, as_read):
            notes += [Assumption(text, each.name, each.source, harmless=True) for each in kept.values()]
        processes.append(replace(process, activities={**process.activities, **with_an_hour, **as_read}))
    if not notes:
        return problem
    return replace(problem, processes=tuple(processes), assumptions=(*problem.assumptions, *notes))


def _lengths(plan: Plan, process: Process) -> dict[str, set[int]]:
    """How long each activity is worked on in the plan. Release 0.2.0 had no named cases."""
    if process.named_cases:
        return {}
    lengths = defaultdict(set)
    for entry in plan.activities:
        if entry.process == process.id and entry.activity in process.activities:
            lengths[entry.activity].add(entry.worked)
    return lengths


def _as_formerly_read(lengths: Mapping[str, set[int]], process: Process) -> dict[str, Activity]:
    """The activities that take one other time all through the plan, which their tool's data allows too."""
    found = {}
    for key, (length, *others) in lengths.items():
        activity = process.activities[key]
        if (
            not others
            and not activity.overrides
            and length != activity.duration
            and _can_take(activity, length)
        ):
            found[key] = replace(activity, duration=length)
    return found


def _can_take(activity: Activity, length: int) -> bool:
    if distribution := activity.distribution:
        return distribution.quantile(0) <= length <= ceil(distribution.quantile(1))
    return activity.origin == INTERVAL_ORIGIN and length > activity.duration


def _with_an_hour(lengths: Mapping[str, set[int]], process: Process, clock: Clock) -> dict[str, Activity]:
    """The automatic tasks without a duration that take an hour all through the plan."""
    automatic = {key for key, each in process.activities.items() if each.origin == AUTOMATIC_ORIGIN}
    hour = ceil(SECONDS["hour"] / SECONDS[clock.unit])
    if {length for key in automatic for length in lengths.get(key, ())} != {hour}:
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
