"""How far ahead a best plan can lie, and so how far the calendars are rolled out."""

from datetime import timedelta
from functools import lru_cache
from itertools import combinations, islice

from bpmsched.model.calendars import Calendar, merged, outside
from bpmsched.model.cases import Unfolding
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.grouping import Batch, Changeover
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.messages import InputError
from bpmsched.model.problem import Activity, Problem
from bpmsched.model.working_time import Cap, Rest

_MOST_WEEKS = 1600
_MOST_TEAMS = 200
_WEEKS_A_YEAR = 54
_TOO_LONG = f"passes the limit of {_MOST_WEEKS:,} weeks for calendars. Check its unit."

_Pattern = frozenset[Calendar]
"""The weekly calendars of one resource."""


def horizons(problem: Problem, unfolding: Unfolding) -> tuple[int, int]:
    """By the first, some best plan has ended. Nothing is planned beyond the second.

    After the last fixed time nothing need stand idle, except for a changeover, or to wait for working
    hours, for the end of a rest or for the next period of a cap.
    """
    calendars = {calendar for resource in problem.resources for calendar in resource.calendars}
    is_weekly = any(each.shifts for each in calendars) or any(
        isinstance(rule, Rest | Cap) for rule in problem.rules
    )
    week = SECONDS["week"] // SECONDS[problem.clock.unit] if problem.clock and is_weekly else 0
    forced = [
        *(bound.time for process in problem.processes for bound in process.bounds if bound.kind != "latest"),
        *(case.release for case in unfolding.cases),
        *(step.not_before for net in {case.net for case in unfolding.cases} for step in net.steps),
    ]
    activities = [activity for process in problem.processes for activity in process.activities.values()]
    if week and max([0, *forced, *map(_longest_option, activities)]) > _MOST_WEEKS * week:
        raise InputError(f"a start or a duration {_TOO_LONG}")
    for case, activity in unfolding.tailored_activities:
        if week and _longest_option(activity) > _MOST_WEEKS * week:
            where = problem.case_phrase(case.process, case.instance)
            source = case.process.named_cases[case.instance - 1].source
            raise InputError(source.says(f'the duration of "{activity.name}" in {where} {_TOO_LONG}'))
        activities.append(activity)
    fixed = [
        *forced,
        *(pause.end for pause in problem.breaks),
        *(end for calendar in calendars for _, end in calendar.off),
        *(entry.end for entry in problem.earlier),
        problem.now,
    ]
    slack = problem.own_rules.largest_number if problem.own_rules else 0
    minds_wip = "wip" in problem.objectives
    has_spacings = any(case.net.spacings for case in unfolding.cases)
    # For `wip` or a lag, even an activity that needs nobody may wait for the working hours of the next.
    extra = slack + (week if minds_wip or has_spacings else 0)
    room_for = _Rooms(problem, week)
    rooms = {id(activity): max(map(room_for, activity.variants)) + extra for activity in activities}
    safe = max(fixed)
    for case in unfolding.cases:
        own = case.activities
        safe += sum(
            step.wait if step.activity is None else rooms[id(own[step.activity])] for step in case.net.steps
        )
        safe += sum(abs(each.length) for each in case.net.spacings)
    if (minds_wip or has_spacings) and week and problem.clock and _first_step_back(problem.clock):
        # A case is an hour shorter if it spans the night in which the clocks go forward.
        safe += len(unfolding.cases) * _WEEKS_A_YEAR * week
    if safe > MOST_TIME and not week and not slack:
        raise InputError(
            f"the times of all the work add up to {safe:,}, above the limit of "
            f"{MOST_TIME:,}. Use a larger unit."
        )
    return safe, reach_of(week)


def reach_of(week: int) -> int:
    """The time beyond which nothing is planned. `week` is in units, and 0 if nothing recurs."""
    return min(MOST_TIME, _MOST_WEEKS * week or MOST_TIME)


def _longest_option(activity: Activity) -> int:
    return max(variant.duration for variant in activity.variants)


class _Rooms:
    """How much time an activity can take, with its wait for working hours."""

    def __init__(self, problem: Problem, week: int) -> None:
        self._clock, self._week = problem.clock, week
        self._weeks_of = {
            resource.id: frozenset(Calendar("", each.shifts) for each in resource.calendars)
            for resource in problem.resources
        }
        self._patterns: dict[tuple[int, ...], tuple[frozenset[_Pattern], _Pattern]] = {}
        self._all_calendars: _Pattern = frozenset().union(*self._weeks_of.values())
        self._rules = [
            (rule, frozenset(rule.set.members))
            for rule in problem.rules
            if isinstance(rule, Changeover | Batch | Rest | Cap)
        ]

    def __call__(self, activity: Activity) -> int:
        clock, week = self._clock, self._week
        longest = max([activity.duration, *(override.duration for override in activity.overrides)])
        rules = [
            rule
            for rule, members in self._rules
            if any(not members.isdisjoint(need.set.members) for need in activity.needs)
        ]
        changeover = max((rule.longest for rule in rules if isinstance(rule, Changeover)), default=0)
        if not week or not activity.needs or clock is None:
            return longest + changeover
        patterns, calendars = self._patterns_for(activity)
        pauses = activity.pausable
        if any(isinstance(rule, Batch) for rule in rules):
            # It keeps to the hours of all that it is joined with, and they may not be able to pause.
            calendars, pauses = self._all_calendars, False
        before = (1 + changeover // _least_time_a_week(patterns, 1, clock, week)) * week if changeover else 0
        needs_a_change = _may_need_a_clock_change(activity, pauses, calendars, clock)
        if limits := [rule for rule in rules if isinstance(rule, Rest | Cap)]:
            before += week
            needs_a_change |= _may_be_helped_by_a_clock_change(limits, longest + changeover, patterns, clock)
        if needs_a_change:
            return before + _WEEKS_A_YEAR * week + (longest * week if activity.pausable else longest)
        # An hour's shift of the clocks can spoil one week, but not the next as well.
        if not activity.pausable:
            return before + longest + 2 * week
        size = sum(need.count for need in activity.needs)
        return before + (2 + longest // _least_time_a_week(patterns, size, clock, week)) * week

    def _patterns_for(self, activity: Activity) -> tuple[frozenset[_Pattern], _Pattern]:
        """Those of all who could get it, and all the calendars in them."""
        key = tuple(id(need.set) for need in activity.needs)
        if key not in self._patterns:
            members = {member for need in activity.needs for member in need.set.members}
            patterns = frozenset(self._weeks_of[member] for member in members if member in self._weeks_of)
            self._patterns[key] = patterns, frozenset().union(*patterns)
        return self._patterns[key]


@lru_cache(maxsize=256)
def _least_time_a_week(patterns: frozenset[_Pattern], most_members: int, clock: Clock, week: int) -> int:
    """The least time a week for which a team can work, among the teams that can work at all."""
    sizes = range(1, 1 + min(len(patterns), most_members))
    teams = list(islice((team for size in sizes for team in combinations(patterns, size)), _MOST_TEAMS))
    hours = [
        sum(
            end - start
            for start, end in outside(
                (gap for own in team for each in own for gap in each.time_off(clock, week)), week
            )
        )
        for team in teams
    ]
    return min(filter(None, hours), default=week) if len(teams) < _MOST_TEAMS else 1


def _may_need_a_clock_change(
    activity: Activity, pauses: bool, calendars: frozenset[Calendar], clock: Clock
) -> bool:
    """Whether some team may have time for it only in one season, or in the night that is an hour longer."""
    change = _first_step_back(clock)
    if change is None:
        return False
    unit, gain = SECONDS[clock.unit], change[3]
    if gain % unit:
        # The shifts are rounded to whole units differently in each season.
        return True
    if pauses:
        return False
    paces = [activity.duration, *activity.paces.values()]
    durations = range(min(paces), max(paces) + 1) if activity.aggregate == "mean" else set(paces)
    return any(
        least < duration * unit <= most
        for least, most in _lengths_at_the_change(calendars, clock, change)
        for duration in durations
    )


def _may_be_helped_by_a_clock_change(
    rules: list[Rest | Cap], length: int, patterns: frozenset[_Pattern], clock: Clock
) -> bool:
    """Whether work may fit between rests, or under caps, only on a day that is longer or shorter."""
    change = _first_step_back(clock)
    if change is None:
        return False
    weekly = [frozenset(each for each in pattern if each.shifts) for pattern in patterns]
    if any(weekly):
        return any(not own or _lengths_at_the_change(own, clock, change) for own in weekly)
    # Without shifts, all is well if it fits between the windows of an ordinary day.
    windows = [
        (rule.closes - rule.opens - 1) % SECONDS["day"] + 1 for rule in rules if isinstance(rule, Rest)
    ]
    between = (SECONDS["day"] - sum(windows)) // max(1, len(windows)) - change[3]
    return (length + 2) * SECONDS[clock.unit] > between


@lru_cache(maxsize=256)
def _lengths_at_the_change(
    calendars: frozenset[Calendar], clock: Clock, change: tuple[int, int, int, int]
) -> list[tuple[int, int]]:
    """For each stretch in which the clocks go back, its seconds in other weeks and in that one."""
    weekday, since, until, gain = change
    unit = SECONDS[clock.unit]
    # The stretches around the change, in seconds from the Monday before it.
    first, last = (weekday * SECONDS["day"] + SECONDS["week"] + second for second in (since, until))
    around = [
        (start, end)
        for calendar in calendars
        for start, end in _stretches_of_weeks(calendar)
        if start <= last and first <= end
    ]
    # A team's stretch runs from the start of one member's to the end of another's. Rounding may shorten it.
    usual = {end - start for start in {start for start, _ in around} for end in {end for _, end in around}}
    edges = [60 * clock.at(0).minute + clock.at(0).second, *(edge for stretch in around for edge in stretch)]
    rounding = 2 * unit if any(edge % unit for edge in edges) else 0
    return [(length - rounding, length + gain) for length in usual]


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
