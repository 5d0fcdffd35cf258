"""Constants, random numbers and sorting."""

import cython

from bpmsched.solver.core.native import Flag, Int, Ints, copy_ints, log

NEVER: Int = cython.declare(Int, 1 << 60)
NONE: Int = cython.declare(Int, -1)


@cython.final
@cython.cclass
class Random:
    """The generator of Park and Miller, whose products fit 64 bits, so compiling changes no result."""

    state: Int

    def __init__(self, seed: int) -> None:
        self.state = (seed + 1) * 2_654_435_761 % 2_147_483_646 + 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def below(self, bound: Int) -> Int:
        self.state = self.state * 48_271 % 2_147_483_647
        return self.state * bound >> 31

    @cython.cfunc
    @cython.exceptval(check=False)
    def uniform(self) -> float:
        """Above 0 and below 1."""
        self.state = self.state * 48_271 % 2_147_483_647
        return self.state * 4.656612873e-10

    @cython.cfunc
    @cython.exceptval(check=False)
    def chance(self, share: float) -> Flag:
        return self.uniform() < share

    @cython.cfunc
    @cython.exceptval(check=False)
    def exponential(self) -> float:
        return -log(self.uniform())

    @cython.cfunc
    @cython.exceptval(check=False)
    def up_to(self, bound: float) -> Int:
        """A whole number from 0 to below `bound`, which may be large."""
        return cython.cast(Int, self.uniform() * bound)


@cython.cfunc
@cython.exceptval(check=False)
def last_at_most(values: Ints, size: Int, value: Int, near: Int) -> Int:
    """The index of the last of the ascending values that is at most `value`, or -1. It looks `near` first."""
    low: Int = -1
    high = size
    if near < size:
        reach: Int = 1
        if values[near] <= value:
            low = near
            while low + reach < size and values[low + reach] <= value:
                low += reach
                reach *= 4
            high = min(size, low + reach)
        else:
            high = near
            while high - reach >= 0 and values[high - reach] > value:
                high -= reach
                reach *= 4
            low = max(-1, high - reach)
    while high - low > 1:
        middle = (low + high) >> 1
        if values[middle] <= value:
            low = middle
        else:
            high = middle
    return low


@cython.cfunc
@cython.exceptval(check=False)
def sort_by(items: Ints, start: Int, stop: Int, keys: Ints, scratch: Ints) -> None:
    """Sorts a range of items by `keys[item]`. Equal ones keep their order, and sorted ones cost little."""
    if stop - start <= 16:
        for index in range(start + 1, stop):
            item = items[index]
            place = index
            while place > start and keys[items[place - 1]] > keys[item]:
                items[place] = items[place - 1]
                place -= 1
            items[place] = item
        return
    middle = (start + stop) >> 1
    sort_by(items, start, middle, keys, scratch)
    sort_by(items, middle, stop, keys, scratch)
    if keys[items[middle - 1]] <= keys[items[middle]]:
        return
    copy_ints(scratch, 0, items, start, middle - start)
    right = middle
    place = start
    for left in range(middle - start):
        while right < stop and keys[items[right]] < keys[scratch[left]]:
            items[place] = items[right]
            place += 1
            right += 1
        items[place] = scratch[left]
        place += 1
