"""The unfolded nets as the paper's facts. The encoding reads these, and `facts` prints them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from bpmsched.model.cases import Case, CaseNet
from bpmsched.model.terms import term


@dataclass(frozen=True)
class NetTerms:
    """Names the nodes of one net. A process whose cases differ has several, side by side."""

    net: CaseNet
    variant: int
    goal: str

    def __call__(self, node: str) -> str:
        return term(node if self.variant == 1 else f"{node}~{self.variant}")

    def place(self, place: str) -> str:
        return term(self.goal) if place == self.net.goal else self(place)


def net_terms(cases: Sequence[Case]) -> list[NetTerms]:
    """The naming of each case's net."""
    variants: dict[str, dict[CaseNet, NetTerms]] = {}
    found = []
    for case in cases:
        known = variants.setdefault(case.process.id, {})
        goal = next(iter(known), case.net).goal
        found.append(known.setdefault(case.net, NetTerms(case.net, len(known) + 1, goal)))
    return found


def net_facts(cases: Sequence[Case]) -> Iterator[str]:
    written: set[tuple[str, int]] = set()
    for case, terms in zip(cases, net_terms(cases), strict=True):
        process = term(case.process.id)
        if (process, terms.variant) not in written:
            written.add((process, terms.variant))
            yield from _structure(case, terms)
        yield f"bpInstance({process},{case.instance})."
        for place in case.net.initial:
            yield f"tokenAt({terms.place(place)},{process},{case.instance},{case.release})."


def _structure(case: Case, terms: NetTerms) -> Iterator[str]:
    process = term(case.process.id)
    for step in case.net.steps:
        transition = f"{terms(step.id)},{process}"
        if step.activity is not None:
            activity = case.process.activities.get(step.activity) or case.activities[step.activity]
            yield f"activity({transition})."
            yield f"activityDuration({transition},{activity.duration})."
            if terms(step.id) != term(step.activity):
                yield f"occurrenceOf({terms(step.id)},{term(step.activity)},{process})."
        elif step.wait:
            yield f"activityDuration({transition},{step.wait})."
        if step.not_before:
            yield f"notBefore({transition},{step.not_before})."
        if step.merges:
            yield f"merges({transition})."
        for predicate, places in (
            ("inPlace", step.inputs),
            ("outPlace", step.outputs),
            ("earlyPlace", step.early),
        ):
            for place in places:
                yield f"{predicate}({terms.place(place)},{transition})."
    for place in sorted(case.net.resting):
        yield f"restPlace({terms.place(place)},{process})."
    if terms.variant == 1:
        yield f"goalPlace({term(case.net.goal)},{process})."
