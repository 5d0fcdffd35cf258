"""Works out the rests and changeovers of a plan from its entries, and keeps those listed that still fit."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from bpmsched.checker.caps import caps
from bpmsched.checker.changeovers import Gap, fits, gaps_of, placed, short_gap
from bpmsched.checker.occupation import Pause
from bpmsched.checker.records import CaseRecord
from bpmsched.checker.rests.placing import RestPlacing
from bpmsched.checker.timelines import timelines_of
from bpmsched.model.calendars import merged
from bpmsched.model.cases import TakenRest
from bpmsched.model.history import State
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.plan import Interlude, Plan
from bpmsched.model.problem import Problem
from bpmsched.model.words import Place


@dataclass(frozen=True)
class Interludes:
    changeovers: tuple[Interlude, ...] = ()
    rests: tuple[Interlude, ...] = ()
    taken: tuple[TakenRest, ...] = ()
    """The owed rests that are not over."""
    changing: dict[str, int] = field(default_factory=dict)
    """The time that each resource needs for changeovers, whether or not they fit."""
    faults: tuple[str, ...] = ()


def interludes_of(
    cases: list[CaseRecord], pauses: Sequence[Pause], plan: Plan, problem: Problem, state: State
) -> Interludes:
    timelines = timelines_of(cases, problem)
    gaps = gaps_of(timelines, problem, state)
    changing = {name: sum(gap.time for gap in own) for name, own in gaps.items()}
    for part in state.changeovers:
        changing[part.resource] = changing.get(part.resource, 0) + part.end - part.start
    wide = [gap for own in gaps.values() for gap in own if gap.spare >= 0]
    placing = RestPlacing(timelines, problem, state)
    placing.place(wide, pauses, plan.rests)
    rests = [rest.at(start) for rest, start in placing.starts.items()]
    taken = [
        TakenRest(rest.number, rest.resource, start)
        for rest, start in placing.starts.items()
        if not rest.is_excused
    ]
    faults = (
        *(short_gap(gap, problem) for own in gaps.values() for gap in own if gap.spare < 0),
        *placing.faults,
        *caps(timelines, gaps, problem, state),
    )
    return Interludes(
        _in_order([*state.changeovers, *_changeovers(wide, rests, plan, problem.now, state)]),
        _in_order([*state.rests, *rests]),
        tuple(taken),
        changing,
        faults,
    )


def _changeovers(
    gaps: Sequence[Gap], rests: Sequence[Interlude], plan: Plan, now: int, state: State
) -> Iterator[Interlude]:
    listed, rested = _by_resource(plan.changeovers), _by_resource(state.rests)
    resting = {
        name: merged(((each.start, each.end) for each in own), MOST_TIME)
        for name, own in _by_resource(rests).items()
    }
    for gap in gaps:
        own, own_rests = listed[gap.resource], resting.get(gap.resource, ())
        first, last = (bisect_left(own, time, key=lambda part: part.start) for time in (gap.start, gap.end))
        if first < last and fits(own[first:last], gap, own_rests):
            yield from (
                Interlude(gap.resource, part.start, part.end, *gap.families) for part in own[first:last]
            )
        else:
            over = [(each.start, each.end) for each in rested[gap.resource]] if gap.start < now else []
            yield from placed(gap, own_rests, over, now)


def mislisted(plan: Plan, found: Interludes, problem: Problem) -> Iterator[str]:
    """Where the lists of a valid plan are not what its entries call for. What is over is not looked at."""
    words = Place(problem)

    def times(interludes: Sequence[Interlude]) -> dict[tuple[str, int, int], None]:
        return {(each.resource, each.start, each.end): None for each in interludes if each.end > problem.now}

    def phrase(resource: str, start: int, end: int) -> str:
        return f'of "{resource}" from {words.moment(start)} to {words.moment(end)}'

    for kind, listed, right in (
        ("changeover", times(plan.changeovers), times(found.changeovers)),
        ("rest", times(plan.rests), times(found.rests)),
    ):
        yield from (
            f"The listed {kind} {phrase(*each)} does not fit." for each in listed if each not in right
        )
        yield from (
            f"A {kind} is not listed, such as that {phrase(*each)}." for each in right if each not in listed
        )


def _in_order(interludes: Iterable[Interlude]) -> tuple[Interlude, ...]:
    return tuple(sorted(interludes, key=lambda each: (each.start, each.resource, each.end)))


def _by_resource(interludes: Iterable[Interlude]) -> dict[str, list[Interlude]]:
    found = defaultdict(list)
    for each in _in_order(interludes):
        found[each.resource].append(each)
    return found
