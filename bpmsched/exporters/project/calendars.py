"""Working time as Project has it: a week, and days that differ from it."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from itertools import groupby

from bpmsched.exporters.project.fields import add, fill
from bpmsched.importers.dates import midnight
from bpmsched.importers.xml import Element
from bpmsched.model.calendars import Calendar, Interval, merged, outside
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.problem import Problem

ALWAYS = 1
"""The project's own calendar, in which every hour counts."""

_DAY, _WEEK = SECONDS["day"], SECONDS["week"]
_MOST_WORKING_TIMES = 5
_DAYS_BEYOND_THE_PLAN = 366


def add_calendars(parent: Element, problem: Problem, clock: Clock, makespan: int) -> dict[str, int]:
    """Gives the calendar of each resource."""
    _add_week(_add_calendar(parent, ALWAYS, "24 Hours", None), _week(()))
    last = makespan + _DAYS_BEYOND_THE_PLAN * _DAY // SECONDS[clock.unit]
    uids = {}
    for uid, resource in enumerate(problem.resources, ALWAYS + 1):
        calendar = _add_calendar(parent, uid, resource.name or resource.id, ALWAYS)
        week = _week(resource.calendars)
        if any(each.shifts for each in resource.calendars):
            _add_week(calendar, week)
        off = [gap for each in resource.calendars for gap in each.off]
        off += [(pause.start, pause.end) for pause in problem.breaks if resource.id in pause.set.members]
        _add_exceptions(calendar, week, _by_day(merged(off, last), clock))
        uids[resource.id] = uid
    return uids


def _add_calendar(parent: Element, uid: int, name: str, base: int | None) -> Element:
    fields = {"UID": uid, "Name": name[:255], "IsBaseCalendar": int(not base), "BaseCalendarUID": base or -1}
    return add(parent, "Calendar", fields)


def _week(calendars: Iterable[Calendar]) -> list[list[Interval]]:
    """The time off of each weekday, in seconds after its midnight."""
    off = []
    for calendar in calendars:
        shifts = [(day * _DAY + start, day * _DAY + end) for day, start, end in calendar.shifts]
        # Sunday's night shift ends on Monday.
        off += outside([*shifts, *((0, end - _WEEK) for _, end in shifts)], _WEEK) if shifts else []
    return [[(max(0, start - day * _DAY), end - day * _DAY) for start, end in off] for day in range(7)]


def _by_day(gaps: list[Interval], clock: Clock) -> dict[date, list[Interval]]:
    days: dict[date, list[Interval]] = defaultdict(list)
    for gap in gaps:
        start, end = (clock.at(time).replace(tzinfo=None) for time in gap)
        day = midnight(start.date())
        while day < end:
            days[day.date()].append(
                (max(0, int((start - day).total_seconds())), int((end - day).total_seconds()))
            )
            day += timedelta(days=1)
    return days


def _add_week(calendar: Element, week: list[list[Interval]]) -> None:
    days = add(calendar, "WeekDays")
    for number in range(1, 8):
        # Project counts from Sunday.
        _add_hours(add(days, "WeekDay", {"DayType": number}), outside(week[number - 2], _DAY))


def _add_exceptions(calendar: Element, week: list[list[Interval]], off: dict[date, list[Interval]]) -> None:
    hours = [(day, outside([*week[day.weekday()], *gaps], _DAY)) for day, gaps in sorted(off.items())]
    exceptions = add(calendar, "Exceptions") if hours else calendar
    for (_, working), run in groupby(
        enumerate(hours), lambda item: (item[1][0].toordinal() - item[0], item[1][1])
    ):
        days = [day for _, (day, _) in run]
        exception = add(exceptions, "Exception", {"EnteredByOccurrences": 0})
        add(exception, "TimePeriod", {"FromDate": f"{days[0]}T00:00:00", "ToDate": f"{days[-1]}T23:59:00"})
        _add_hours(fill(exception, {"Occurrences": len(days), "Name": "Time off", "Type": 1}), working)


def _add_hours(day: Element, working: list[Interval]) -> None:
    fill(day, {"DayWorking": int(bool(working))})
    if working:
        times = add(day, "WorkingTimes")
        *first, last = working[:_MOST_WORKING_TIMES]
        for start, end in [*first, (last[0], working[-1][1])]:
            add(times, "WorkingTime", {"FromTime": _time(start), "ToTime": _time(end)})


def _time(seconds: int) -> str:
    return f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
