"""The runs of one net, with its loops repeated as often as each case needs."""

from collections.abc import Mapping

from bpmsched.unfolding.choosing import Chooser
from bpmsched.unfolding.conditions import FALSE, TooLargeError
from bpmsched.unfolding.findings import absences
from bpmsched.unfolding.runs import Runs

_MOST_FIRINGS = 150_000


class Variants:
    """Unfolds each set of repeats once. Tangled loops have so many that the work needs a limit."""

    def __init__(self, runs: Runs) -> None:
        self.usual = Chooser(runs)
        self._known: dict[object, Chooser | None] = {frozenset(runs.game.repeats.items()): self.usual}
        self._firings_left = _MOST_FIRINGS

    def changing(self, chooser: Chooser, changes: Mapping[str, int]) -> Chooser | None:
        """The variant with these repeats changed. None if it is too large, or no run of it completes."""
        repeats = {key: times for key, times in {**chooser.runs.game.repeats, **changes}.items() if times}
        if (key := frozenset(repeats.items())) not in self._known:
            self._known[key] = self._unfold(repeats) if self._firings_left > 0 else None
        return self._known[key]

    def _unfold(self, repeats: Mapping[str, int]) -> Chooser | None:
        try:
            runs = self.usual.runs.repeating(repeats)
            self._firings_left -= len(runs.game.firings)
            if runs.complete == FALSE:
                return None
            runs.absent = absences(runs)
            return Chooser(runs)
        except TooLargeError:
            self._firings_left -= _MOST_FIRINGS // 2
            return None
