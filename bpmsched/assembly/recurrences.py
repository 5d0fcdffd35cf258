"""Turns working hours that recur in any way into weekly shifts and time off."""

from dataclasses import replace
from datetime import datetime, time, timedelta

from bpmsched.assembly.report import Report
from bpmsched.importers.draft import CalendarDraft, Moment
from bpmsched.model.calendars import Interval, Shift, merged, outside
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.messages import Source

_DAY, _WEEK = SECONDS["day"], SECONDS["week"]
_WEEKS = 105
_FOLLOWED = "is followed for two years from the start, and after that all its hours recur weekly"


def as_weekly(draft: CalendarDraft, clock: Clock, report: Report) -> CalendarDraft:
    """The shifts are all hours of the week that are ever worked. Where they are not, there is time off."""
    if draft.periods is None:
        return draft
    start = clock.at(0)
    monday = datetime.combine(start.date() - timedelta(days=start.weekday()), time(), start.tzinfo)
    length = _WEEKS * _WEEK
    working = merged(draft.periods(monday, length), length)
    week = merged((part for period in working for part in _within_the_week(period)), _WEEK) or [(0, _WEEK)]
    usual = [(begin + offset, end + offset) for offset in range(0, length, _WEEK) for begin, end in week]
    missing = outside([*working, *outside(usual, length)], length)
    local = monday.replace(tzinfo=None)
    passed = (start.replace(tzinfo=None) - local).total_seconds()
    off: list[tuple[Moment, Moment, Source]] = [
        (local + timedelta(seconds=begin), local + timedelta(seconds=end), draft.source)
        for begin, end in outside(working, length)
        if any(begin < last <= end and last > passed for _, last in missing)
    ]
    if off and off[-1][1] == local + timedelta(seconds=length) and (draft.ends or not working):
        report.assume(f"A calendar that ends {_FOLLOWED}", draft.id, draft.source)
    elif off:
        report.assume(
            f"A calendar that differs from week to week {_FOLLOWED}", draft.id, draft.source, harmless=True
        )
    return replace(draft, shifts=[shift for period in week for shift in _by_day(period)], off=off)


def _within_the_week(period: Interval) -> list[Interval]:
    begin = period[0] % _WEEK
    end = begin + period[1] - period[0]
    return [(begin, end), (0, end - _WEEK)]


def _by_day(period: Interval) -> list[Shift]:
    """A shift may pass midnight, but lasts a day at most."""
    shifts = []
    for begin in range(period[0], period[1], _DAY):
        day, second = divmod(begin, _DAY)
        shifts.append((day, second, second + min(period[1] - begin, _DAY)))
    return shifts
