"""Finds what a stored plan refers to, however its names were retyped."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from bpmsched.model.messages import InputError, Source, listing
from bpmsched.model.names import Directory, fold
from bpmsched.model.plan import Entry, Interlude, Plan
from bpmsched.model.problem import Problem
from bpmsched.model.values import parse_number


class Names(Directory[str]):
    def know(self, key: str, name: str) -> None:
        # A spreadsheet saves the id 007 as 7.
        number = parse_number(key)
        self.add(key, key, name, "" if number is None else f"{float(number):.15g}")

    def resolve(self, text: str, source: Source) -> str:
        """What is unknown stays as it is, for the checker to report."""
        return self.find(text, source) if text not in self._by_id and self.matches(text) else text


NO_CASE = 0
"""The instance of a case whose name the problem does not know."""


class CaseNames:
    """Finds named cases by their names, since the rows of their table may have been sorted anew."""

    def __init__(self, problem: Problem, references: Iterable[str]) -> None:
        """`references` has all that the plan calls its cases."""
        self._instances: dict[str, dict[str, int]] = {}
        self._spellings: dict[str, dict[str | Fraction, list[str]]] = {}
        for process in problem.processes:
            if process.named_cases:
                names = [case.name for case in process.named_cases]
                self._instances[process.id] = {name: instance for instance, name in enumerate(names, 1)}
                self._spellings[process.id] = defaultdict(list)
                for name in names:
                    self._spellings[process.id][spelling_of(name)].append(name)
        used = set(references) - {""}
        # A plan that was made before the cases got names calls them 1, 2, 3.
        if all(text.isdecimal() and not self.owners(text) for text in used):
            self._instances, self._spellings = {}, {}

    def owners(self, text: str) -> list[str]:
        """The processes with a case of this name."""
        return [process for process, known in self._spellings.items() if spelling_of(text) in known]

    def instance(self, process: str, text: str, source: Source) -> int | None:
        """None if the case goes by its number, and `NO_CASE` if no case has this name."""
        instances = self._instances.get(process)
        if instances is None or not text:
            return None
        if text in instances:
            return instances[text]
        names = self._spellings[process].get(spelling_of(text), [])
        if len(names) > 1:
            quoted = listing(f'"{name}"' for name in names)
            raise InputError(
                source.says(f'the case "{text}" fits {quoted}. Write its name in full, and save it as text.')
            )
        return instances[names[0]] if names else NO_CASE


def spelling_of(name: str) -> str | Fraction:
    """What is left of a name after retyping. A spreadsheet saves 0017 as 17."""
    number = parse_number(name)
    return fold(name) if number is None else number


class ProblemNames:
    def __init__(self, problem: Problem) -> None:
        self.processes, self.resources = Names("process"), Names("resource")
        self.activities: dict[str, Names] = defaultdict(lambda: Names("activity"))
        self.options: dict[tuple[str, str], Names] = defaultdict(lambda: Names("option"))
        for process in problem.processes:
            self.processes.know(process.id, process.name)
            for activity in process.activities.values():
                self.activities[process.id].know(activity.id, activity.name)
                for option in activity.options:
                    self.options[process.id, activity.id].know(option.id, option.id)
        # Release 0.2.0 planned pools apart that only a reference to a message joins.
        for process in problem.processes:
            for pool in filter(None, process.pools):
                if not self.processes.matches(pool):
                    self.processes.add(process.id, process.id, pool)
        for resource in problem.resources:
            self.resources.know(resource.id, resource.name)
        for stock in problem.stocks:
            self.resources.know(stock.id, stock.name)

    def option(self, process: str, activity: str, text: str, source: Source) -> str:
        known = self.options.get((process, activity))
        return known.resolve(text, source) if known and text else text


def in_own_ids(plan: Plan, problem: Problem, source: Source) -> Plan:
    names, cases = ProblemNames(problem), CaseNames(problem, (entry.case for entry in plan.activities))
    processes = {process.id: process for process in problem.processes}
    renumbered: dict[tuple[str, int], int] = {}

    def identified(process: str, instance: int, case: str) -> tuple[int, str]:
        found = cases.instance(process, case, source)
        if found is not None:
            renumbered[process, instance] = found
            instance = found
        if instance == NO_CASE or process not in processes:
            return instance, case
        return instance, processes[process].case_name(instance)

    def resolved(entry: Entry) -> Entry:
        process = names.processes.resolve(entry.process, source)
        stock, held = (
            {names.resources.resolve(key, source): value for key, value in each.items()}
            for each in (entry.stock, entry.held)
        )
        instance, case = identified(process, entry.instance, entry.case)
        activity = names.activities[process].resolve(entry.activity, source)
        return replace(
            entry,
            process=process,
            instance=instance,
            case=case,
            activity=activity,
            option=names.option(process, activity, entry.option, source),
            resources=tuple(names.resources.resolve(name, source) for name in entry.resources),
            stock=stock,
            held=held,
        )

    def own(interludes: Iterable[Interlude]) -> tuple[Interlude, ...]:
        return tuple(
            replace(each, resource=names.resources.resolve(each.resource, source)) for each in interludes
        )

    def numbers(process: str, instances: Iterable[int]) -> tuple[int, ...]:
        return tuple(sorted(renumbered.get((process, each), each) for each in instances))

    planned = []
    for each in plan.cases:
        instance, case = identified(each.process, each.instance, each.case)
        planned.append(replace(each, instance=instance, case=case))
    plan = replace(
        plan,
        activities=tuple(map(resolved, plan.activities)),
        cases=tuple(planned),
        changeovers=own(plan.changeovers),
        rests=own(plan.rests),
    )
    if all(old == new for (_, old), new in renumbered.items()):
        return plan
    return replace(
        plan,
        branches=tuple(
            replace(each, instance=renumbered.get((each.process, each.instance), each.instance))
            for each in plan.branches
        ),
        left_out=tuple(
            replace(each, instances=numbers(each.process, each.instances)) for each in plan.left_out
        ),
    )
