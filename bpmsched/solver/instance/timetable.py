"""When a resource works."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

NEVER = 1 << 60


@dataclass(frozen=True, eq=False)
class Timetable:
    """Working stretches, in order and apart. The last one may end at `NEVER`."""

    starts: tuple[int, ...]
    ends: tuple[int, ...]

    @classmethod
    def without(cls, time_off: Iterable[tuple[int, int]]) -> "Timetable":
        starts, ends, since = [], [], 0
        for start, end in [*sorted(gap for gap in time_off if gap[0] < gap[1]), (NEVER, NEVER)]:
            if start > since:
                starts.append(since)
                ends.append(start)
            since = max(since, end)
        return cls(tuple(starts), tuple(ends))

    def gaps(self, before: int = NEVER) -> Iterator[tuple[int, int]]:
        """The time off that starts before the given time."""
        for start, end in zip((0, *self.ends), (*self.starts, NEVER), strict=True):
            if start >= before:
                return
            if start < end:
                yield start, end

    def fit(self, time: int, duration: int) -> int:
        """The first start from `time` on at which the duration fits into one stretch."""
        if not duration:
            return time
        starts, ends = self.starts, self.ends
        for index in range(bisect_right(ends, time), len(ends)):
            start = starts[index] if starts[index] > time else time
            if start + duration <= ends[index]:
                return start
        return NEVER

    def worked_by(self, time: int) -> int:
        """The working time before `time`."""
        index = bisect_right(self.ends, time)
        begun = max(0, time - self.starts[index]) if index < len(self.starts) else 0
        return self._worked[index] + begun

    @cached_property
    def _worked(self) -> list[int]:
        return [0, *accumulate(end - start for start, end in zip(self.starts, self.ends, strict=True))]
