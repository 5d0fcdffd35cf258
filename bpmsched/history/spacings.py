"""Turns the spacings that reach from begun work into the rest of a case into fixed times."""

from collections.abc import Iterable, Iterator, Mapping

from bpmsched.history.facts import subject_of
from bpmsched.model.cases import Case, Spacing
from bpmsched.model.history import Past
from bpmsched.model.messages import Assumption
from bpmsched.model.problem import Problem

_MISSED = "The time that a lag allows is over already, so the rest is planned without it"
_RUNNING_OUT = (
    "A lag that counts from begun work may no longer leave enough time. Widen it, or take that work out of "
    "the progress to have it done again"
)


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
    return (Assumption(_MISSED, lag) for lag, limit in _limits(case, past, problem) if limit < problem.now)


def running_spacings(cases: Iterable[Case], problem: Problem) -> list[Assumption]:
    """The likely cause where a replanning finds no plan. The one that runs out first comes first."""
    limits = [each for case in cases if case.past for each in _limits(case, case.past, problem)]
    limits.sort(key=lambda each: each[1])
    return [Assumption(_RUNNING_OUT, lag) for lag, limit in limits if limit >= problem.now]


def _limits(case: Case, past: Past, problem: Problem) -> Iterator[tuple[str, int]]:
    """Each greatest lag from begun work to work to come, in words, and when its time is over."""
    facts = {fact.step: fact for fact in past.facts}
    for each, begun in _open_spacings(case, past):
        if each.target in begun and each.source in past.run and past.run.isdisjoint(each.unless):
            name = case.activities[case.net.steps[each.source].activity or ""].name
            lag = f'"{name}" after {subject_of(problem, facts[each.target].entry)}'
            yield lag, begun[each.target][each.to_end] - each.length


def _open_spacings(case: Case, past: Past) -> Iterator[tuple[Spacing, dict[int, tuple[int, int]]]]:
    """Those that may apply and have a step to come, each with the start and end of all begun steps."""
    begun = {fact.step: (fact.entry.start, fact.entry.end) for fact in past.facts if fact.step is not None}
    remaining = set(past.remaining)
    for each in case.net.spacings:
        steps = {each.source, each.target}
        if steps <= remaining | begun.keys() and steps & remaining and begun.keys().isdisjoint(each.unless):
            yield each, begun
