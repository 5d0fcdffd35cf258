"""Groups the resources that no rule tells apart."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator
from fractions import Fraction

from bpmsched.model.cases import Unfolding
from bpmsched.model.grouping import Batch, Changeover
from bpmsched.model.problem import Activity, Problem
from bpmsched.model.time_off import breaks_by_member
from bpmsched.model.working_time import Cap, Rest
from bpmsched.solver.instance.pinned_rests import PinnedRests, PinnedRota, pinned_rotas
from bpmsched.solver.instance.tasks import Pool
from bpmsched.solver.instance.timetable import Timetable, timetable_for


def pools_of(
    problem: Problem, unfolding: Unfolding, counted: bool, reach: int, rate: Callable[[Fraction], int]
) -> list[Pool]:
    """The pools of resources, then one for each stock. Without `counted`, each resource is its own."""
    pinned = pinned_rotas(problem, unfolding, reach)
    timetables, state = _timetables(problem, reach, pinned.values()), unfolding.state
    costs = {resource.id: resource.cost for resource in problem.resources}
    traits: dict[str, list[Hashable]] = defaultdict(list)
    for number, members in enumerate(dict.fromkeys(_sets_in_use(problem, unfolding))):
        for member in members:
            traits[member].append(number)
    rules = _rules_by_member(problem)
    named = _named_by_duties(problem) | rules.keys()
    groups: dict[Hashable, list[str]] = defaultdict(list)
    for resource in problem.resources:
        alike = counted and resource.id not in named
        groups[
            (timetables.get(resource.id), resource.cost, *traits[resource.id]) if alike else resource.id
        ].append(resource.id)
    return [
        *(
            Pool(
                tuple(units),
                len(units),
                timetables.get(units[0]),
                rate=rate(costs[units[0]]),
                worked=state.worked.get(units[0]),
                rules=tuple(number for number in rules.get(units[0], ()) if number not in pinned),
            )
            for units in groups.values()
        ),
        *(
            Pool((stock.id,), state.levels.get(stock.id, stock.amount), is_stock=True)
            for stock in problem.stocks
        ),
    ]


def _rules_by_member(problem: Problem) -> dict[str, list[int]]:
    rules = defaultdict(list)
    for number, rule in enumerate(problem.rules):
        if isinstance(rule, Changeover | Batch | Rest | Cap):
            for member in rule.set.members:
                rules[member].append(number)
    return rules


def _timetables(problem: Problem, reach: int, rotas: Collection[PinnedRota]) -> dict[str, Timetable]:
    time_off = breaks_by_member(problem)
    shared: dict[object, Timetable] = {}
    timetables = {}
    for resource in problem.resources:
        rests = [PinnedRests(rota, resource.id) for rota in rotas if resource.id in rota.members]
        if own := timetable_for(resource.calendars, time_off[resource.id], problem.clock, reach, rests):
            timetables[resource.id] = shared.setdefault((own.weeks, own.off, own.rests), own)
    return timetables


def _sets_in_use(problem: Problem, unfolding: Unfolding) -> Iterator[tuple[str, ...]]:
    for process in problem.processes:
        for activity in process.activities.values():
            yield from (need.set.members for each in activity.variants for need in each.needs)
            yield from (override.set.members for override in activity.overrides)
    for _, activity in unfolding.tailored_activities:
        yield from (need.set.members for each in activity.variants for need in each.needs if need.match)


def _named_by_duties(problem: Problem) -> set[str]:
    activities = {process.id: process.activities for process in problem.processes}
    named = {member for binding in problem.bindings for member in binding.set.members}
    for separation in problem.separations:
        sides = Counter(
            member
            for process, activity in separation.activities
            for member in _candidates(activities[process][activity])
        )
        shared = {member for member, count in sides.items() if count > 1}
        named |= shared.intersection(separation.set.members) if separation.set else shared
    return named


def _candidates(activity: Activity) -> set[str]:
    needs = (need for variant in activity.variants for need in variant.needs)
    return {member for need in needs if need.works for member in need.set.members}
