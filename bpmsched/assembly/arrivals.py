"""Spaces the cases of a process by the mean time between arrivals, in the hours in which they arrive."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction

from bpmsched.model.calendars import Calendar, Interval, outside
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.problem import ArrivalRate

_MOST_YEARS = 100


def arrival_times(rates: Sequence[ArrivalRate], count: int, clock: Clock | None) -> list[Fraction]:
    """The first rate that holds at an arrival gives the gap to the next. An arrival at a time when none holds
    waits until one does."""
    if rates[0].calendar is None:
        return [rates[0].gap.mean * number for number in range(count)]
    hours = [_Hours(rate.calendar, clock) for rate in rates]
    times, time = [], Fraction(0)
    for _ in range(count):
        openings = [each.next_open(time) for each in hours]
        times.append(min(openings))
        nth = openings.index(times[-1])
        gap = rates[nth].gap.mean
        time = hours[nth].after(times[-1], gap) if rates[nth].is_working_time else times[-1] + gap
    return times


class _Hours:
    def __init__(self, calendar: Calendar | None, clock: Clock | None) -> None:
        self._calendar, self._clock = calendar, clock
        self._open: list[Interval] = []
        self._until = SECONDS["week"] // SECONDS[clock.unit if clock else "minute"]
        self._last = min(MOST_TIME, _MOST_YEARS * 52 * self._until)

    def next_open(self, time: Fraction) -> Fraction:
        period = self._period_from(time)
        return max(time, Fraction(period[0])) if period else time

    def after(self, time: Fraction, length: Fraction) -> Fraction:
        """When that much of these hours has passed."""
        while period := self._period_from(time):
            time = max(time, Fraction(period[0]))
            if time + length <= period[1]:
                break
            time, length = Fraction(period[1]), length - (period[1] - time)
        return time + length

    def _period_from(self, time: Fraction) -> Interval | None:
        """The first that has not ended by then."""
        if self._calendar is None:
            return None
        while not self._open or self._open[-1][1] <= time:
            if self._until > self._last:
                return None
            self._until *= 2
            self._open = outside(self._calendar.time_off(self._clock, self._until), self._until)
        return self._open[bisect_right(self._open, int(time), key=lambda period: period[1])]
