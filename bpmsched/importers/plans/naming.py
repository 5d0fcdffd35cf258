"""Finds what a stored plan refers to, however its names were retyped."""

from collections import defaultdict
from dataclasses import replace

from bpmsched.model.messages import Source
from bpmsched.model.names import Directory
from bpmsched.model.plan import Entry, Plan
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


class ProblemNames:
    def __init__(self, problem: Problem) -> None:
        self.processes, self.resources = Names("process"), Names("resource")
        self.activities: dict[str, Names] = defaultdict(lambda: Names("activity"))
        for process in problem.processes:
            self.processes.know(process.id, process.name)
            for activity in process.activities.values():
                self.activities[process.id].know(activity.id, activity.name)
        for resource in problem.resources:
            self.resources.know(resource.id, resource.name)
        for stock in problem.stocks:
            self.resources.know(stock.id, stock.name)


def in_own_ids(plan: Plan, problem: Problem, source: Source) -> Plan:
    names = ProblemNames(problem)

    def resolved(entry: Entry) -> Entry:
        process = names.processes.resolve(entry.process, source)
        stock, held = (
            {names.resources.resolve(key, source): value for key, value in each.items()}
            for each in (entry.stock, entry.held)
        )
        return replace(
            entry,
            process=process,
            activity=names.activities[process].resolve(entry.activity, source),
            resources=tuple(names.resources.resolve(name, source) for name in entry.resources),
            stock=stock,
            held=held,
        )

    return replace(plan, activities=tuple(map(resolved, plan.activities)))
