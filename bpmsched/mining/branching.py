"""What a log says about the choices of a model: probabilities, and the loops with fixed rounds."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from bpmsched.importers.draft import ProcessSettings
from bpmsched.model.problem import Process
from bpmsched.unfolding.walking import can_be_walked


@dataclass
class Branching:
    """Both are by the id of a branch."""

    probabilities: dict[str, Fraction] = field(default_factory=dict)
    repeats: dict[str, int] = field(default_factory=dict)

    def add_shares(self, taken: Mapping[str, int]) -> None:
        """For an exclusive choice. The most frequent branch takes what rounding leaves over."""
        shares = {key: share_of(count, sum(taken.values())) for key, count in taken.items()}
        shares[max(taken, key=taken.__getitem__)] += 1 - sum(shares.values())
        self.probabilities.update(shares)

    def write_into(self, entry: ProcessSettings, process: Process) -> None:
        entry.probabilities = [(key, share, entry.source) for key, share in self.probabilities.items()]
        entry.repeats = [(key, times, entry.source) for key, times in self.repeats.items()]
        if self.probabilities and can_be_walked(process.net):
            entry.random_walk = True


def share_of(part: int, whole: int) -> Fraction:
    """A small share keeps three digits, since the length of a loop hangs on the share of its way out."""
    return round(Fraction(part, whole), min(6, 2 + len(str(whole // max(1, part)))))


def fixed_repeats(picks: Iterable[Sequence[object]], way_back: object) -> int:
    """How often the way back is taken before another branch, if that is always the same number. Else 0.

    `picks` has, for each case, the branches that it took at the choice in their order.
    """
    seen: Counter[int] = Counter()
    for own in picks:
        rounds = 0
        for pick in own:
            if pick == way_back:
                rounds += 1
            else:
                seen[rounds] += 1
                rounds = 0
        if rounds:
            return 0
    return next(iter(seen)) if len(seen) == 1 else 0
