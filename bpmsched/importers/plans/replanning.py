"""Adds an earlier plan to a problem."""

from dataclasses import replace

from bpmsched.importers.assembly.report import Report
from bpmsched.importers.plans.naming import NO_CASE
from bpmsched.model.messages import InputError
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Problem


def with_earlier_plan(problem: Problem, plan: Plan, file: str) -> Problem:
    """The problem knows what time it is, and the plan counts time as the problem does."""
    time = problem.now
    processes = {process.id: process for process in problem.processes}
    report, entries = Report(), []
    for entry in plan.activities:
        process = processes.get(entry.process)
        if not 0 <= entry.start <= entry.end:
            raise InputError(
                f"{file}: {_phrase(entry, problem)} runs from {entry.start} to {entry.end}. Mend its times."
            )
        if process and entry.activity in process.activities and 1 <= entry.instance <= process.instances:
            entries.append(entry)
        elif entry.start < time:
            raise InputError(
                f"{file}: {_phrase(entry, problem)} has started, but the problem lacks it. "
                "Add it, or its case."
            )
        else:
            subject = f"{entry.name} of case {entry.case}" if entry.instance == NO_CASE else entry.name
            report.assume("An activity of the earlier plan is no longer part of the problem", subject)
    return replace(
        problem,
        earlier=tuple(entries),
        earlier_plan=plan,
        assumptions=(*problem.assumptions, *report.assumptions),
    )


def _phrase(entry: Entry, problem: Problem) -> str:
    """Names an entry whose process or case the problem may lack."""
    names = {process.id: process.name for process in problem.processes}
    phrase = f'"{entry.name}" of case {entry.case or entry.instance}'
    if list(names) == [entry.process]:
        return phrase
    return f'{phrase} of "{names.get(entry.process, entry.process)}"'
