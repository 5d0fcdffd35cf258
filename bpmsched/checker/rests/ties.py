"""What ties rests to each other and to the plan, beside `at-once`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from bpmsched.checker.changeovers import Gap
from bpmsched.checker.occupation import Pause
from bpmsched.checker.rests.owed import DayRest
from bpmsched.model.plan import Interlude

Starts = Mapping[DayRest, int]
Remedy = tuple[DayRest, int]
"""A rest, and the starts to which it would have to keep."""


@dataclass(frozen=True)
class SharedGap:
    """Not all of these rests fit into a gap beside its changeover."""

    rests: Sequence[DayRest]
    gap: Gap

    def remedies(self, starts: Starts) -> list[Remedy] | None:
        """None if it holds. Otherwise it can only hold with one of these."""
        inside = [
            rest
            for rest in self.rests
            if rest in starts and self.gap.start - rest.rule.length < starts[rest] < self.gap.end
        ]
        if sum(rest.rule.length for rest in inside) <= self.gap.spare:
            return None
        return [(rest, ~rest.touching(self.gap.start, self.gap.end)) for rest in inside]


@dataclass(frozen=True)
class CoveredPause:
    """At each time of a pause, one of these rests takes place."""

    rests: Sequence[DayRest]
    pause: Pause

    def remedies(self, starts: Starts) -> list[Remedy] | None:
        # Rests are placed as early as they can be, so it is the last open time that moves them far enough.
        end = self.pause.end
        for start, rest in sorted(
            ((starts[rest], rest) for rest in self.rests if rest in starts), key=lambda each: -each[0]
        ):
            if start < end <= start + rest.rule.length:
                end = start
        if end <= self.pause.start:
            return None
        return [(rest, rest.touching(end - 1, end)) for rest in self.rests]


@dataclass(frozen=True)
class KeptRest:
    """One of these rests is the one that the plan lists."""

    rests: Sequence[DayRest]
    listed: Interlude

    def remedies(self, starts: Starts) -> list[Remedy] | None:
        if any(starts.get(rest) == self.listed.start for rest in self.rests):
            return None
        return [(rest, rest.starting(self.listed.start, self.listed.start)) for rest in self.rests]


Tie = SharedGap | CoveredPause | KeptRest
