"""Adds up what the past of all cases leaves behind: stock levels, time worked, and who is tied to what."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from bpmsched.history.duties import bound_teams
from bpmsched.history.facts import facts_in
from bpmsched.model.cases import Case
from bpmsched.model.history import State
from bpmsched.model.messages import Assumption
from bpmsched.model.problem import Problem

_OVERDRAWN = "More was taken from a stock than it had, so it counts as empty now"
_REFUNDED = "A cancelled case gives back what it has taken and would have given back later"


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
        bound_teams(problem, cases, assumptions),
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
