"""The whole problem as the paper's facts. Wider predicates appear only where the paper's fall short."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain, combinations
from typing import TypeVar

from bpmsched.model.calendars import Calendar
from bpmsched.model.cases import Case, Unfolding
from bpmsched.model.clock import time_of_day
from bpmsched.model.declared import declared_rules
from bpmsched.model.declaring import Kind, Rule, declaration_of, declared_fields
from bpmsched.model.grouping import Batch, Changeover
from bpmsched.model.problem import Activity, Problem, Process
from bpmsched.model.resources import ResourceSet
from bpmsched.model.rules import CASE_END, Binding, Bound, Due, Separation
from bpmsched.model.tailoring import Tailor
from bpmsched.model.terms import term
from bpmsched.model.working_time import Cap, Rest
from bpmsched.solver.instance.horizon import horizons
from bpmsched.solver.net_facts import net_facts

Timed = TypeVar("Timed", Bound, Due)


def paper_facts(problem: Problem, unfolding: Unfolding) -> str:
    writer = _Writer(problem, unfolding)
    rules = {
        "What the activities need, and how long they take": list(writer.activities()),
        "Named cases": list(writer.named_cases()),
        "Timers that cut a task short, or leave it to quicker resources": list(writer.time_limits()),
        "Breaks and further rules": list(writer.declared()),
        "Calendars, as breaks for as long as a best plan can last": list(writer.calendars(unfolding)),
        "Costs and due dates": list(writer.prices()),
        "Duties": list(writer.duties()),
        "Bounds on starts and ends": list(writer.bounds()),
        "Objectives, and the unit of time": [
            *(
                f"objective({name},{rank})."
                for rank, name in enumerate(problem.objectives, 1)
                if not name.startswith("rules")
            ),
            *_clock(problem),
        ],
    }
    groups = {
        "The nets and their cases": list(net_facts(unfolding.cases)),
        "Resource sets": list(writer.sets()),
        **rules,
    }
    return "\n".join(
        f"% {title}\n" + "".join(f"{line}\n" for line in lines) for title, lines in groups.items() if lines
    )


def _clock(problem: Problem) -> Iterator[str]:
    if problem.clock is None:
        return
    yield f"timeUnit({problem.clock.unit})."
    if any(isinstance(rule, Rest | Cap) for rule in problem.rules):
        yield f"timeStart({term(problem.clock.at(0).isoformat())},{term(problem.clock.zone)})."


def _longest(activity: Activity) -> int:
    if activity.options:
        return max(map(_longest, activity.variants))
    paces = activity.paces
    timed = (need for need in activity.needs if need.works and paces.keys() & set(need.stated_set.members))
    lengths = [paces.get(name, activity.duration) for need in timed for name in need.set.members]
    return max(lengths, default=activity.duration)


class _Writer:
    def __init__(self, problem: Problem, unfolding: Unfolding) -> None:
        self._problem = problem
        self._stocks = {stock.id: stock.amount for stock in problem.stocks}
        self._sets: dict[ResourceSet, str] = {}
        self._uses: Counter[str] = Counter()
        self._planned = {
            (process.id, key): process.activities[key]
            for process, net in {
                (case.process.id, case.net): (case.process, case.net) for case in unfolding.cases
            }.values()
            for key in net.steps_of
        }
        self._cases = unfolding.cases
        self._owners = Counter(key for _, key in self._planned)

    def name(self, members: ResourceSet) -> str:
        if members not in self._sets:
            self._uses[members.id] += 1
            nth = self._uses[members.id]
            self._sets[members] = term(f"{members.id}~{nth}" if nth > 1 else members.id)
        return self._sets[members]

    def sets(self) -> Iterator[str]:
        """Those that the other facts have named so far."""
        for members, name in self._sets.items():
            yield from (
                f"resourceSet({term(member)},{self._stocks[member]},{name})."
                if member in self._stocks
                else f"resourceSet({term(member)},{name})."
                for member in members.members
            )
            if not members.members:
                yield f"emptySet({name})."

    def activities(self) -> Iterator[str]:
        for (process, key), activity in self._planned.items():
            both = f"{term(key)},{term(process)}"
            if activity.name != key:
                yield f"activityName({both},{term(activity.name)})."
            yield from self._needs(process, activity)
            yield from self._options(process, activity)
            for attribute, value in activity.attributes.items():
                yield f"activityAttribute({both},{term(attribute)},{term(value)})."
            for override in activity.overrides:
                name = self.name(override.set)
                if override.personal:
                    yield from (
                        f"resActDuration({term(unit)},{both},{override.duration})."
                        for unit in override.set.members
                    )
                else:
                    yield f"rSetActDuration({name},{both},{override.duration})."
            if activity.pausable:
                yield f"pausable({both})."
            if activity.cost:
                yield f'activityCost({both},"{activity.cost}").'
            if activity.aggregate != "max":
                yield f"durationAggregate({both},{activity.aggregate})."

    def _needs(self, process: str, activity: Activity) -> Iterator[str]:
        key, owner = term(activity.id), term(process)
        asks = [(need.set, need.count, need.until, need.works) for need in activity.needs]
        asks += [(change.set, change.amount, None, True) for change in activity.stock_changes]
        plain = self._owners[activity.id] == 1 and len({ask[0] for ask in asks}) == len(asks)
        for nth, need in enumerate(activity.needs, 1):
            if need.match:
                plain = False
                yield f"requirementMatch({key},{owner},{nth},{term(need.match)})."
        for nth, (members, count, until, works) in enumerate(asks, 1):
            name = self.name(members)
            if works:
                yield (
                    f"requirement({key},{name},{count})."
                    if plain
                    else f"requirement({key},{owner},{name},{count},{nth})."
                )
            if until is not None:
                ender = term(self._ender(process, until))
                if plain:
                    yield f"block({key},{ender},{name},{count})."
                else:
                    yield f"block({key},{ender},{owner},{name},{count},{nth})."

    def _ender(self, process: str, until: str) -> str:
        return until if (process, until) in self._planned else CASE_END

    def _options(self, process: str, activity: Activity) -> Iterator[str]:
        for number, option in enumerate(activity.options, 1):
            whose = (activity.id, process, option.id)
            yield self._fact("option", *whose, option.duration, option.cost, number)
            asks: list[tuple[object, ...]] = []
            for need in option.needs:
                until = need.until and self._ender(process, need.until)
                asks.append(("needs" if need.works else "blocks", need.set, need.count, until, need.match))
            for change in option.stock_changes:
                asks.append(
                    ("gives" if change.amount > 0 else "takes", change.set, abs(change.amount), "", "")
                )
            for nth, ask in enumerate(asks, 1):
                yield self._fact("optionRequirement", *whose, *ask, nth)

    def declared(self) -> Iterator[str]:
        """Those about an activity that no case can carry out are left out, as that activity is."""
        for kind, declaration in declared_rules():
            if declaration.inside == "resources":
                rules = (
                    each for each in getattr(self._problem, declaration.kept_in) if isinstance(each, kind)
                )
                for number, rule in enumerate(map(self._by_what_is_planned, rules), 1):
                    yield from self._rule(rule, *([number] if declaration.part else []))
                continue
            for process in self._problem.processes:
                for rule in getattr(process, declaration.kept_in):
                    if isinstance(rule, kind) and self._is_planned(process, rule):
                        yield from self._rule(rule, process.id)

    def _rule(self, rule: Rule, *owner: object) -> Iterator[str]:
        declaration, values = declaration_of(type(rule)), []
        for field in declared_fields(type(rule)):
            value = getattr(rule, field.name)
            values.append(time_of_day(value) if field.kind == Kind.TIME_OF_DAY else value)
        yield self._fact(declaration.predicate, *owner, *values)
        if declaration.part:
            for part in getattr(rule, declaration_of(declaration.part).kept_in):
                yield from self._rule(part, *owner)

    def _by_what_is_planned(self, rule: Rule) -> Rule:
        """A reader would refuse an attribute in `by` that only the work that is left out has."""
        if not isinstance(rule, Changeover | Batch) or rule.by is None:
            return rule
        cases = (case.process.named_case(case.instance) for case in self._cases)
        if any(each and each.attribute(rule.by) for each in chain(self._planned.values(), cases)):
            return rule
        return replace(rule, by=None)

    def _fact(self, predicate: str, *values: object) -> str:
        return f"{predicate}({','.join(map(self._argument, values))})."

    def _is_planned(self, process: Process, rule: Rule) -> bool:
        keys = (
            getattr(rule, each.name) for each in declared_fields(type(rule)) if each.kind == Kind.ACTIVITY
        )
        return all((process.id, key) in self._planned for key in keys if key)

    def _argument(self, value: object) -> str:
        if isinstance(value, ResourceSet):
            return self.name(value)
        if isinstance(value, int | Fraction) and value.denominator == 1:
            return str(value)
        return term("" if value is None else str(value))

    def named_cases(self) -> Iterator[str]:
        for case in self._cases:
            if (named := case.process.named_case(case.instance)) is None:
                continue
            both = f"{term(case.process.id)},{case.instance}"
            yield f"caseName({both},{term(named.name)})."
            if named.weight != 1:
                yield f'caseWeight({both},"{named.weight}").'
            for name, value in named.attributes.items():
                yield f"caseAttribute({both},{term(name)},{term(value)})."
            for key in case.net.steps_of:
                if key in named.durations:
                    yield f"caseDuration({both},{term(key)},{named.durations[key]})."
                if key in named.pausing:
                    yield f"casePausable({both},{term(key)})."
        matched = {
            need.match
            for activity in self._planned.values()
            for need in activity.possible_needs
            if need.match
        }
        for resource in self._problem.resources:
            for name in sorted(matched):
                if (own := resource.attribute(name)) is not None:
                    yield f"resourceAttribute({term(resource.id)},{term(name)},{term(own)})."

    def time_limits(self) -> Iterator[str]:
        resources = {resource.id: resource for resource in self._problem.resources}
        tailors = {process.id: Tailor(process, resources) for process in self._problem.processes}
        for case in self._cases:
            named = case.process.named_case(case.instance)
            stated = (named and tailors[case.process.id].activities(named)) or case.process.activities
            for key in case.net.steps_of:
                if key in stated and (limited := case.activities[key]) != stated[key]:
                    both = f"{term(case.process.id)},{case.instance}"
                    yield f"caseTimeLimit({both},{term(key)},{_longest(limited)})."

    def duties(self) -> Iterator[str]:
        rules = self._problem.duties
        for number, rule in enumerate(rules, 1):
            kind = "bind" if isinstance(rule, Binding) else "separate"
            members = [member for member in rule.activities if member in self._planned]
            names = [f"{term(key)},{term(process)}" for process, key in members]
            if self._is_pairwise(rule, members):
                yield from (f"{kind}Duties({one},{other})." for one, other in combinations(names, 2))
            elif len(members) >= (2 if kind == "separate" else 1):
                scope = ("across" if rule.across_cases else "within") + (
                    f",{self.name(rule.set)}" if rule.set else ""
                )
                yield f"duty({number},{kind},{scope})."
                yield from (f"dutyOf({number},{nth},{name})." for nth, name in enumerate(names, 1))

    def _is_pairwise(self, rule: Separation | Binding, members: list[tuple[str, str]]) -> bool:
        """Whether the paper's predicate, which names no set and no scope, means the same."""
        pairs = list(combinations(members, 2))
        if not pairs or any((one[0] != other[0]) != rule.across_cases for one, other in pairs):
            return False
        if isinstance(rule, Separation):
            return rule.set is None
        return all(
            self._sets_of(one) & self._sets_of(other) == {frozenset(rule.set.members)} for one, other in pairs
        )

    def _sets_of(self, member: tuple[str, str]) -> set[frozenset[str]]:
        return {frozenset(each.members) for each in self._planned[member].sets}

    def bounds(self) -> Iterator[str]:
        for case, bounds in self._by_case(lambda process: process.bounds):
            for bound in bounds:
                edge, rest = f"{bound.edge.title()}s", f"{term(case.process.id)},{case.instance},{bound.time}"
                if bound.activity is None:
                    yield f"bpi{edge}({bound.kind},{rest})."
                elif (case.process.id, bound.activity) in self._planned:
                    yield f"act{edge}({bound.kind},{term(bound.activity)},{rest})."

    def _by_case(self, rules_of: Callable[[Process], Sequence[Timed]]) -> Iterator[tuple[Case, list[Timed]]]:
        grouped: dict[tuple[str, int | None], list[Timed]] = defaultdict(list)
        for process in self._problem.processes:
            for rule in rules_of(process):
                grouped[process.id, rule.instance].append(rule)
        for case in self._cases:
            yield case, grouped[case.process.id, None] + grouped[case.process.id, case.instance]

    def calendars(self, unfolding: Unfolding) -> Iterator[str]:
        users: dict[Calendar, list[str]] = {}
        for resource in self._problem.resources:
            for calendar in resource.calendars:
                users.setdefault(calendar, []).append(resource.id)
        resting = {member for rule in self._problem.rules_of(Rest) for member in rule.set.members}
        for calendar, members in users.items():
            name = self.name(ResourceSet(calendar.id, tuple(members)))
            gaps = calendar.time_off(self._problem.clock, horizons(self._problem, unfolding)[1])
            # A rest is owed only within a shift, which breaks do not tell.
            predicate = "break" if resting.isdisjoint(members) else "offShift"
            yield from (f"{predicate}({name},{start},{end})." for start, end in gaps)

    def prices(self) -> Iterator[str]:
        yield from (
            f'resourceCost({term(each.id)},"{each.cost}").' for each in self._problem.resources if each.cost
        )
        for case, dues in self._by_case(lambda process: process.dues):
            weights: dict[int, Fraction] = {}
            for due in dues:
                # A reader multiplies it by the weight of the case.
                weights[due.time] = weights.get(due.time, 0) + due.weight / (case.weight or 1)
            for time, weight in weights.items():
                yield f'due({term(case.process.id)},{case.instance},{time},"{weight}").'
