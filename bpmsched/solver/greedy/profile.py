"""How much of a pool is free over time."""

from bisect import bisect_right

from bpmsched.solver.instance.timetable import NEVER


class Profile:
    """A step function. `free[i]` holds from `times[i]` on, and neighbouring steps differ."""

    __slots__ = ("free", "times")

    def __init__(self, capacity: int) -> None:
        self.times = [0, NEVER]
        self.free = [capacity, NEVER]

    def book(self, start: int, end: int, amount: int) -> None:
        if start >= end:
            return
        times, free = self.times, self.free
        first = self._split(start)
        last = self._split(end)
        for index in range(first, last):
            free[index] -= amount
        if free[last] == free[last - 1]:
            del times[last], free[last]
        if first and free[first] == free[first - 1]:
            del times[first], free[first]

    def _split(self, time: int) -> int:
        index = bisect_right(self.times, time) - 1
        if self.times[index] == time:
            return index
        self.times.insert(index + 1, time)
        self.free.insert(index + 1, self.free[index])
        return index + 1

    def fit(self, time: int, duration: int, amount: int) -> int:
        """The first start from `time` on at which the amount is free for the duration."""
        times, free = self.times, self.free
        end = time + duration
        for index in range(bisect_right(times, time) - 1, len(times) - 1):
            if times[index] >= end:
                break
            if free[index] < amount:
                time = times[index + 1]
                end = time + duration
        return time

    def free_for_good(self, time: int, amount: int) -> int:
        """The first time from `time` on after which the amount is always free."""
        times, free = self.times, self.free
        index = len(times) - 1
        while times[index] > time:
            if free[index - 1] < amount:
                return times[index]
            index -= 1
        return time

    def next_change(self, time: int) -> int:
        return self.times[bisect_right(self.times, time)]

    @property
    def left(self) -> int:
        """What is free after the last booking has started."""
        return self.free[-2]
