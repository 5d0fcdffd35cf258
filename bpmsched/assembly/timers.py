"""Converts the timers of a process into whole units."""

from datetime import date
from math import ceil

from bpmsched.assembly.report import Report
from bpmsched.assembly.units import Units
from bpmsched.importers.dates import midnight
from bpmsched.importers.draft import TimerDraft
from bpmsched.model.timers import CalendarTimer

_NO_DATES = "A timer waits for a date, but no <time> gives the plan a start, so it does not wait"
_PASSED = "The date of a timer lies before the start of the plan, so it does not wait"


def timer_wait(timer: TimerDraft, units: Units, report: Report) -> int:
    report.assumptions += timer.assumptions
    return units.length(timer.length, timer.name, timer.source) if timer.length else 0


def calendar_timer(timer: TimerDraft, units: Units, report: Report) -> CalendarTimer | None:
    if timer.not_before:
        return CalendarTimer(timer.name, timer.not_before, source=timer.source)
    if timer.calendar is None:
        return None
    if units.clock is None:
        report.assume(_NO_DATES, timer.name, timer.source)
        return None
    time, first = timer.calendar, None
    if isinstance(time.moment, date):
        first = ceil(units.clock.units_until(midnight(time.moment)))
        if first >= 0:
            first = units.moment(time.moment, timer.name, timer.source)
        elif time.period is None:
            report.assume(_PASSED, timer.name, timer.source)
            return None
    return CalendarTimer(timer.name, first, time.period, time.count, timer.starts_cases, timer.source)
