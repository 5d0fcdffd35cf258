"""Turns reported work into whole units, and compares it with now."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor

from bpmsched.loading.plans.clocks import too_early
from bpmsched.loading.progress.work import Time, Work
from bpmsched.model.grouping import batch_rules
from bpmsched.model.history import Report
from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.problem import Problem

_NO_START = "Work is reported without its start, so it is taken to have lasted no longer than planned"


def reports_of(work: Sequence[Work], problem: Problem, notes: list[Assumption]) -> list[Report]:
    """The work in whole units, in order of start."""
    _refuse_early(work, problem)
    processes = {process.id: process for process in problem.processes}
    # When each case, and each resource, last ended something.
    free: dict[object, int] = {}
    batching = batch_rules(problem)
    reports = []
    for each in sorted(work, key=lambda each: each.last):
        process = processes[each.process]
        start, end = (None if time is None else _rounded(time) for time in (each.start, each.end))
        if any(time and time.units.denominator != 1 for time in (each.start, each.end)):
            text = f"Reported times are rounded to the nearest {problem.unit or 'unit'}"
            notes.append(Assumption(text, source=each.source, harmless=True))
        involved = [
            (each.process, each.instance),
            *(one for one in each.resources if len(one) == 1 and one[0] not in batching),
        ]
        if start is None:
            activity, case = (
                process.activities[each.activity].with_option(each.option),
                process.named_case(each.instance),
            )
            duration = (case.durations if case else {}).get(activity.id, activity.least_duration)
            start = max((end or 0) - duration, *(free.get(key, 0) for key in involved))
            notes.append(Assumption(_NO_START, activity.name, each.source))
        if end is not None:
            free.update(dict.fromkeys(involved, end))
        remaining = None if each.remaining is None or end is not None else ceil(each.remaining)
        reports.append(
            Report(
                each.process,
                each.instance,
                each.activity,
                start,
                end,
                remaining,
                each.resources,
                each.source,
                each.option,
            )
        )
    return sorted(
        reports, key=lambda report: (report.start, report.end is None, report.end, report.source.line)
    )


def _rounded(time: Time) -> int:
    """Starts and ends are rounded alike, so that work which followed other work still does."""
    return floor(time.units + Fraction(1, 2))


def _refuse_early(work: Sequence[Work], problem: Problem) -> None:
    times = [(time, each) for each in work for time in (each.start, each.end) if time and _rounded(time) < 0]
    if times and (clock := problem.clock):
        time, first = min(times, key=lambda pair: pair[0].units)
        raise InputError(first.source.says(too_early("this work is reported", floor(time.units), clock)))


def latest_moment(reports: Iterable[Report]) -> int:
    return max((report.end or report.start for report in reports), default=0)


def as_of(
    now: int, reports: Iterable[Report], problem: Problem, notes: list[Assumption]
) -> tuple[Report, ...]:
    """What starts later is left out, and what ends later is still running."""
    processes = {process.id: process for process in problem.processes}
    kept = []
    for report in reports:
        if report.start > now:
            process = processes[report.process]
            name, case = (
                process.activities[report.activity].name,
                problem.case_phrase(process, report.instance),
            )
            text = "A row of the progress file starts after now, so it is left out"
            notes.append(Assumption(text, f'"{name}" of {case} at {report.source}', report.source))
        elif report.end is not None and report.end > now:
            kept.append(replace(report, end=None, remaining=report.end - now))
        else:
            kept.append(report)
    return tuple(kept)
