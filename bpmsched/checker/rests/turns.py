"""Finds a start for each of some equally long rests, so that only so many are at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

Order = tuple[tuple[int, int], ...]
"""The rests that have been placed, with their starts, in order of those."""


class TooHard(Exception):
    """The search has used up its effort without an answer."""


@dataclass
class Effort:
    """Counts steps instead of time, so that the answer is the same on every machine."""

    left: int

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise TooHard


def first_of(starts: int) -> int:
    return (starts & -starts).bit_length() - 1


def take_turns(options: Sequence[int], length: int, at_once: int, effort: Effort) -> list[int] | None:
    """`options` has the possible starts of each rest as a bit mask. None proves that there is no way.

    It tries the orders in which they can start, each as early as it can. The first try is the greedy one.
    """
    stack: list[Order] = [()]
    failed: dict[frozenset[int], list[list[int]]] = {}
    is_greedy = True
    while stack:
        order = stack.pop()
        starts = dict(order)
        if len(starts) == len(options):
            return [starts[index] for index in range(len(options))]
        seats = _seats(order, length, at_once)
        left = {
            index: each >> seats[0] << seats[0] for index, each in enumerate(options) if index not in starts
        }
        if is_greedy and all(left.values()):
            index = min(left, key=lambda index: _urgency(left[index]))
            stack.append((*order, (index, first_of(left[index]))))
            continue
        if is_greedy:
            is_greedy, stack = False, [()]
            continue
        effort.spend(len(left))
        earlier = failed.setdefault(frozenset(left), [])
        if any(all(one <= other for one, other in zip(each, seats, strict=True)) for each in earlier):
            continue
        earlier.append(seats)
        masks = list(left.values())
        ranks = _ranks(masks, seats, length)
        if _are_matched(masks, ranks) and _are_matched(masks, _slots(masks, seats, length)):
            nexts = [(index, start) for index, start in _next_ones(left, length) if ranks[0] >> start]
            stack += [(*order, each) for each in reversed(nexts)]
    return None


def _seats(order: Order, length: int, at_once: int) -> list[int]:
    """From when each of the places for resting can be taken next, the earliest first."""
    latest = order[-1][1] if order else 0
    ends = [max(latest, start + length) for _, start in order[-at_once:]]
    return [latest] * (at_once - len(ends)) + ends


def _urgency(starts: int) -> tuple[int, int, int]:
    return first_of(starts), starts.bit_length(), starts.bit_count()


def _next_ones(left: dict[int, int], length: int) -> list[tuple[int, int]]:
    """The rests worth trying next. One is not if another can go first, and could swap with it later."""
    ranked = sorted(left, key=lambda index: _urgency(left[index]))
    chosen: list[tuple[int, int]] = []
    for index in ranked:
        start = first_of(left[index])
        if chosen and start >= chosen[0][1] + length:
            break
        if all((left[other] & ~left[index]) >> start for other, _ in chosen):
            chosen.append((index, start))
    return sorted(chosen, key=lambda each: (each[1], left[each[0]].bit_length()))


def _ranks(options: list[int], seats: list[int], length: int) -> list[int]:
    """The starts that the first of these rests can have, those of the second, and so on."""
    firsts, lasts = sorted(map(first_of, options)), sorted(each.bit_length() - 1 for each in options)
    at_once = len(seats)
    for rank in range(len(options)):
        firsts[rank] = max(firsts[rank], seats[rank] if rank < at_once else firsts[rank - at_once] + length)
    for rank in reversed(range(len(options) - at_once)):
        lasts[rank] = min(lasts[rank], lasts[rank + at_once] - length)
    return [
        (2 << last) - (1 << first) if 0 <= first <= last else 0
        for first, last in zip(firsts, lasts, strict=True)
    ]


def _slots(options: list[int], seats: list[int], length: int) -> list[int]:
    """Cuts the time of each seat into slots of `length`, in each of which at most one rest can start."""
    anyone = reduce(or_, options)
    slots = []
    for seat in seats:
        starts = anyone >> seat << seat
        while starts:
            slots.append(((1 << length) - 1) << first_of(starts))
            starts &= ~slots[-1]
    return slots


def _are_matched(options: list[int], slots: list[int]) -> bool:
    """Whether each rest can start in a slot of its own, without which they cannot take turns."""
    fitting = [[number for number, slot in enumerate(slots) if slot & each] for each in options]
    owners: dict[int, int] = {}
    return all(_find_slot(index, fitting, owners) for index in range(len(options)))


def _find_slot(index: int, fitting: list[list[int]], owners: dict[int, int]) -> bool:
    """Extends a bipartite matching along an augmenting path."""
    queue: list[tuple[int, Order]] = [(index, ())]
    seen = set()
    for rest, path in queue:
        for slot in fitting[rest]:
            if slot not in owners:
                owners.update((*path, (slot, rest)))
                return True
            if slot not in seen:
                seen.add(slot)
                queue.append((owners[slot], (*path, (slot, rest))))
    return False
