"""Sets of times, which tell quickly how much of an interval they cover."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate

from bpmsched.model.calendars import Interval


class Periods:
    def __init__(self, intervals: Sequence[Interval]) -> None:
        """The intervals are in order, and do not overlap."""
        self.intervals = intervals
        self._starts = [start for start, _ in intervals]
        self._ends = [end for _, end in intervals]
        self._sums = list(accumulate((end - start for start, end in intervals), initial=0))

    def within(self, start: int, end: int) -> int:
        first, stop = bisect_right(self._ends, start), bisect_left(self._starts, end)
        if first >= stop:
            return 0
        cut_off = max(0, start - self._starts[first]) + max(0, self._ends[stop - 1] - end)
        return self._sums[stop] - self._sums[first] - cut_off

    def meeting(self, start: int, end: int) -> Sequence[Interval]:
        return self.intervals[bisect_right(self._ends, start) : bisect_left(self._starts, end)]

    def first_gap(self, start: int, length: int, latest: int) -> int:
        """The first time from `start` on at which `length` units are uncovered, or else `latest`."""
        for index in range(bisect_right(self._ends, start), len(self._starts)):
            if start >= latest or start + length <= self._starts[index]:
                break
            start = self._ends[index]
        return min(start, latest)


def covered(layers: Iterable[Sequence[Interval]], least: int) -> list[Interval]:
    """When at least so many of the layers are covered. The intervals of one layer do not overlap."""
    intervals = [interval for layer in layers for interval in layer]
    starts, ends = sorted([start for start, _ in intervals]), sorted([end for _, end in intervals])
    found: list[Interval] = []
    # From the (n + least)th start until the (n + 1)th end, at most n of those intervals have ended.
    for start, end in zip(starts[least - 1 :], ends, strict=False):
        if start >= end:
            continue
        if found and start <= found[-1][1]:
            found[-1] = (found[-1][0], end)
        else:
            found.append((start, end))
    return found
