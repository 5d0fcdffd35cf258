"""Which begun work keeps each resource beyond now. It is one piece of work at most, whatever was reported."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from bpmsched.history.facts import facts_in, subject_of
from bpmsched.model.cases import Case
from bpmsched.model.history import Fact
from bpmsched.model.messages import Assumption
from bpmsched.model.problem import Activity, Problem

_TAKEN_OVER = "A resource that a case should still hold was used for other work, so the hold has ended"
_TWO_AT_ONCE = "A resource is running two activities at once"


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
    users: dict[str, list[Fact]] = defaultdict(list)
    holds: list[tuple[Case, Fact, str]] = []
    for case, fact, activity in facts_in(cases):
        held = [name for team in open_holds(case, fact, activity).values() for name in team]
        holds += [(case, fact, name) for name in held]
        for name in dict.fromkeys((*held, *(occupied_by(fact) if fact.entry.working else ()))):
            users[name].append(fact)
    for name, facts in users.items():
        facts.sort(key=lambda fact: (fact.entry.start, fact.entry.end))
        if len(running := [fact for fact in facts if fact.entry.end > problem.now]) > 1:
            subject = f'"{name}" with {" and ".join(subject_of(problem, fact.entry) for fact in running)}'
            assumptions.append(Assumption(_TWO_AT_ONCE, subject, running[-1].source))
    lost: dict[int, dict[str, int]] = defaultdict(dict)
    for case, fact, name in holds:
        others = users[name]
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
