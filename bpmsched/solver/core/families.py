"""The family of each task, and what it means to the batches and changeovers of each pool."""

from collections.abc import Mapping, Sequence

from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_infallible


@c_class
class Families:
    memory: Memory
    family: Ints  # A column for each attribute.
    batch_size: Ints
    batch_column: Ints
    first_changeover: Ints  # By pool.
    changeover: Ints
    changeover_column: Ints
    changeover_time: Ints
    matrix_side: Ints  # Families below this number have their times in `pair_time`.
    matrix_start: Ints
    pair_time: Ints

    def __init__(self, tables: Mapping[str, Sequence[int]]) -> None:
        memory = self.memory = Memory()
        self.family = memory.copy_of(tables["family"])
        self.batch_size = memory.copy_of(tables["batch_size"])
        self.batch_column = memory.copy_of(tables["batch_column"])
        self.first_changeover = memory.copy_of(tables["first_changeover"])
        self.changeover = memory.copy_of(tables["changeover"])
        self.changeover_column = memory.copy_of(tables["changeover_column"])
        self.changeover_time = memory.copy_of(tables["changeover_time"])
        self.matrix_side = memory.copy_of(tables["matrix_side"])
        self.matrix_start = memory.copy_of(tables["matrix_start"])
        self.pair_time = memory.copy_of(tables["pair_time"])

    @c_infallible
    def batch_family(self, pool: Int, task: Int) -> Int:
        return self.family[self.batch_column[pool] + task]

    @c_infallible
    def has_changeovers(self, pool: Int) -> Flag:
        return self.first_changeover[pool] < self.first_changeover[pool + 1]

    @c_infallible
    def changeover_between(self, pool: Int, before: Int, after: Int) -> Int:
        time: Int = 0
        for row in range(self.first_changeover[pool], self.first_changeover[pool + 1]):
            rule = self.changeover[row]
            one = self.family[self.changeover_column[rule] + before]
            other = self.family[self.changeover_column[rule] + after]
            side = self.matrix_side[rule]
            if one < side and other < side:
                time = max(time, self.pair_time[self.matrix_start[rule] + one * side + other])
            elif one != other:
                time = max(time, self.changeover_time[rule])
        return time

    @c_infallible
    def are_alike(self, pool: Int, one: Int, other: Int) -> Flag:
        """Whether the pool's changeovers cannot tell the two tasks apart."""
        for row in range(self.first_changeover[pool], self.first_changeover[pool + 1]):
            column = self.changeover_column[self.changeover[row]]
            if self.family[column + one] != self.family[column + other]:
                return False
        return True
