"""Whom begun work has bound to the activities that are left, and whom it keeps from them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bpmsched.history.facts import facts_in, subject_of
from bpmsched.model.cases import Case
from bpmsched.model.history import Fact, Scope, State
from bpmsched.model.messages import Assumption
from bpmsched.model.plan import Entry
from bpmsched.model.problem import Activity, Problem
from bpmsched.model.rules import Binding, Separation

_UNBOUND = "Whoever did a bound activity cannot do the others, so they are not bound to that"
_REBOUND = "Bound activities were done by different resources, so the latest of them counts"
_NOT_SEPARATE = "Activities that must be separate were done by the same resource"


class Tie(NamedTuple):
    """The resources and stocks that begun work has put on one side of a rule."""

    duty: int
    """The number of the rule in `Problem.duties`."""
    side: int
    names: list[str]


def _scope_of(number: int, rule: Separation | Binding, case: Case) -> Scope:
    return number, None if rule.across_cases else (case.process.id, case.instance)


def _work_under(rule: Separation | Binding, cases: Sequence[Case]) -> list[tuple[Case, Fact, Activity]]:
    """In order of start."""
    found = [
        (case, fact, activity)
        for case, fact, activity in facts_in(cases)
        if (case.process.id, activity.id) in rule.activities
    ]
    return sorted(found, key=lambda each: each[1].entry.start)


def bound_teams(
    problem: Problem, cases: Sequence[Case], assumptions: list[Assumption]
) -> dict[Scope, tuple[frozenset[str], Entry]]:
    """Where reality broke a binding, the latest activity counts."""
    found: dict[Scope, tuple[frozenset[str], Entry]] = {}
    for number, rule in enumerate(problem.duties):
        if not isinstance(rule, Binding):
            continue
        able = _able_to_go_on(number, rule, cases)
        known: dict[Scope, frozenset[str]] = {}
        for case, fact, activity in _work_under(rule, cases):
            scope, share = _scope_of(number, rule, case), _share(rule, fact, activity)
            if share and share.isdisjoint(fact.guessed):
                if known.get(scope, share) != share:
                    assumptions.append(Assumption(_REBOUND, subject_of(problem, fact.entry), fact.source))
                known[scope] = share
            if scope not in able:
                continue
            if share is not None and share <= able[scope]:
                found[scope] = share, fact.entry
            elif fact.entry.resources:
                assumptions.append(Assumption(_UNBOUND, subject_of(problem, fact.entry), fact.source))
    return found


def _able_to_go_on(number: int, rule: Binding, cases: Sequence[Case]) -> dict[Scope, set[str]]:
    """Who could do all the bound activities that are left, where there are any."""
    able: dict[Scope, set[str]] = {}
    for case in cases:
        remaining = case.past.remaining if case.past else range(len(case.net.steps))
        for key in {case.net.steps[index].activity for index in remaining}:
            if key is not None and (case.process.id, key) in rule.activities:
                members = {member for each in case.activities[key].sets for member in each.members}
                able.setdefault(_scope_of(number, rule, case), members).intersection_update(members)
    return able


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


def ties_of(
    problem: Problem, cases: Sequence[Case], state: State, assumptions: list[Assumption]
) -> dict[Case, list[Tie]]:
    """Those of a rule across cases go to one of the cases that have begun."""
    ties: dict[Case, list[Tie]] = defaultdict(list)
    for number, rule in enumerate(problem.duties):
        groups: dict[Scope, list[tuple[Case, Fact]]] = defaultdict(list)
        for case, fact, _ in _work_under(rule, cases):
            groups[_scope_of(number, rule, case)].append((case, fact))
        for scope, group in groups.items():
            case, own = group[0][0], []
            if isinstance(rule, Separation):
                own = list(_sides(problem, number, rule, [fact for _, fact in group], assumptions))
            elif scope in state.bound:
                own = [Tie(number, 0, sorted(state.bound[scope][0]))]
            if rule.across_cases or not (case.past and case.past.is_over):
                ties[case] += own
    return ties


def _sides(
    problem: Problem, number: int, rule: Separation, facts: list[Fact], assumptions: list[Assumption]
) -> Iterator[Tie]:
    """Whoever has been on two sides gets one of their own, which keeps them from all."""
    own_side = len(rule.activities)
    members = set(rule.set.members) if rule.set else {resource.id for resource in problem.resources}
    sides: dict[str, int] = {}
    known: dict[str, int] = {}
    for fact in facts:
        key = (fact.entry.process, fact.entry.activity)
        side = rule.activities.index(key) if rule.activities.count(key) == 1 else own_side
        for name in dict.fromkeys((*fact.entry.resources, *fact.stocks)):
            if name not in members:
                continue
            sides[name] = side if sides.get(name, side) == side else own_side
            if name in fact.guessed:
                continue
            if name in known and (known[name] != side or side == own_side):
                subject = f"{subject_of(problem, fact.entry)} ({name})"
                assumptions.append(Assumption(_NOT_SEPARATE, subject, fact.source))
            known[name] = side
    for side in sorted(set(sides.values())):
        yield Tie(number, side, [name for name, own in sides.items() if own == side])
