"""How far ahead a best plan can lie, and so how far the calendars are rolled out."""

from collections.abc import Iterable
from datetime import timedelta
from functools import lru_cache
from itertools import combinations, islice

from bpmsched.model.calendars import Calendar, merged, outside
from bpmsched.model.cases import Unfolding
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.messages import InputError
from bpmsched.model.problem import Activity, Problem

_MOST_WEEKS = 1600
_MOST_TEAMS = 200
_WEEKS_A_YEAR = 54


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
    return safe, min(MOST_TIME, _MOST_WEEKS * week or MOST_TIME)


def _room(activity: Activity, problem: Problem, week: int) -> int:
    longest = max([activity.duration, *(override.duration for override in activity.overrides)])
    if not week or not activity.needs or problem.clock is None:
        return longest
    members = {member for need in activity.needs for member in need.set.members}
    patterns = {
        frozenset(Calendar("", each.shifts) for each in r.calendars)
        for r in problem.resources
        if r.id in members
    }
    if _may_need_a_clock_change(activity, frozenset().union(*patterns), problem.clock):
        return (_WEEKS_A_YEAR + longest) * week if activity.pausable else longest + _WEEKS_A_YEAR * week
    # An hour's shift of the clocks can spoil one week, but not the next as well.
    if not activity.pausable:
        return longest + 2 * week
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


def _may_need_a_clock_change(activity: Activity, calendars: Iterable[Calendar], clock: Clock) -> bool:
    """Whether some team may have time for it only in one season, or in the night that is an hour longer."""
    change = _first_step_back(clock)
    if change is None:
        return False
    weekday, since, until, gain = change
    unit, week = SECONDS[clock.unit], SECONDS["week"]
    if gain % unit:
        # The shifts are rounded to whole units differently in each season.
        return True
    if activity.pausable:
        return False
    # The stretches around the change, in seconds from the Monday before it.
    first, last = (weekday * SECONDS["day"] + week + second for second in (since, until))
    around = [
        (start, end)
        for calendar in calendars
        for start, end in _stretches_of_weeks(calendar)
        if start <= last and first <= end
    ]
    paces = [activity.duration, *activity.paces.values()]
    durations = range(min(paces), max(paces) + 1) if activity.aggregate == "mean" else set(paces)
    # A team's stretch runs from the start of one member's to the end of another's. Rounding may shorten it.
    usual = {end - start for start in {start for start, _ in around} for end in {end for _, end in around}}
    edges = [60 * clock.at(0).minute + clock.at(0).second, *(edge for stretch in around for edge in stretch)]
    rounding = 2 * unit if any(edge % unit for edge in edges) else 0
    return any(
        length - rounding < duration * unit <= length + gain for length in usual for duration in durations
    )


@lru_cache(maxsize=1024)
def _stretches_of_weeks(calendar: Calendar) -> list[tuple[int, int]]:
    days = [(7 * number + day, start, end) for number in range(-1, 3) for day, start, end in calendar.shifts]
    shifts = [(day * SECONDS["day"] + start, day * SECONDS["day"] + end) for day, start, end in days]
    return merged(shifts, 3 * SECONDS["week"])


@lru_cache(maxsize=16)
def _first_step_back(clock: Clock) -> tuple[int, int, int, int] | None:
    """Its weekday, the local seconds between which it lies, and the seconds gained, if a year has one."""
    hour = SECONDS["hour"]
    seconds = Clock("second", clock.origin - clock.origin % hour, clock.zone)

    def offset(time: int) -> int:
        return (seconds.at(time).utcoffset() or timedelta()) // timedelta(seconds=1)

    week = SECONDS["week"]
    for start in range(0, _WEEKS_A_YEAR * week, week):
        if (gain := offset(start) - offset(start + week)) > 0:
            after = seconds.at(
                next(t for t in range(start, start + week + 1, hour) if offset(t) < offset(start))
            )
            since = after.hour * hour + after.minute * 60
            return after.weekday(), since - hour, since + gain, gain
    return None
