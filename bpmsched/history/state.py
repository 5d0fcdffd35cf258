"""Adds up what the past of all cases leaves behind: stock levels, time worked, setups, rests and duties."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from bpmsched.history.absences import Absences
from bpmsched.history.caps import capped_work
from bpmsched.history.changeovers import Changeovers
from bpmsched.history.daily_rests import DailyRests
from bpmsched.history.duties import bound_teams
from bpmsched.history.facts import facts_in
from bpmsched.history.timelines import broken_batches, timelines_of
from bpmsched.model.cases import Case
from bpmsched.model.grouping import Changeover
from bpmsched.model.history import State
from bpmsched.model.messages import Assumption
from bpmsched.model.plan import Interlude
from bpmsched.model.problem import Activity, Problem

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
    timelines, absences = timelines_of(problem, cases), Absences(problem)
    assumptions += broken_batches(problem, timelines)
    changing = {
        name: Changeovers(problem, name, timelines[name], absences)
        for rule in problem.rules_of(Changeover)
        for name in rule.set.members
        if timelines[name].loads
    }
    rests = DailyRests(problem, timelines, changing, assumptions)
    changeovers = [
        part for name, own in changing.items() for part in own.done(rests.taken[name], assumptions)
    ]
    for name in worked.keys() & timelines.keys():
        # A batch counts once.
        worked[name] = sum(load.entry.worked for load in timelines[name].loads)
    for part in changeovers:
        worked[part.resource] += part.end - part.start
    levels, corrections = _levels(problem, cases, assumptions)
    return State(
        levels,
        corrections,
        dict(worked),
        spent + sum(rates[name] * time for name, time in worked.items()),
        bound_teams(problem, cases, assumptions),
        setups={name: own.setup(rests.taken[name]) for name, own in changing.items()},
        capped_work=capped_work(problem, timelines, changeovers, assumptions),
        owed_rests=rests.owed,
        changeovers=tuple(changeovers),
        rests=tuple(Interlude(name, *times) for name, times in rests.listed),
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
    later = [each for key, each in case.activities.items() if key not in begun]
    for name, amount in owed.items():
        returned = sum(max(_given(variant, name) for variant in each.variants) for each in later)
        if min(amount, returned) > 0:
            yield name, min(amount, returned)


def _given(activity: Activity, stock: str) -> int:
    return sum(
        each.amount for each in activity.stock_changes if each.amount > 0 and stock in each.set.members
    )
