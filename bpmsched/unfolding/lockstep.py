"""Probabilities as release 0.2.0 dealt them, which its stored plans follow.

Each choice is dealt without regard to the others, and no loop or event is.
"""

from collections import defaultdict
from collections.abc import Collection
from fractions import Fraction

from bpmsched.model.net import Branch
from bpmsched.unfolding.choosing import Chooser
from bpmsched.unfolding.shares import stated_shares


class Lockstep:
    def __init__(self, chooser: Chooser) -> None:
        self._chooser, self._conditions = chooser, chooser.runs.conditions
        self._owed: dict[Branch, Fraction] = defaultdict(Fraction)

    def deal(self, allowed: int, pinned: Collection[str]) -> int:
        for branches in self._chooser.choices.values():
            if not any(branch.id in pinned for branch in branches):
                allowed = self._share_out(allowed, branches)
        return allowed

    def _share_out(self, allowed: int, branches: list[Branch]) -> int:
        """Each case takes the branch that is furthest behind its share."""
        given, taken_when = self._chooser.runs.process.probabilities, self._chooser.taken_when
        open_ones = [branch for branch in branches if self._conditions.overlap(allowed, taken_when[branch])]
        if not any(given.get(branch.id) for branch in branches) or len(open_ones) < 2:
            return allowed
        shares = stated_shares(branches, given)
        total = 1 if branches[0].inclusive else sum(shares[branch.id] for branch in open_ones) or 1
        for branch in open_ones:
            self._owed[branch] += shares[branch.id] / total
        ranked = sorted(open_ones, key=lambda branch: -self._owed[branch])
        chosen = [ranked[0], *(b for b in ranked[1:] if b.inclusive and self._owed[b] >= Fraction(1, 2))]
        narrowed = self._chooser.barring(allowed, [branch.id for branch in branches if branch not in chosen])
        for branch in chosen:
            self._owed[branch] -= 1
            if len(chosen) > 1:
                narrowed = self._conditions.both(narrowed, taken_when[branch])
        return narrowed or allowed
