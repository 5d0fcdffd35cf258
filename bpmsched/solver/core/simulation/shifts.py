"""The calendars in ticks."""

from bpmsched.solver.core.basics import NEVER, NONE
from bpmsched.solver.core.calendars import Calendars
from bpmsched.solver.core.native import Int, c_class, c_function, c_infallible
from bpmsched.solver.core.simulation.scenario import TICKS


@c_infallible
def in_ticks(time: Int) -> Int:
    return TICKS * time if time < NEVER // TICKS else NEVER


@c_class
class Shifts:
    """The calendar `NONE` is always open."""

    calendars: Calendars

    def __init__(self, calendars: Calendars) -> None:
        self.calendars = calendars

    @c_function
    def opens(self, calendar: Int, time: Int) -> Int:
        """The time itself, or the start of the next stretch."""
        if calendar == NONE:
            return time
        stretch = self.calendars.stretch_at(calendar, time // TICKS)
        return max(time, in_ticks(self.calendars.starts[calendar][stretch]))

    @c_function
    def closes(self, calendar: Int, time: Int) -> Int:
        return NEVER if calendar == NONE else in_ticks(self.calendars.stretch_end(calendar, time // TICKS))

    @c_function
    def after(self, calendar: Int, time: Int, length: Int) -> Int:
        """When so much working time has passed."""
        while length > 0:
            time = self.opens(calendar, time)
            part = min(length, self.closes(calendar, time) - time)
            time += part
            length -= part
        return time

    @c_function
    def period_at(self, periods: Int, time: Int) -> Int:
        return self.calendars.series.number_at(periods, time // TICKS)

    @c_function
    def period_end(self, periods: Int, period: Int) -> Int:
        return in_ticks(self.calendars.series.value(periods, period + 1))
