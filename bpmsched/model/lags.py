"""The least and the most time between two activities of a case."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from bpmsched.model.cases import CaseNet, Spacing
from bpmsched.model.declaring import Declaration, Field, Kind, Rule, Sentence, Words
from bpmsched.model.messages import NOWHERE, Source

_EDGES = ("start", "end")


@dataclass(frozen=True)
class Lag(Rule):
    """Holds between each occurrence of `first` and the next one of `second`, in elapsed time.

    The next ones are those that follow it with no other in between or, without any, those beside it. Two
    activities that occur once each are a pair in either order. Without `first`, it counts from each activity
    that leads to `second` with no other in between.
    """

    DECLARATION = Declaration(
        "lag",
        inside="process",
        predicate="timeLag",
        sheet="Lags",
        about="The least and the most time between two activities of a case.",
        is_noted=True,
    )

    first: Annotated[
        str | None,
        Field("from", Kind.ACTIVITY, "The time counts from it. Empty means whatever comes before."),
    ] = None
    second: Annotated[
        str, Field("to", Kind.ACTIVITY, "The activity up to which it counts.", required=True)
    ] = ""
    at_least: Annotated[int | None, Field("at-least", Kind.LEAST, "Such as 5 min. It may be negative.")] = (
        None
    )
    at_most: Annotated[int | None, Field("at-most", Kind.MOST, "Such as 60 min. It may be negative.")] = None
    from_edge: Annotated[str, Field("from-edge", Kind.WORD, "Empty means end.", choices=_EDGES)] = "end"
    to_edge: Annotated[str, Field("to-edge", Kind.WORD, "Empty means start.", choices=_EDGES)] = "start"
    source: Source = NOWHERE

    def sentence(self, words: Words) -> Sentence:
        limits = {"at least": self.at_least, "at most": self.at_most}
        span = " and ".join(
            f"{word} {words.length(time)}" for word, time in limits.items() if time is not None
        )
        first = words.activity(self.first) if self.first else "the activity before it"
        statement = (
            f"{words.activity(self.second)} must {self.to_edge} {span} after {first} {self.from_edge}s"
        )
        return Sentence(statement, "widen this lag")

    def fault(self) -> str | None:
        if self.at_least is None and self.at_most is None:
            return "this lag says nothing. Give it at-least, at-most or both."
        if self.at_least is not None and self.at_most is not None and self.at_most < self.at_least:
            return "at-most is below at-least, so this lag can never hold. Swap them, or use a finer unit."
        if self.first is None and self.at_most is not None:
            return 'a lag with at-most needs the activity from which it counts. Name that in "from".'
        return None

    def spacings(self, net: CaseNet) -> Iterator[Spacing]:
        from_end, to_end = self.from_edge == "end", self.to_edge == "end"
        for first, second, unless in self._pairs(net):
            if self.at_least is not None:
                yield Spacing(first, from_end, second, to_end, self.at_least, unless)
            if self.at_most is not None:
                yield Spacing(second, to_end, first, from_end, -self.at_most, unless)

    def _pairs(self, net: CaseNet) -> Iterator[tuple[int, int, tuple[int, ...]]]:
        """Each with the steps that, if one of them fires, make it no pair."""
        if self.first is None:
            for second in net.steps_of.get(self.second, ()):
                yield from ((first, second, ()) for first in net.activities_right_before(second))
            return
        firsts, seconds = (net.steps_of.get(key, []) for key in (self.first, self.second))
        for first in firsts:
            following = [step for step in seconds if net.leads_to(first, step)]
            beside = [
                step for step in seconds if self.first != self.second and net.are_unordered(first, step)
            ]
            for second in following:
                yield first, second, tuple(step for step in following if net.leads_to(step, second))
            for second in beside:
                yield first, second, (*following, *(step for step in beside if net.leads_to(step, second)))
            for second in (
                step for step in seconds if net.leads_to(step, first) and self.first != self.second
            ):
                yield (
                    first,
                    second,
                    tuple(step for step in (*firsts, *seconds) if step not in (first, second)),
                )
