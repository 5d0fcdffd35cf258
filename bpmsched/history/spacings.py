"""Turns the spacings that reach from begun work into the rest of a case into fixed times."""

from collections.abc import Iterator, Mapping

from bpmsched.history.facts import subject_of
from bpmsched.model.cases import Case, Spacing
from bpmsched.model.history import Past
from bpmsched.model.messages import Assumption
from bpmsched.model.problem import Problem

_MISSED = "The time that a lag allows is over already, so the rest is planned without it"


def remaining_spacings(
    case: Case, past: Past, position: Mapping[int, int], anchor: int, now: int
) -> Iterator[Spacing]:
    """`position` numbers the remaining steps anew. `anchor` is the step that stands where the past ends."""
    time = max(case.release, past.end)
    for each, begun in _open_spacings(case, past):
        unless = tuple(position[step] for step in each.unless if step in position)
        if each.source in position and each.target in position:
            yield each._replace(source=position[each.source], target=position[each.target], unless=unless)
        elif each.target in position:
            length = begun[each.source][each.from_end] + each.length - time
            yield Spacing(anchor, False, position[each.target], each.to_end, length, unless)
        elif (limit := begun[each.target][each.to_end] - each.length) >= now:
            yield Spacing(position[each.source], each.from_end, anchor, False, time - limit, unless)


def missed_spacings(case: Case, past: Past, problem: Problem) -> Iterator[Assumption]:
    facts = {fact.step: fact for fact in past.facts}
    for each, begun in _open_spacings(case, past):
        if each.target in begun and begun[each.target][each.to_end] - each.length < problem.now:
            name = case.activities[case.net.steps[each.source].activity or ""].name
            if past.run.issuperset([each.source]) and past.run.isdisjoint(each.unless):
                yield Assumption(_MISSED, f'"{name}" after {subject_of(problem, facts[each.target].entry)}')


def _open_spacings(case: Case, past: Past) -> Iterator[tuple[Spacing, dict[int, tuple[int, int]]]]:
    """Those that may apply and have a step to come, each with the start and end of all begun steps."""
    begun = {fact.step: (fact.entry.start, fact.entry.end) for fact in past.facts if fact.step is not None}
    remaining = set(past.remaining)
    for each in case.net.spacings:
        steps = {each.source, each.target}
        if steps <= remaining | begun.keys() and steps & remaining and begun.keys().isdisjoint(each.unless):
            yield each, begun
