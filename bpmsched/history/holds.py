"""Which begun work keeps each resource. Beyond now it is one activity or batch, whatever was reported."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from bpmsched.history.batches import are_in_one_batch, joined
from bpmsched.history.facts import facts_in, subject_of
from bpmsched.model.cases import Case
from bpmsched.model.grouping import batch_rules
from bpmsched.model.history import Fact, Past
from bpmsched.model.messages import Assumption
from bpmsched.model.problem import Activity, Problem

_TAKEN_OVER = "A resource that a case should still hold was used for other work, so the hold has ended"
_TWO_AT_ONCE = "A resource is running two activities at once"


class Hold(NamedTuple):
    """The time for which begun work keeps a resource without working with it."""

    resource: str
    start: int
    end: int
    """Now, if it is still open."""
    likely_end: int
    """If the case goes on as the earlier plan says, or else without waiting."""


def holds_of(case: Case, fact: Fact, activity: Activity, now: int) -> Iterator[Hold]:
    entry, past = fact.entry, case.past
    for need, team in zip(activity.needs, fact.teams, strict=True):
        for name in team if need.until is not None else ():
            if past and need.until and fact.step is not None:
                likely_end = _release(case, past, case.net.next_occurrences(fact.step, need.until), now)
            else:
                likely_end = min(entry.held.get(name, 0), now)
            likely_end = min(likely_end, fact.lost.get(name, likely_end))
            start = entry.end if need.works else entry.start
            if start < (likely_end := max(entry.end, likely_end)):
                yield Hold(name, start, max(entry.end, min(likely_end, now)), likely_end)


def _release(case: Case, past: Past, enders: list[int], now: int) -> int:
    """When the first of those steps starts, or else the case ends."""
    starts = [fact.entry.start for fact in past.facts if fact.step in enders]
    starts += [min(past.ends[step], now) for step in past.skipped.intersection(enders)]
    if starts:
        return min(starts)
    tokens, case_end = dict(past.marking), past.end
    for index in sorted(past.run - past.passed):
        step = case.net.steps[index]
        start, length = max(step.not_before, *(tokens.get(place, 0) for place in step.inputs)), step.wait
        if told := past.told.get(index):
            start, length = max(start, now, told.start), told.end - told.start
        elif step.activity is not None:
            start, length = max(start, now), case.activities[step.activity].least_duration
        if index in enders:
            starts.append(start)
        tokens.update((place, start if place in step.early else start + length) for place in step.outputs)
        case_end = max(case_end, start + length)
    return min(starts, default=case_end)


def open_holds(case: Case, fact: Fact, activity: Activity) -> dict[int, tuple[str, ...]]:
    """The resources that it still holds, by the number of their need."""
    found = {}
    for number, (need, team) in enumerate(zip(activity.needs, fact.teams, strict=True)):
        if need.until is not None and fact.step is not None and case.past:
            is_open = case.past.passed.isdisjoint(case.net.next_occurrences(fact.step, need.until))
            if is_open and (kept := tuple(name for name in team if name not in fact.lost)):
                found[number] = kept
    return found


def with_lost_holds(problem: Problem, cases: Sequence[Case], assumptions: list[Assumption]) -> list[Case]:
    """A hold ends where other begun work has taken its resource."""
    batching = batch_rules(problem)
    users: dict[str, list[Fact]] = defaultdict(list)
    holds: list[tuple[Case, Fact, str]] = []
    for case, fact, activity in facts_in(cases):
        held = [name for team in open_holds(case, fact, activity).values() for name in team]
        holds += [(case, fact, name) for name in held]
        for name in dict.fromkeys((*held, *(occupied_by(fact) if fact.entry.working else ()))):
            users[name].append(fact)
    for name, facts in users.items():
        facts.sort(key=lambda fact: (fact.entry.start, fact.entry.end))
        running = [fact for fact in facts if fact.entry.end > problem.now]
        if not all(are_in_one_batch(running[0], other, name, batching) for other in running[1:]):
            subject = f'"{name}" with {" and ".join(subject_of(problem, fact.entry) for fact in running)}'
            assumptions.append(Assumption(_TWO_AT_ONCE, subject, running[-1].source))
    lost: dict[int, dict[str, int]] = defaultdict(dict)
    for case, fact, name in holds:
        others = [
            each for each in users[name] if each is fact or not are_in_one_batch(fact, each, name, batching)
        ]
        later = others[next(n for n, other in enumerate(others) if other is fact) + 1 :]
        running = [other for other in others if other is not fact and other.entry.end > problem.now]
        if rival := next(iter(later or running), None):
            lost[id(fact)][name] = rival.entry.start
            if case.past and not (case.past.is_over and case.past.end <= rival.entry.start):
                assumptions.append(Assumption(_TAKEN_OVER, f'"{name}" of {subject_of(problem, fact.entry)}'))
    return [_losing(case, lost) for case in cases]


def occupied_by(fact: Fact) -> tuple[str, ...]:
    """Those who work on it, and those whom it blocks."""
    return tuple(dict.fromkeys((*fact.entry.resources, *(name for team in fact.teams for name in team))))


def _losing(case: Case, lost: dict[int, dict[str, int]]) -> Case:
    if case.past is None or not any(id(fact) in lost for fact in case.past.facts):
        return case
    facts = tuple(replace(fact, lost=lost.get(id(fact), {})) for fact in case.past.facts)
    return replace(case, past=replace(case.past, facts=facts))


def keepers(cases: Sequence[Case], now: int) -> dict[str, Fact]:
    """For each resource that is at work, the work that ends last."""
    running = (fact for _, fact, _ in facts_in(cases) if fact.entry.end > now)
    return {
        name: fact for fact in sorted(running, key=lambda fact: fact.entry.end) for name in occupied_by(fact)
    }


def claim_starts(problem: Problem, cases: Sequence[Case]) -> dict[int, int]:
    """By the id of a fact, for those that keep a resource with batches. The solver lets claims share a
    resource only if they start together, and the members of a real batch may have ended one by one."""
    batching, kept = batch_rules(problem), []
    for case, fact, activity in facts_in(cases) if batching else ():
        names = {name for team in open_holds(case, fact, activity).values() for name in team}
        names.update(occupied_by(fact) if fact.entry.end > problem.now else ())
        kept.append((names & batching.keys(), fact))
    return {
        id(fact): min(problem.now, *(each.entry.end for each in batch))
        for batch in joined(kept)
        for fact in batch
    }
