"""Adds an earlier plan to a problem."""

from collections import Counter
from dataclasses import replace
from datetime import date
from math import ceil

from bpmsched.importers.assembly.report import Report
from bpmsched.importers.dates import midnight, parse_date
from bpmsched.importers.draft import Span
from bpmsched.importers.plans.naming import NO_CASE
from bpmsched.importers.times import parse_span
from bpmsched.model.clock import SECONDS
from bpmsched.model.messages import InputError
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Problem


def with_earlier_plan(problem: Problem, plan: Plan, now: str | None, file: str) -> Problem:
    if (
        plan.clock
        and problem.clock
        and (plan.clock.unit, plan.clock.origin) != (problem.clock.unit, problem.clock.origin)
    ):
        began = f"{plan.clock.unit}s from {plan.clock.at(0).isoformat()}"
        raise InputError(
            f"{file}: this plan counts {began}, but the problem does not. Give "
            "<time> the same unit and start."
        )
    time = _time_of(now, problem) if now else 0
    processes = {process.id: process for process in problem.processes}
    report, entries = Report(), []
    started: dict[str, dict[int, Counter[str]]] = {key: {} for key in processes}
    for entry in plan.activities:
        process = processes.get(entry.process)
        if not 0 <= entry.start <= entry.end:
            raise InputError(
                f"{file}: {_phrase(entry, problem)} runs from {entry.start} to {entry.end}. Mend its times."
            )
        if process and entry.activity in process.activities and 1 <= entry.instance <= process.instances:
            entries.append(entry)
            started[process.id].setdefault(entry.instance, Counter())[entry.activity] += entry.start < time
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
        processes=tuple(replace(process, started=started[process.id]) for process in problem.processes),
        earlier=tuple(entries),
        earlier_plan=plan,
        now=time,
        options=replace(problem.options, now=str(time) if time else None),
        assumptions=(*problem.assumptions, *report.assumptions),
    )


def _phrase(entry: Entry, problem: Problem) -> str:
    """Names an entry whose process or case the problem may lack."""
    names = {process.id: process.name for process in problem.processes}
    phrase = f'"{entry.name}" of case {entry.case or entry.instance}'
    if list(names) == [entry.process]:
        return phrase
    return f'{phrase} of "{names.get(entry.process, entry.process)}"'


def _time_of(text: str, problem: Problem) -> int:
    moment, clock = parse_date(text) or parse_span(text), problem.clock
    if isinstance(moment, Span) and (clock or not moment.unit):
        return ceil(
            moment.amount * SECONDS[moment.unit] / SECONDS[clock.unit]
            if moment.unit and clock
            else moment.amount
        )
    if isinstance(moment, date) and clock:
        return max(0, ceil(clock.units_until(midnight(moment))))
    raise InputError(
        f'--now: "{text}" is no time of this plan. Write a number of units or, with <time>, 2027-01-04T12:00.'
    )
