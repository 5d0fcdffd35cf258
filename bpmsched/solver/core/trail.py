"""Writes to arrays that can be undone."""

from bpmsched.solver.core.native import Int, Ints, Memory, Rows, c_class, c_infallible


@c_class
class Trail:
    memory: Memory
    array: Rows
    index: Ints
    old: Ints
    size: Int

    def __init__(self, most_writes: int) -> None:
        memory = self.memory = Memory()
        self.array = memory.rows(most_writes)
        self.index = memory.ints(most_writes, 0)
        self.old = memory.ints(most_writes, 0)
        self.size = 0

    @c_infallible
    def write(self, array: Ints, index: Int, value: Int) -> None:
        row = self.size
        self.size = row + 1
        self.array[row] = array
        self.index[row] = index
        self.old[row] = array[index]
        array[index] = value

    @c_infallible
    def undo(self) -> None:
        for row in range(self.size - 1, -1, -1):
            self.array[row][self.index[row]] = self.old[row]
        self.size = 0
