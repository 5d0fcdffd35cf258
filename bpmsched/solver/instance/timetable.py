"""When a resource works."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate

from bpmsched.model.calendars import outside

NEVER = 1 << 60


@dataclass(frozen=True, eq=False)
class Timetable:
    """Working stretches, in order and apart. The last one may end at `NEVER`."""

    starts: tuple[int, ...]
    ends: tuple[int, ...]

    @classmethod
    def without(cls, time_off: Iterable[tuple[int, int]]) -> "Timetable":
        working = outside(time_off, NEVER)
        return cls(tuple(start for start, _ in working), tuple(end for _, end in working))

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

    def finish(self, start: int, duration: int) -> int:
        """When work ends that pauses in all time off."""
        total = self.worked_by(start) + duration
        index = bisect_left(self._worked, total) - 1
        return self.starts[index] + total - self._worked[index] if index < len(self.starts) else NEVER

    def stretches(self, start: int, end: int) -> tuple[tuple[int, int], ...]:
        within = range(bisect_right(self.ends, start), bisect_left(self.starts, end))
        return tuple((max(start, self.starts[index]), min(end, self.ends[index])) for index in within)

    def worked_by(self, time: int) -> int:
        """The working time before `time`."""
        index = bisect_right(self.ends, time)
        begun = max(0, time - self.starts[index]) if index < len(self.starts) else 0
        return self._worked[index] + begun

    @cached_property
    def _worked(self) -> list[int]:
        return [0, *accumulate(end - start for start, end in zip(self.starts, self.ends, strict=True))]


@lru_cache(maxsize=1024)
def jointly(timetables: frozenset[Timetable]) -> Timetable:
    """When all of them work."""
    return (
        next(iter(timetables))
        if len(timetables) == 1
        else Timetable.without(gap for each in timetables for gap in each.gaps())
    )
