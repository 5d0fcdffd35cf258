"""Draws options at random, yet so that each stays close to its share at all times."""

import random
from collections.abc import Hashable, Sequence
from copy import copy
from itertools import accumulate

_ROUNDING = 1e-9


class Quotas:
    """Chromy's sequential sampling, on a tree that halves the options again and again.

    Each pick has exactly the stated chances, so hundreds of rare options together get their share of a few
    cases. A `Ledger` would let them all wait, and then give them all to one case.
    """

    def __init__(self) -> None:
        self.is_typical = True
        """While this holds, the likelier side wins wherever the shares leave a choice."""
        self._random = random.Random(0)
        self._owed: dict[tuple[Hashable, int, int], float] = {}
        self._sums: dict[Hashable, list[float]] = {}

    def forked(self) -> "Quotas":
        """One that goes on from here with accounts of its own. The two share their random numbers."""
        fork = copy(self)
        fork._owed = dict(self._owed)
        return fork

    def pick(self, question: Hashable, shares: Sequence[float]) -> int:
        """The position of an option. The shares are above 0, and the same each time for a question."""
        if question not in self._sums:
            self._sums[question] = list(accumulate(shares, initial=0.0))
        sums, low, high = self._sums[question], 0, len(shares)
        while high - low > 1:
            middle = (low + high) // 2
            if self._takes((question, low, high), (sums[middle] - sums[low]) / (sums[high] - sums[low])):
                high = middle
            else:
                low = middle
        return low

    def _takes(self, key: tuple[Hashable, int, int], share: float) -> bool:
        """What a side is owed stays between -1 and 1."""
        owed = self._owed.get(key, 0.0)
        is_ahead = owed < -_ROUNDING
        chance = (owed + share) / (1 + owed) if is_ahead else share / (1 - owed)
        draw = 0.5 if self.is_typical else self._random.random()
        takes = draw <= chance + _ROUNDING and chance > _ROUNDING
        self._owed[key] = owed + share - takes
        return takes
