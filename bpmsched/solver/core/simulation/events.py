"""What is going to happen, earliest first."""

from bpmsched.solver.core.basics import NEVER
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_infallible


@c_class
class Events:
    """A binary heap. Events of one time come in the order of their numbers."""

    memory: Memory
    time: Ints
    number: Ints
    size: Int

    def __init__(self, room: int) -> None:
        self.memory = Memory()
        self.time = self.memory.ints(room + 1, 0)
        self.number = self.memory.ints(room + 1, 0)
        self.size = 0

    @c_infallible
    def next_time(self) -> Int:
        return self.time[0] if self.size > 0 else NEVER

    @c_infallible
    def push(self, time: Int, number: Int) -> None:
        place = self.size
        self.size += 1
        while place > 0 and not self._is_before((place - 1) >> 1, time, number):
            self._move((place - 1) >> 1, place)
            place = (place - 1) >> 1
        self.time[place] = time
        self.number[place] = number

    @c_infallible
    def pop(self) -> Int:
        first = self.number[0]
        self.size -= 1
        place: Int = 0
        while 2 * place + 1 < self.size:
            child = 2 * place + 1
            if child + 1 < self.size and self._is_before(child + 1, self.time[child], self.number[child]):
                child += 1
            if not self._is_before(child, self.time[self.size], self.number[self.size]):
                break
            self._move(child, place)
            place = child
        self._move(self.size, place)
        return first

    @c_infallible
    def _is_before(self, place: Int, time: Int, number: Int) -> Flag:
        return self.time[place] < time or (self.time[place] == time and self.number[place] < number)

    @c_infallible
    def _move(self, source: Int, target: Int) -> None:
        self.time[target] = self.time[source]
        self.number[target] = self.number[source]
