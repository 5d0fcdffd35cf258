"""Times that recur without end, such as midnights, fetched as far as the search looks."""

from collections.abc import Callable, Sequence

from bpmsched.solver.core.basics import last_at_most
from bpmsched.solver.core.native import Int, Ints, Memory, Rows, c_class, c_function


@c_class
class Series:
    memory: Memory
    sources: list[Callable[[int], int]]
    values: Rows
    size: Ints
    cursor: Ints

    def __init__(self, sources: Sequence[Callable[[int], int]]) -> None:
        memory = self.memory = Memory()
        self.sources = list(sources)
        self.values = memory.rows(len(sources))
        self.size = memory.ints(len(sources), 0)
        self.cursor = memory.ints(len(sources), 0)

    @c_function
    def value(self, series: Int, number: Int) -> Int:
        while number >= self.size[series]:
            self._fetch_more(series)
        return self.values[series][number]

    @c_function
    def number_at(self, series: Int, time: Int) -> Int:
        """Of the period that holds the time, in a series of starts."""
        while self.size[series] == 0 or self.values[series][self.size[series] - 1] <= time:
            self._fetch_more(series)
        self.cursor[series] = last_at_most(self.values[series], self.size[series], time, self.cursor[series])
        return self.cursor[series]

    @c_function
    def _fetch_more(self, series: Int) -> None:
        known = self.size[series]
        self.size[series] = 2 * known + 4
        values = self.memory.grown(self.values[series], known, self.size[series])
        for number in range(known, self.size[series]):
            values[number] = self.sources[series](number)
        self.values[series] = values
