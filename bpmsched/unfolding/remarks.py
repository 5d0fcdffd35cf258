"""Warns where the data of cases does not settle a choice as it seems to, once for each cause."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from bpmsched.model.messages import Assumption, Source, listing
from bpmsched.unfolding.choosing import Chooser, Narrowed
from bpmsched.unfolding.decisions import Demands

_ORIGINS = {"column": "a column", "take": "<take>", "condition": "the conditions"}


@dataclass
class _Remark:
    source: Source
    harmless: bool
    choices: dict[str, None] = field(default_factory=dict)
    cases: dict[str, None] = field(default_factory=dict)


class Remarks:
    def __init__(self) -> None:
        self._by_text: dict[tuple[str, str], _Remark] = {}

    def _add(
        self, opening: str, cause: str, choice: str, case: str, source: Source, harmless: bool = False
    ) -> None:
        remark = self._by_text.setdefault((opening, cause), _Remark(source, harmless))
        remark.choices[f'"{choice}"'] = remark.cases[case] = None

    def note(self, case: str, demands: Demands, chooser: Chooser, narrowed: Narrowed, allowed: int) -> None:
        """`allowed` are the runs that are left for the case. Choices that none gets to need no warning."""
        for doubt in demands.doubts:
            choice, unknown = doubt.choice, doubt.unknown
            if any(chooser.may_take(allowed, guard.branch) for guard in choice.guards):
                shown = case if unknown.value is None else f'{case} ("{unknown.value[:40]}")'
                self._add(
                    "Conditions do not settle", f"since {unknown.cause}", choice.name, shown, choice.source
                )
        sources = {decision: decision.source for decision in demands.decisions}
        for decision in narrowed.unmet:
            cause = (
                f"since no run that is left completes with the branch given by {_ORIGINS[decision.origin]}"
            )
            self._add("Data is not followed at", cause, decision.name, case, sources[decision])
        for decision in narrowed.unreached:
            cause = "since the case does not get there"
            self._add("A cell has no effect on", cause, decision.name, case, sources[decision], harmless=True)
        for decision in demands.decisions:
            looping = decision.taken & chooser.runs.game.repeats.keys() - chooser.runs.process.repeats.keys()
            if decision.origin == "condition" and any(chooser.may_take(allowed, key) for key in looping):
                cause = "since its condition holds but nothing says how often"
                self._add("A loop is repeated once at", cause, decision.name, case, decision.source)
        for take in demands.overruled:
            cause = "since an earlier one for its choice matches too"
            self._add("A <take> is not used for", cause, take.branch, case, take.source, harmless=True)

    def note_sequence(self, case: str, demands: Demands, taken: set[str]) -> None:
        """`taken` are the branches of the one firing sequence that was found."""
        for decision in demands.decisions:
            if decision.barred & taken and not decision.taken & taken:
                cause = "since only one firing sequence is known"
                self._add("Data is not followed at", cause, decision.name, case, decision.source)

    def assumptions(self) -> Iterator[Assumption]:
        for (opening, cause), remark in self._by_text.items():
            text = f"{opening} {listing(remark.choices)}, {cause}"
            for case in remark.cases:
                yield Assumption(text, case, remark.source, remark.harmless)
