"""How far ahead a best plan can lie, and so how far the calendars are rolled out."""

from dataclasses import replace
from itertools import combinations, islice

from bpmsched.model.calendars import outside
from bpmsched.model.cases import Unfolding
from bpmsched.model.clock import SECONDS
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.messages import InputError
from bpmsched.model.problem import Activity, Problem

_MOST_WEEKS = 1600
_MOST_TEAMS = 200


def horizons(problem: Problem, unfolding: Unfolding) -> tuple[int, int]:
    """By the first, some best plan has ended. Nothing is planned beyond the second.

    After the last fixed time nothing need stand idle, except to wait for working hours.
    """
    calendars = {calendar for resource in problem.resources for calendar in resource.calendars}
    week = (
        SECONDS["week"] // SECONDS[problem.clock.unit]
        if problem.clock and any(each.shifts for each in calendars)
        else 0
    )
    forced = [
        *(bound.time for process in problem.processes for bound in process.bounds if bound.kind != "latest"),
        *(case.release for case in unfolding.cases),
    ]
    lengths = [activity.duration for process in problem.processes for activity in process.activities.values()]
    if week and max([0, *forced, *lengths]) > _MOST_WEEKS * week:
        raise InputError(
            f"a start or a duration passes the limit of {_MOST_WEEKS:,} weeks for calendars. Check its unit."
        )
    fixed = [
        *forced,
        *(pause.end for pause in problem.breaks),
        *(end for calendar in calendars for _, end in calendar.off),
        *(entry.end for entry in problem.earlier),
        problem.now,
    ]
    slack = problem.own_rules.largest_number if problem.own_rules else 0
    rooms = {
        (process.id, key): _room(activity, problem, week) + slack
        for process in problem.processes
        for key, activity in process.activities.items()
    }
    steps = ((case.process.id, step) for case in unfolding.cases for step in case.net.steps)
    safe = max(fixed) + sum(
        step.wait if step.activity is None else rooms[process, step.activity] for process, step in steps
    )
    if safe > MOST_TIME and not week and not slack:
        raise InputError(
            f"the times of all the work add up to {safe:,}, above the limit of "
            f"{MOST_TIME:,}. Use a larger unit."
        )
    return safe, min(safe, MOST_TIME, _MOST_WEEKS * week or MOST_TIME)


def _room(activity: Activity, problem: Problem, week: int) -> int:
    longest = max([activity.duration, *(override.duration for override in activity.overrides)])
    if not week or not activity.needs:
        return longest
    # An hour's shift of the clocks can spoil one week, but not the next as well.
    if not activity.pausable:
        return longest + 2 * week
    members = {member for need in activity.needs for member in need.set.members}
    patterns = {
        frozenset(replace(each, off=(), id="") for each in r.calendars)
        for r in problem.resources
        if r.id in members
    }
    sizes = range(1, 1 + min(len(patterns), sum(need.count for need in activity.needs)))
    teams = list(islice((team for size in sizes for team in combinations(patterns, size)), _MOST_TEAMS))
    hours = [
        sum(
            end - start
            for start, end in outside(
                (gap for own in team for each in own for gap in each.time_off(problem.clock, week)), week
            )
        )
        for team in teams
    ]
    least = min(filter(None, hours), default=week) if len(teams) < _MOST_TEAMS else 1
    return (2 + longest // least) * week
