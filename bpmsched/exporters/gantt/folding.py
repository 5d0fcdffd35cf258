"""Folds away the hours in which nobody works, so that the chart has room for those in which somebody does."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise

from bpmsched.exporters.interludes import last_time
from bpmsched.exporters.present import now_of
from bpmsched.model.calendars import Interval, outside
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.plan import Plan

_HOUR = SECONDS["hour"]
_LEAST_SECONDS = 3 * _HOUR
_MOST_SHARE_OF_ONE, _MOST_SHARE_OF_ALL = 0.008, 0.1


class Timeline:
    """Maps the times of a window to positions from 0 to `length`. Outside folds, a unit is 1 long."""

    def __init__(self, start: int, end: int, idle: Sequence[Interval] = ()) -> None:
        self.start, self.end = start, end
        self.folds = [
            (max(start, since), min(end, until)) for since, until in idle if since < end and start < until
        ]
        shown = end - start - sum(until - since for since, until in self.folds)
        width = max(1, shown) * min(_MOST_SHARE_OF_ONE, _MOST_SHARE_OF_ALL / max(1, len(self.folds)))
        self.times: list[int] = [start]
        self.positions: list[float] = [0]
        for since, until in self.folds:
            position = self.positions[-1] + since - self.times[-1]
            self.times += [since, until]
            self.positions += [position, position + min(width, (until - since) / 4)]
        self.length = self.positions[-1] + end - self.times[-1]
        self.times.append(end)
        self.positions.append(self.length)

    @property
    def stretches(self) -> list[Interval]:
        """What is not folded."""
        return [(since, until) for since, until in list(pairwise(self.times))[::2] if since < until]

    def position(self, time: float) -> float:
        if time <= self.start:
            return 0
        if time >= self.end:
            return self.length
        after = bisect_right(self.times, time)
        share = (time - self.times[after - 1]) / (self.times[after] - self.times[after - 1])
        return self.positions[after - 1] + share * (self.positions[after] - self.positions[after - 1])


def whole_timeline(plan: Plan) -> Timeline:
    """It goes on to the last due date, as far as that costs little room."""
    end = max(last_time(plan) or 1, now_of(plan))
    dues = [case.due for case in plan.cases if case.due is not None and case.due > end]
    if plan.clock:
        last = min(max(dues, default=end), plan.clock.last)
        timeline = Timeline(0, last, _idle(plan, plan.clock, last))
        if timeline.length <= 2 * timeline.position(end):
            return timeline
    last = max((due for due in dues if due <= 2 * end), default=end)
    return Timeline(0, last, _idle(plan, plan.clock, last) if plan.clock else ())


def work_of(plan: Plan) -> list[Interval]:
    """What is not to be folded away: work, changeovers and rests. Work without duration counts one unit."""
    work = [each for entry in plan.activities for each in entry.working or [(entry.start, entry.start + 1)]]
    return work + [(each.start, each.end) for each in (*plan.changeovers, *plan.rests)]


def _idle(plan: Plan, clock: Clock, until: int) -> list[Interval]:
    """The long gaps in the work, from one whole hour to another."""
    unit = SECONDS[clock.unit]
    work, found = work_of(plan), []
    for start, end in outside(work, until):
        if (end - start) * unit < _LEAST_SECONDS:
            continue
        if unit < _HOUR:
            start += -_past_the_hour(clock, start) % _HOUR // unit
            end -= _past_the_hour(clock, end) // unit
        if end - start >= 2:
            found.append((start, end))
    return found if work else []


def _past_the_hour(clock: Clock, time: int) -> int:
    moment = clock.at(time)
    return 60 * moment.minute + moment.second
