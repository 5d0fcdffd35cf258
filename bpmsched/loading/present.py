"""Sets what time it is in a problem, what has happened by then, and how long the earlier plan is frozen."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from math import ceil

from bpmsched.importers.dates import midnight, parse_date
from bpmsched.importers.draft import Span
from bpmsched.importers.times import parse_span
from bpmsched.loading.progress.reports import as_of, latest_moment
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.history import Report
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.problem import Problem

_LATEST_IS_NOW = "--now is not given, so it is the latest moment in the progress file"


def with_present(problem: Problem, now: int | None, reports: Sequence[Report] | None) -> Problem:
    notes = [each for each in problem.assumptions if each.text != _LATEST_IS_NOW]
    if now is None:
        now = latest_moment(reports or ())
        if reports:
            notes.append(Assumption(_LATEST_IS_NOW, moment_text(now, problem.clock)))
    progress = None if reports is None else as_of(now, reports, problem, notes)
    return replace(
        problem,
        now=now,
        progress=progress,
        options=replace(problem.options, now=str(now) if now else None),
        assumptions=tuple(notes),
    )


def with_now_explained(problem: Problem, text: str | None) -> Problem:
    """`09:00` is a length, though it looks like a time of day. That matters unless time 0 is midnight."""
    clock = problem.clock
    if not (clock and text and re.fullmatch(r"\d?\d:\d\d", text.strip())):
        return problem
    if (clock.at(0).hour, clock.at(0).minute) == (0, 0):
        return problem
    note = Assumption(
        f"--now {text.strip()} counts from the start of the plan. For a time of day, add its date. Now is",
        moment_text(problem.now, clock),
        harmless=True,
    )
    return replace(problem, assumptions=(*problem.assumptions, note))


def states_now(problem: Problem) -> bool:
    return bool(problem.now) and all(each.text != _LATEST_IS_NOW for each in problem.assumptions)


def with_freeze(problem: Problem, text: str) -> Problem:
    length = _length(text, problem.clock, "--freeze")
    if length is None:
        raise InputError(
            f'--freeze: "{text}" is no length of time in this plan. '
            "Write a number of units or, with <time>, 4h."
        )
    return replace(problem, frozen_until=problem.now + ceil(length))


def units_until_now(text: str, clock: Clock | None) -> Fraction:
    """Negative if it lies before the start."""
    if clock and isinstance(moment := parse_date(text), date):
        return _limited(clock.units_until(midnight(moment)), text, "--now")
    if (length := _length(text, clock, "--now")) is None:
        raise InputError(
            f'--now: "{text}" is no time of this plan. '
            "Write a number of units or, with <time>, 2027-01-04T12:00."
        )
    return length


def time_of(text: str, clock: Clock | None) -> int:
    return max(0, ceil(units_until_now(text, clock)))


def moment_text(time: int, clock: Clock | None) -> str:
    return f"{clock.at(time):%Y-%m-%d %H:%M}" if clock else str(time)


def _length(text: str, clock: Clock | None, flag: str) -> Fraction | None:
    span: Span | None = parse_span(text)
    if span and not span.unit:
        return _limited(span.amount, text, flag)
    if span and span.unit and clock:
        return _limited(span.amount * SECONDS[span.unit] / SECONDS[clock.unit], text, flag)
    return None


def _limited(units: Fraction, text: str, flag: str) -> Fraction:
    if units > MOST_TIME:
        raise InputError(f'{flag}: "{text}" is above the limit of {MOST_TIME:,} units. Check it.')
    return units
