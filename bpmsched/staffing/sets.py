"""The sets of resources that a problem holds: found by name, and rewritten for another staff."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from bpmsched.model.declaring import Rule
from bpmsched.model.messages import InputError
from bpmsched.model.names import did_you_mean, fold, tidy
from bpmsched.model.problem import Activity, Problem
from bpmsched.model.resources import Break, Resource, ResourceSet
from bpmsched.model.rules import Need


def activities_of(problem: Problem) -> Iterator[Activity]:
    for process in problem.processes:
        yield from process.activities.values()


def needs_of(problem: Problem) -> list[Need]:
    return [need for activity in activities_of(problem) for need in activity.possible_needs]


def sets_in_rules(problem: Problem) -> list[ResourceSet]:
    rules = (*problem.breaks, *problem.duties, *problem.rules)
    return [members for rule in rules if (members := _set_of(rule))]


def _set_of(rule: object) -> ResourceSet | None:
    return getattr(rule, "set", None)


def counted_id(resource: str) -> str:
    """`Chair` for `Chair#3`, and else the id itself."""
    stem, _, number = resource.rpartition("#")
    return stem if stem and number.isdecimal() else resource


def sets_named(problem: Problem, names: Sequence[str]) -> list[ResourceSet]:
    """Each under the name that was given. Names may also be joined by commas."""
    known = _known_sets(problem)
    folded = {fold(name): members for name, members in reversed(known.items())}
    needed = {member for need in needs_of(problem) for member in need.set.members}
    stocks = {fold(name) for stock in problem.stocks for name in (stock.id, stock.name, *stock.roles)}
    found: dict[str, ResourceSet] = {}
    for given in names:
        for name in map(tidy, [given] if fold(given) in folded else given.split(",")):
            members = known.get(name, folded.get(fold(name)))
            if members is None and name and fold(name) in stocks:
                raise InputError(f'--vary: "{name}" is a stock, which has no head count. Name resources.')
            if members is None:
                hint = did_you_mean(name, (each for each in known if counted_id(each) == each))
                raise InputError(f'--vary: no set, role or resource "{name}" is in use. {hint}')
            if not members:
                raise InputError(f'--vary: "{name}" has no member that others could be like. Give it one.')
            if needed.isdisjoint(members):
                raise InputError(f'--vary: no activity needs anybody of "{name}". Leave it out.')
            found.setdefault(fold(name), ResourceSet(name, members))
    if not found:
        raise InputError("--vary names no set. Name the sets whose head count may change.")
    return list(found.values())


def _known_sets(problem: Problem) -> dict[str, tuple[str, ...]]:
    """As in a resource file, a set comes before a role of the same name, and that before a resource."""
    roles: dict[str, list[str]] = {}
    units: dict[str, list[str]] = {}
    spellings: dict[str, str] = {}
    for resource in problem.resources:
        for role in resource.roles:
            roles.setdefault(spellings.setdefault(fold(role), role), []).append(resource.id)
        for name in filter(None, dict.fromkeys((counted_id(resource.id), counted_id(resource.name)))):
            units.setdefault(name, []).append(resource.id)
    people = [resource.id for resource in problem.resources]
    stated = (*(need.set for need in needs_of(problem)), *sets_in_rules(problem))
    known: dict[str, tuple[str, ...]] = {}
    for name, members in (*((each.id, each.members) for each in stated), *roles.items(), *units.items()):
        if name not in known:
            own = set(members)
            known[name] = tuple(each for each in people if each in own)
    known.setdefault("all", tuple(people))
    return known


class Restaffing:
    """Puts others in the place of some resources: nobody, or the resource itself and its copies."""

    def __init__(self, successors: Mapping[str, Sequence[Resource]], varied: Sequence[ResourceSet]) -> None:
        self._successors = successors
        self._varied = {fold(each.id) for each in varied}

    def problem(self, problem: Problem) -> Problem:
        processes = (
            replace(process, activities={key: self._activity(own) for key, own in process.activities.items()})
            for process in problem.processes
        )
        return replace(
            problem,
            processes=tuple(processes),
            resources=tuple(new for old in problem.resources for new in self._successors.get(old.id, [old])),
            breaks=self._rules(problem.breaks),
            separations=self._rules(problem.separations),
            bindings=self._rules(problem.bindings),
            rules=self._rules(problem.rules),
        )

    def _activity(self, activity: Activity) -> Activity:
        return replace(
            activity,
            needs=self._needs(activity.needs),
            overrides=self._rules(activity.overrides),
            options=tuple(replace(option, needs=self._needs(option.needs)) for option in activity.options),
        )

    def _needs(self, needs: Sequence[Need]) -> tuple[Need, ...]:
        return tuple(replace(need, set=self._members(need.set, need)) for need in needs)

    def _rules(self, rules: Sequence[Any]) -> tuple[Any, ...]:
        """A rule goes with the last member of its set."""
        kept = []
        for rule in rules:
            if (members := _set_of(rule)) is None:
                kept.append(rule)
            elif (members := self._members(members, rule)).members:
                kept.append(replace(rule, set=members))
        return tuple(kept)

    def _members(self, old: ResourceSet, rule: Rule) -> ResourceSet:
        """A copy of Ann does not do the work that asks for Ann by name, nor take her holiday."""
        is_personal = isinstance(rule, Need | Break) and self._names_a_person(old)
        members: list[str] = []
        for member in old.members:
            if member in self._successors:
                successors = self._successors[member]
                members += [each.id for each in (successors[:1] if is_personal else successors)]
            else:
                members.append(member)
        return ResourceSet(old.id, tuple(members))

    def _names_a_person(self, members: ResourceSet) -> bool:
        """A resource that is varied under its own name stands for a count, and not for a person."""
        if members.members != (members.id,):
            return False
        named = self._successors.get(members.id, ())[:1]
        return all(self._varied.isdisjoint((fold(each.id), fold(each.name))) for each in named)
