"""Short lists of pairs, one for each of many owners."""

from bpmsched.solver.core.basics import NONE
from bpmsched.solver.core.native import Int, Ints, Memory, c_class, c_function, c_infallible


@c_class
class Chains:
    """Each link has a resource and a note. An owner's newest link comes first."""

    memory: Memory
    head: Ints
    following: Ints
    resource: Ints
    note: Ints
    size: Int
    room: Int

    def __init__(self, owners: int) -> None:
        self.memory = Memory()
        self.head = self.memory.ints(owners, NONE)
        self.following = self.memory.ints(0, 0)
        self.resource = self.memory.ints(0, 0)
        self.note = self.memory.ints(0, 0)
        self.size = 0
        self.room = 0

    @c_function
    def add(self, owner: Int, resource: Int, note: Int) -> None:
        if self.size == self.room:
            self.room = 2 * self.room + 256
            self.following = self.memory.grown(self.following, self.size, self.room)
            self.resource = self.memory.grown(self.resource, self.size, self.room)
            self.note = self.memory.grown(self.note, self.size, self.room)
        self.following[self.size] = self.head[owner]
        self.resource[self.size] = resource
        self.note[self.size] = note
        self.head[owner] = self.size
        self.size += 1

    @c_infallible
    def count(self, owner: Int, resource: Int, note: Int) -> Int:
        """The links with that resource and that note. `NONE` stands for any."""
        found: Int = 0
        link = self.head[owner]
        while link != NONE:
            if resource in (NONE, self.resource[link]) and note in (NONE, self.note[link]):
                found += 1
            link = self.following[link]
        return found
