"""How often, how regularly and in which hours the cases of a log arrive."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean, pstdev
from typing import NamedTuple

from bpmsched.mining.hours import ALWAYS, Hours, hours_of_the_week, on_clock, usual_hours
from bpmsched.mining.people import People
from bpmsched.mining.work import Trace

_FEWEST_FOR_HOURS = 10
# Cases are spread evenly over the hours, so a quiet one would get far too many.
_LEAST_OF_PEAK = 0.15
# Halfway between gaps that are all alike and exponential ones.
_LEAST_RANDOM_VARIATION = 0.5


class Arrivals(NamedTuple):
    gap: float
    """The mean, in seconds of `hours`."""
    is_random: bool
    hours: Hours


def arrivals_of(traces: Sequence[Trace], people: People) -> Arrivals | None:
    """A case arrives when its first work starts."""
    times = sorted(on_clock(trace[0].start) for trace in traces)
    if times[0] == times[-1]:
        return None
    hours = people.common_hours
    if people.has_times_of_day and len(times) >= _FEWEST_FOR_HOURS:
        hours = usual_hours(hours_of_the_week(times), people.is_whole_week, _LEAST_OF_PEAK)
    if hours.until(times[0]) == hours.until(times[-1]):
        hours = ALWAYS
    gaps = [later - time for time, later in pairwise(map(hours.until, times))]
    return Arrivals(fmean(gaps), pstdev(gaps) > _LEAST_RANDOM_VARIATION * fmean(gaps), hours)
