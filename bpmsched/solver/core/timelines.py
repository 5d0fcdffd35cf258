"""How much of each pool is booked, as a step function of time."""

from bpmsched.solver.core.basics import NEVER, last_at_most
from bpmsched.solver.core.native import (
    Flag,
    Int,
    Ints,
    Memory,
    Rows,
    c_class,
    c_function,
    c_infallible,
    copy_ints,
)


@c_class
class Timelines:
    """Step n of a pool has the load `loads[n]` from `times[n]` on. The last time is `NEVER`.

    Neighbouring steps differ, so work without a gap is one step, and a search passes it at once.
    """

    memory: Memory
    times: Rows
    loads: Rows
    size: Ints
    room: Ints
    cursor: Ints

    def __init__(self, pools: int) -> None:
        memory = self.memory = Memory()
        self.times = memory.rows(pools)
        self.loads = memory.rows(pools)
        self.size = memory.ints(pools, 0)
        self.room = memory.ints(pools, 8)
        self.cursor = memory.ints(pools, 0)
        pool: Int
        for pool in range(pools):
            self.times[pool] = memory.ints(8, 0)
            self.loads[pool] = memory.ints(8, 0)
            self.clear(pool)

    @c_infallible
    def clear(self, pool: Int) -> None:
        self.size[pool] = 2
        self.cursor[pool] = 0
        self.times[pool][1] = NEVER
        self.loads[pool][0] = 0
        self.loads[pool][1] = NEVER

    @c_infallible
    def step_at(self, pool: Int, time: Int) -> Int:
        step = last_at_most(self.times[pool], self.size[pool], time, self.cursor[pool])
        self.cursor[pool] = step
        return step

    @c_function
    def book(self, pool: Int, start: Int, end: Int, amount: Int) -> Flag:
        """Adds the amount, which may be negative. Tells whether that changed anything."""
        if start >= end or amount == 0:
            return False
        if self.size[pool] + 2 > self.room[pool]:
            self._grow(pool)
        times = self.times[pool]
        loads = self.loads[pool]
        first = self.step_at(pool, start)
        if times[first] != start:
            first += 1
            self._insert(pool, first, start, loads[first - 1])
        last = first
        while times[last] < end:
            loads[last] += amount
            last += 1
        if times[last] != end:
            self._insert(pool, last, end, loads[last - 1] - amount)
        elif loads[last] == loads[last - 1]:
            self._delete(pool, last)
        if first > 0 and loads[first] == loads[first - 1]:
            self._delete(pool, first)
        return True

    @c_infallible
    def fit(self, pool: Int, time: Int, length: Int, most: Int, limit: Int) -> Int:
        """The first time from which the load stays within `most` for `length`. From `limit` on, a bound."""
        times = self.times[pool]
        loads = self.loads[pool]
        step = self.step_at(pool, time)
        while times[step] < min(time + length, NEVER):
            step += 1
            if loads[step - 1] > most:
                time = times[step]
                if time >= limit:
                    break
        return time

    @c_infallible
    def peak(self, pool: Int, start: Int, end: Int) -> Int:
        times = self.times[pool]
        loads = self.loads[pool]
        step = self.step_at(pool, start)
        highest = loads[step]
        while times[step + 1] < end:
            step += 1
            highest = max(highest, loads[step])
        return highest

    @c_infallible
    def first_excess(self, pool: Int, start: Int, end: Int, most: Int) -> Int:
        """The first time in the range at which the load is above `most`, or `NEVER`."""
        if start >= end:
            return NEVER
        times = self.times[pool]
        loads = self.loads[pool]
        step = self.step_at(pool, start)
        while times[step] < end:
            if loads[step] > most:
                return max(start, times[step])
            step += 1
        return NEVER

    @c_infallible
    def past_excess(self, pool: Int, start: Int, end: Int, most: Int) -> Int:
        """When the last load above `most` in the range is over, or else its start."""
        times = self.times[pool]
        loads = self.loads[pool]
        step = self.step_at(pool, start)
        while times[step] < end:
            step += 1
            if loads[step - 1] > most:
                start = times[step]
        return start

    @c_infallible
    def next_change(self, pool: Int, time: Int) -> Int:
        return self.times[pool][self.step_at(pool, time) + 1]

    @c_infallible
    def last_change(self, pool: Int) -> Int:
        return self.times[pool][self.size[pool] - 2]

    @c_infallible
    def final_load(self, pool: Int) -> Int:
        return self.loads[pool][self.size[pool] - 2]

    @c_infallible
    def _insert(self, pool: Int, step: Int, time: Int, load: Int) -> None:
        later = self.size[pool] - step
        copy_ints(self.times[pool], step + 1, self.times[pool], step, later)
        copy_ints(self.loads[pool], step + 1, self.loads[pool], step, later)
        self.times[pool][step] = time
        self.loads[pool][step] = load
        self.size[pool] += 1

    @c_infallible
    def _delete(self, pool: Int, step: Int) -> None:
        self.size[pool] -= 1
        later = self.size[pool] - step
        copy_ints(self.times[pool], step, self.times[pool], step + 1, later)
        copy_ints(self.loads[pool], step, self.loads[pool], step + 1, later)

    @c_function
    def _grow(self, pool: Int) -> None:
        self.room[pool] *= 2
        self.times[pool] = self.memory.grown(self.times[pool], self.size[pool], self.room[pool])
        self.loads[pool] = self.memory.grown(self.loads[pool], self.size[pool], self.room[pool])
