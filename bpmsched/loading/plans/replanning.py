"""Adds an earlier plan to a problem."""

from dataclasses import replace

from bpmsched.assembly.report import Report
from bpmsched.loading.plans.clocks import too_early
from bpmsched.loading.plans.naming import NO_CASE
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
        if entry.end < entry.start or (entry.start < 0 and problem.clock is None):
            raise InputError(
                f"{file}: {_phrase(entry, problem)} runs from {entry.start} to {entry.end}. Mend its times."
            )
        has_started = problem.progress is None and (entry.start < time or bool(entry.actual))
        if process and not 1 <= entry.instance <= process.instances:
            _note_gone(entry, has_started, problem, report)
            continue
        if has_started and entry.start < 0 and problem.clock:
            raise InputError(
                too_early(f"{file}: {_phrase(entry, problem)} started", entry.start, problem.clock)
            )
        if process and entry.activity in process.activities:
            entries.append(entry)
        elif has_started:
            raise InputError(
                f"{file}: {_phrase(entry, problem)} has started, but the problem lacks it. "
                "Put it back into the model, or take its case out of the table."
            )
        else:
            report.assume("An activity of the earlier plan is no longer part of the problem", entry.name)
    return replace(
        problem,
        earlier=tuple(entries),
        earlier_plan=plan,
        assumptions=(*problem.assumptions, *report.assumptions),
    )


def _note_gone(entry: Entry, has_started: bool, problem: Problem, report: Report) -> None:
    """Finished cases are taken out of the table every day. Only what still bears on the plan is a warning."""
    case = entry.case or str(entry.instance)
    text = "The problem no longer has a case of the earlier plan, so its work is dropped"
    # A number that is gone is more likely an oversight than a name that is.
    report.assume(text, case, harmless=entry.instance == NO_CASE)
    if has_started and max((entry.end, *entry.held.values())) > problem.now:
        report.assume(
            "Running work is dropped with its case, so its resources count as free. To let it end first, "
            "keep the case in the table with the status cancelled",
            _phrase(entry, problem),
        )
    if (has_started or entry.actual) and any(entry.stock.values()):
        text = (
            "What a dropped case took from a stock or gave to it no longer counts. Check the stock's amount"
        )
        report.assume(text, case)


def _phrase(entry: Entry, problem: Problem) -> str:
    """Names an entry whose process or case the problem may lack."""
    names = {process.id: process.name for process in problem.processes}
    phrase = f'"{entry.name}" of case {entry.case or entry.instance}'
    if list(names) == [entry.process]:
        return phrase
    return f'{phrase} of "{names.get(entry.process, entry.process)}"'
