"""Adds up what the past of all cases leaves behind: stock levels, time worked, and who is tied to what."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from bpmsched.history.facts import subject_of
from bpmsched.model.cases import Case
from bpmsched.model.history import Fact, Scope, State
from bpmsched.model.messages import Assumption
from bpmsched.model.plan import Entry
from bpmsched.model.problem import Activity, Problem
from bpmsched.model.rules import Binding, Separation

_OVERDRAWN = "More was taken from a stock than it had, so it counts as empty now"
_REFUNDED = "A cancelled case gives back what it has taken and would have given back later"
_UNBOUND = "Whoever did a bound activity cannot do the others, so they are not bound to that"

Facts = Iterator[tuple[Case, Fact, Activity]]


def facts_in(cases: Sequence[Case]) -> Facts:
    for case in cases:
        for fact in case.past.facts if case.past else ():
            yield case, fact, case.activities[fact.entry.activity]


def state_of(problem: Problem, cases: Sequence[Case], assumptions: list[Assumption]) -> State:
    rates = {resource.id: resource.cost * problem.paid_per_unit for resource in problem.resources}
    worked: Counter[str] = Counter()
    spent = Fraction(0)
    for _, fact, activity in facts_in(cases):
        spent += activity.cost
        for name in rates.keys() & fact.entry.resources:
            worked[name] += fact.entry.worked
    levels, corrections = _levels(problem, cases, assumptions)
    return State(
        levels,
        corrections,
        dict(worked),
        spent + sum(rates[name] * time for name, time in worked.items()),
        _bound(problem, cases, assumptions),
    )


def _levels(
    problem: Problem, cases: Sequence[Case], assumptions: list[Assumption]
) -> tuple[dict[str, int], dict[str, int]]:
    levels = {stock.id: stock.amount for stock in problem.stocks}
    corrections: Counter[str] = Counter()
    for _, fact, activity in facts_in(cases):
        for name, change in zip(fact.stocks, activity.stock_changes, strict=True):
            if change.amount < 0 or fact.entry.end <= problem.now:
                levels[name] += change.amount
    for case in cases:
        for name, amount in _refunds(case) if case.is_cancelled else ():
            corrections[name] += amount
            assumptions.append(
                Assumption(_REFUNDED, f'{amount} of "{name}" from case {case.name}', harmless=True)
            )
    for stock in problem.stocks:
        if (level := levels[stock.id] + corrections[stock.id]) < 0:
            corrections[stock.id] -= level
            assumptions.append(Assumption(_OVERDRAWN, f'"{stock.id}" by {-level}', stock.source))
        levels[stock.id] += corrections[stock.id]
    return levels, dict(corrections)


def _refunds(case: Case) -> Iterator[tuple[str, int]]:
    owed: Counter[str] = Counter()
    begun = set()
    for _, fact, activity in facts_in([case]):
        begun.add(activity.id)
        for name, change in zip(fact.stocks, activity.stock_changes, strict=True):
            owed[name] -= change.amount
    later = [
        change for key, each in case.activities.items() if key not in begun for change in each.stock_changes
    ]
    for name, amount in owed.items():
        returned = sum(change.amount for change in later if change.amount > 0 and name in change.set.members)
        if min(amount, returned) > 0:
            yield name, min(amount, returned)


def scope_of(number: int, rule: Separation | Binding, case: Case) -> Scope:
    return number, None if rule.across_cases else (case.process.id, case.instance)


def _bound(
    problem: Problem, cases: Sequence[Case], assumptions: list[Assumption]
) -> dict[Scope, tuple[frozenset[str], Entry]]:
    """Where reality broke a binding, the latest activity counts."""
    found: dict[Scope, tuple[frozenset[str], Entry]] = {}
    for number, rule in enumerate(problem.duties):
        if not isinstance(rule, Binding):
            continue
        able: dict[Scope, set[str]] = {}
        for case in cases:
            remaining = case.past.remaining if case.past else range(len(case.net.steps))
            for key in {case.net.steps[index].activity for index in remaining}:
                if key is not None and (case.process.id, key) in rule.activities:
                    members = {member for each in case.activities[key].sets for member in each.members}
                    able.setdefault(scope_of(number, rule, case), members).intersection_update(members)
        for case, fact, activity in sorted(facts_in(cases), key=lambda each: each[1].entry.start):
            scope = scope_of(number, rule, case)
            if scope not in able or (case.process.id, activity.id) not in rule.activities:
                continue
            share = _share(rule, fact, activity)
            if share is not None and share <= able[scope]:
                found[scope] = share, fact.entry
            elif fact.entry.resources:
                assumptions.append(Assumption(_UNBOUND, subject_of(problem, fact.entry), fact.source))
    return found


def _share(rule: Binding, fact: Fact, activity: Activity) -> frozenset[str] | None:
    """None if a need on the set was not filled by its members."""
    members, parts = set(rule.set.members), []
    for need, team in zip(activity.needs, fact.teams, strict=True):
        if need.works and not members.isdisjoint(need.stated_set.members):
            if len(team) < need.count:
                return None
            parts.append((need.stated_set, team))
    parts += [(change.set, (name,)) for change, name in zip(activity.stock_changes, fact.stocks, strict=True)]
    exact = {name for asked, team in parts if set(asked.members) == members for name in team}
    return frozenset(exact or members.intersection(name for _, team in parts for name in team))
