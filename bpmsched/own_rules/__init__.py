"""Judges a finished plan by the user's own ASP rules, which only clingo can read."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from bpmsched.importers.asp import run_apart
from bpmsched.model.plan import Entry
from bpmsched.model.problem import Problem
from bpmsched.model.rules import OwnRules
from bpmsched.model.terms import term


def given_facts(problem: Problem) -> Iterator[str]:
    """What the rules may read that no plan changes."""
    for resource in problem.resources:
        yield from (f"own_role({term(resource.id)},{term(role)})." for role in resource.roles)
    for process in problem.processes:
        for activity in process.activities.values():
            yield f"own_activityName({term(activity.id)},{term(process.id)},{term(activity.name)})."


def entry_facts(entries: Iterable[Entry], now: int) -> Iterator[str]:
    for entry in entries:
        key = f"{term(entry.activity)},{term(entry.process)},{entry.instance}"
        yield f"own_planned({key}). at(start({key}),{entry.start}). at(end({key}),{entry.end})."
        if entry.start < now or entry.actual:
            yield f"begun(start({key}),{entry.start}). begun(end({key}),{entry.end})."
        yield from (f"own_assigned({term(resource)},{key})." for resource in entry.resources)


def _program(problem: Problem, rules: OwnRules, entries: Iterable[Entry]) -> str:
    meaning = Path(__file__).with_name("judging.lp").read_text(encoding="utf-8")
    return "\n".join([meaning, rules.program, *given_facts(problem), *entry_facts(entries, problem.now)])


def refuse_endless(problem: Problem, entries: Iterable[Entry]) -> None:
    """`judge` cannot be stopped, so a plan from outside is first tried in a process that can be."""
    if problem.own_rules:
        run_apart(_program(problem, problem.own_rules, entries), problem.own_rules.source.file)


def judge(problem: Problem, entries: Iterable[Entry]) -> dict[str, int] | None:
    """The value of each of their objectives, or None if the plan breaks a rule."""
    if problem.own_rules is None:
        return {}
    from clingo import Control

    control = Control(["--warn=none"])
    control.add(_program(problem, problem.own_rules, entries))
    control.ground([("base", [])])
    values = None
    with control.solve(yield_=True) as models:
        for model in models:
            values = dict.fromkeys(problem.own_rules.objectives, 0)
            for objective, _, amount in (atom.arguments for atom in model.symbols(shown=True)):
                values[problem.own_rules.objective(objective.arguments[0].number)] += amount.number
    return values
