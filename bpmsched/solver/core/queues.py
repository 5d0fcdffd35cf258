"""What each resource with rules of its own does, in order of start."""

from bpmsched.solver.core.basics import NEVER, NONE, last_at_most
from bpmsched.solver.core.model import Model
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
class Queues:
    """A row is a slot that keeps the resource. Working rows with one start are a load: a batch, or one task.

    Any other row is a block, or a hold after work without length, and is a load of its own. The claims of
    a batch that has begun are one load.
    """

    model: Model
    memory: Memory
    starts: Rows
    slots: Rows
    size: Ints
    room: Ints
    cursor: Ints

    # By slot. There is a spare one, for trials.
    task: Ints
    end: Ints
    until: Ints  # The end of its hold, which is `NEVER` while that is open.
    is_work: Ints

    def __init__(self, model: Model) -> None:
        self.model = model
        memory = self.memory = Memory()
        self.starts = memory.rows(model.pools)
        self.slots = memory.rows(model.pools)
        self.size = memory.ints(model.pools, 0)
        self.room = memory.ints(model.pools, 0)
        self.cursor = memory.ints(model.pools, 0)
        slots = model.slots + 1 if model.has_pool_rules else 0
        self.task = memory.ints(slots, NONE)
        self.end = memory.ints(slots, 0)
        self.until = memory.ints(slots, 0)
        self.is_work = memory.ints(slots, 0)

    @c_infallible
    def clear(self) -> None:
        for pool in range(self.model.pools):
            self.size[pool] = 0

    @c_infallible
    def describe(self, slot: Int, task: Int, end: Int, until: Int, is_work: Flag) -> None:
        self.task[slot] = task
        self.end[slot] = end
        self.until[slot] = until
        self.is_work[slot] = is_work

    @c_function
    def insert(self, pool: Int, slot: Int, start: Int) -> Int:
        """Returns its row. An empty hold goes before the work that starts with it, and so splits no load."""
        if self.size[pool] == self.room[pool]:
            self._grow(pool)
        row = self.first_from(pool, start + self.is_work[slot])
        if not self.model.is_claim[self.model.work_of[self.task[slot]]]:
            while self._is_claim_at(pool, row, start):
                row += 1
        later = self.size[pool] - row
        copy_ints(self.starts[pool], row + 1, self.starts[pool], row, later)
        copy_ints(self.slots[pool], row + 1, self.slots[pool], row, later)
        self.starts[pool][row] = start
        self.slots[pool][row] = slot
        self.size[pool] += 1
        return row

    @c_infallible
    def delete(self, pool: Int, row: Int) -> None:
        self.size[pool] -= 1
        later = self.size[pool] - row
        copy_ints(self.starts[pool], row, self.starts[pool], row + 1, later)
        copy_ints(self.slots[pool], row, self.slots[pool], row + 1, later)

    @c_infallible
    def first_from(self, pool: Int, time: Int) -> Int:
        """The first row that starts at the time or later, or else the number of rows."""
        row = last_at_most(self.starts[pool], self.size[pool], time - 1, self.cursor[pool])
        self.cursor[pool] = max(0, row)
        return row + 1

    @c_infallible
    def row_of(self, pool: Int, slot: Int, start: Int) -> Int:
        row = self.first_from(pool, start)
        while self.slots[pool][row] != slot:
            row += 1
        return row

    @c_infallible
    def task_in(self, pool: Int, row: Int) -> Int:
        return self.task[self.slots[pool][row]]

    @c_infallible
    def works(self, pool: Int, row: Int) -> Flag:
        return self.is_work[self.slots[pool][row]] != 0

    @c_infallible
    def next_work(self, pool: Int, row: Int) -> Int:
        """The first working row from this one on, or `NONE`."""
        while row < self.size[pool]:
            if self.works(pool, row):
                return row
            row += 1
        return NONE

    @c_infallible
    def previous_load(self, pool: Int, row: Int) -> Int:
        """The first row of the last working load before this row, or `NONE`."""
        row -= 1
        while row >= 0 and not self.works(pool, row):
            row -= 1
        while row > 0 and self.starts[pool][row - 1] == self.starts[pool][row] and self.works(pool, row - 1):
            row -= 1
        return row

    @c_infallible
    def load_stop(self, pool: Int, row: Int) -> Int:
        """The row after the load that begins in this one."""
        stop = row + 1
        if self.works(pool, row):
            while stop < self.size[pool] and self.starts[pool][stop] == self.starts[pool][row]:
                stop += 1
        elif self._is_claim_at(pool, row, self.starts[pool][row]):
            while self._is_claim_at(pool, stop, self.starts[pool][row]):
                stop += 1
        return stop

    @c_infallible
    def busy_until(self, pool: Int, row: Int) -> Int:
        """An open hold does not count yet."""
        slot = self.slots[pool][row]
        return self.until[slot] if self.until[slot] < NEVER else self.end[slot]

    @c_infallible
    def free_from(self, pool: Int, row: Int) -> Int:
        """When all that lies before the row is over."""
        time: Int = 0
        for earlier in range(max(0, self.previous_load(pool, row)), row):
            if self.busy_until(pool, earlier) > self.starts[pool][earlier]:
                time = max(time, self.busy_until(pool, earlier))
        return time

    @c_infallible
    def works_between(self, pool: Int, since: Int, until: Int, but_for: Int) -> Flag:
        """Whether it has work in that time, other than what starts at `but_for`."""
        row = self.previous_load(pool, self.first_from(pool, until))
        while row != NONE and self.end[self.slots[pool][row]] > since:
            if self.starts[pool][row] != but_for:
                return True
            row = self.previous_load(pool, row)
        return False

    @c_infallible
    def _is_claim_at(self, pool: Int, row: Int, start: Int) -> Flag:
        if row == self.size[pool] or self.starts[pool][row] != start:
            return False
        return self.model.is_claim[self.model.work_of[self.task_in(pool, row)]] != 0

    @c_function
    def _grow(self, pool: Int) -> None:
        self.room[pool] = 2 * self.room[pool] + 8
        self.starts[pool] = self.memory.grown(self.starts[pool], self.size[pool], self.room[pool])
        self.slots[pool] = self.memory.grown(self.slots[pool], self.size[pool], self.room[pool])
