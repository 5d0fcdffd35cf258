"""The working stretches of each timetable, fetched as far as the search looks."""

from collections.abc import Callable, Sequence

from bpmsched.solver.core.basics import NEVER, NONE, last_at_most
from bpmsched.solver.core.native import Int, Ints, Memory, Rows, c_class, c_function
from bpmsched.solver.core.series import Series
from bpmsched.solver.instance.timetable import Timetable


@c_class
class Calendars:
    memory: Memory
    timetables: list[Timetable]
    starts: Rows
    ends: Rows
    size: Ints
    known: Ints  # What is fetched is right up to here.
    longest: Ints  # No stretch is longer, except in the night when the clocks go back.
    regular_from: Ints  # From here on, each week is like the last.
    cursor: Ints
    series: Series  # The days and periods of rests and caps.

    def __init__(self, timetables: Sequence[Timetable], series: Sequence[Callable[[int], int]]) -> None:
        memory = self.memory = Memory()
        self.series = Series(series)
        self.timetables = list(timetables)
        self.starts = memory.rows(len(timetables))
        self.ends = memory.rows(len(timetables))
        self.size = memory.ints(len(timetables), 0)
        self.known = memory.ints(len(timetables), -1)
        self.cursor = memory.ints(len(timetables), 0)
        self.longest = memory.copy_of([timetable.longest for timetable in timetables])
        self.regular_from = memory.copy_of([timetable.regular_from for timetable in timetables])

    @c_function
    def fit(self, calendar: Int, time: Int, length: Int, limit: Int) -> Int:
        """The first time from which `length` fits into one stretch. From `limit` on, a lower bound."""
        if length > self.longest[calendar]:
            return NEVER
        while time < limit:
            stretch = self.stretch_at(calendar, time)
            time = max(time, self.starts[calendar][stretch])
            if time + length <= self.ends[calendar][stretch]:
                break
            time = self.ends[calendar][stretch]
        return time

    @c_function
    def finish(self, calendar: Int, time: Int, length: Int) -> Int:
        """When work ends that pauses in all time off."""
        while time < NEVER:
            stretch = self.stretch_at(calendar, time)
            time = max(time, self.starts[calendar][stretch])
            if time + length <= self.ends[calendar][stretch]:
                return time + length
            length -= self.ends[calendar][stretch] - time
            time = self.ends[calendar][stretch]
        return NEVER

    @c_function
    def working_time(self, calendar: Int, since: Int, until: Int) -> Int:
        """All of it without a calendar."""
        if calendar == NONE:
            return until - since
        total: Int = 0
        while since < until:
            stretch = self.stretch_at(calendar, since)
            total += max(
                0, min(until, self.ends[calendar][stretch]) - max(since, self.starts[calendar][stretch])
            )
            since = self.ends[calendar][stretch]
        return total

    @c_function
    def stretch_end(self, calendar: Int, time: Int) -> Int:
        """The end of the stretch that holds the time, or else of the next."""
        stretch = self.stretch_at(calendar, time)
        return self.ends[calendar][stretch]

    @c_function
    def stretch_at(self, calendar: Int, time: Int) -> Int:
        """The first stretch that ends after the time. It may move the arrays."""
        if time >= self.known[calendar]:
            self._fetch(calendar, time)
        stretch = last_at_most(self.ends[calendar], self.size[calendar], time, self.cursor[calendar])
        self.cursor[calendar] = max(0, stretch)
        return stretch + 1

    @c_function
    def _fetch(self, calendar: Int, time: Int) -> None:
        timetable = self.timetables[calendar]
        timetable.roll_out(time)
        self.starts[calendar] = self.memory.copy_of(timetable.starts)
        self.ends[calendar] = self.memory.copy_of(timetable.ends)
        self.size[calendar] = len(timetable.ends)
        self.known[calendar] = timetable.ends[-1]
