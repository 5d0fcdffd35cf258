"""Divides the search into rounds of annealing, and each round among the objectives that are not proved."""

from collections.abc import Sequence
from time import monotonic

from bpmsched.solver.core import IS_COMPILED

_FIRST_WORK_PER_ACTIVITY = 1000
_SHARE_OF_THE_LATER_OBJECTIVES = 0.3
# Ending early is the slope of tardiness, so while that still falls, flow time needs little time of its own.
_SHARE_OF_A_SLOPE = 0.02
# Each gain in an objective above the changes undoes much of the work on them.
_SHARE_OF_THE_CHANGES = 0.15
_SHARE_OF_THE_FREEZE = 0.08
# Until it is measured.
_WORK_A_SECOND = 1_200_000 if IS_COMPILED else 15_000


class Cooling:
    """Each round is longer than the last. With a deadline, the last one ends there.

    Without one, nothing depends on the clock, so one seed always takes the same path.
    """

    def __init__(self, activities: int) -> None:
        self.round = 0
        self._length = float(_FIRST_WORK_PER_ACTIVITY * (1 + activities))
        self._first_work = 0
        self._first_time = monotonic()
        self._deadline: float | None = None
        self.is_last = False
        self._rate: float = _WORK_A_SECOND
        self._open: Sequence[str] = ()
        self._is_stuck = False
        """The last round did not improve the first objective that is not proved."""
        self._first_value: int | None = None

    def end_at(self, deadline: float) -> None:
        self._deadline = deadline
        self.is_last = self._length / self._rate * 8 > deadline - monotonic()

    @property
    def round_work(self) -> int:
        if self.is_last and self._deadline is not None:
            return int(self._rate * (self._deadline - self._first_time))
        return int(self._length)

    def phase(self, work: int, unproved: Sequence[str], value: int) -> tuple[str, float]:
        """The objective to work on, and how far its annealing has come, from 0 to 1.

        `value` is the best so far in the first of them.
        """
        done = (work - self._first_work) / self._length
        if self.is_last and self._deadline is not None:
            done = min(0.999, (monotonic() - self._first_time) / max(1e-3, self._deadline - self._first_time))
        if done >= 1 or (self._open and unproved != self._open):
            self._next_round(work, is_longer=done >= 1)
            self._is_stuck = unproved == self._open and value == self._first_value
            self._first_value, done = value, 0.0
        self._open = unproved
        for objective, share in zip(unproved, self._shares(unproved), strict=True):
            if done < share:
                return objective, done / share
            done -= share
        return unproved[-1], 0.999

    def _shares(self, unproved: Sequence[str]) -> list[float]:
        first, *later = unproved
        if first == "overrun":
            return [1.0, *[0.0] * len(later)]
        if first == "frozen" and later:
            return [
                _SHARE_OF_THE_FREEZE,
                *((1 - _SHARE_OF_THE_FREEZE) * share for share in self._shares(later)),
            ]
        shares = dict.fromkeys(later, _SHARE_OF_THE_LATER_OBJECTIVES / max(1, len(later)))
        if first == "tardiness" and "flowtime" in shares and not self._is_stuck:
            shares["flowtime"] = _SHARE_OF_A_SLOPE
        if "changes" in shares and not self._is_stuck:
            shares["changes"] = min(shares["changes"], _SHARE_OF_THE_CHANGES)
        return [1 - sum(shares.values()), *shares.values()]

    def _next_round(self, work: int, is_longer: bool) -> None:
        now = monotonic()
        if is_longer:
            self._length *= 2 if self._deadline is None else 3
        if self._deadline is not None:
            self._rate = (work - self._first_work + 1000) / (now - self._first_time + 1000 / _WORK_A_SECOND)
            self.is_last = self._length / self._rate * 3 > self._deadline - now
        self.round += 1
        self._first_work, self._first_time = work, now
