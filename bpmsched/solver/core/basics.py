"""Constants, random numbers and sorting."""

from bpmsched.solver.core.native import Flag, Int, Ints, c_class, c_infallible, copy_ints, log, truncated

NEVER: Int = 1 << 60
NONE: Int = -1


@c_class
class Random:
    """The generator of Park and Miller, whose products fit 64 bits, so compiling changes no result."""

    state: Int

    def __init__(self, seed: int) -> None:
        self.state = (seed + 1) * 2_654_435_761 % 2_147_483_646 + 1

    @c_infallible
    def below(self, bound: Int) -> Int:
        self.state = self.state * 48_271 % 2_147_483_647
        return self.state * bound >> 31

    @c_infallible
    def uniform(self) -> float:
        """Above 0 and below 1."""
        self.state = self.state * 48_271 % 2_147_483_647
        return self.state * 4.656612873e-10

    @c_infallible
    def chance(self, share: float) -> Flag:
        return self.uniform() < share

    @c_infallible
    def exponential(self) -> float:
        return -log(self.uniform())

    @c_infallible
    def up_to(self, bound: float) -> Int:
        """A whole number from 0 to below `bound`, which may be large."""
        return truncated(self.uniform() * bound)


@c_infallible
def last_at_most(values: Ints, size: Int, value: Int, near: Int) -> Int:
    """The index of the last of the ascending values that is at most `value`, or -1. It tries `near` first."""
    if near + 1 < size and values[near] <= value < values[near + 1]:
        return near
    low: Int = -1
    size += 1
    # Written so that C needs no branch, which it would guess wrong half of the time.
    while size > 1:
        half = size >> 1
        low = low + half if values[low + half] <= value else low
        size -= half
    return low


@c_infallible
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
