"""Reads a problem together with its past: a stored plan, the progress file and the time that it is now."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from math import floor
from pathlib import Path

from bpmsched.importers.dates import parse_date
from bpmsched.importers.tables import Sheet
from bpmsched.importers.text import read_bytes
from bpmsched.loading.plans import StoredPlan, plan_for
from bpmsched.loading.plans.clocks import on_clock
from bpmsched.loading.plans.replanning import with_earlier_plan
from bpmsched.loading.plans.table_file import REAL_TIMES
from bpmsched.loading.present import (
    moment_text,
    states_now,
    time_of,
    units_until_now,
    with_freeze,
    with_now_explained,
    with_present,
)
from bpmsched.loading.progress import read_progress
from bpmsched.loading.progress.reports import reports_of
from bpmsched.loading.progress.work import Work
from bpmsched.loading.reading import Cases, Model, Resources, read_problem
from bpmsched.model.history import Report
from bpmsched.model.limits import MOST_LOG_BYTES
from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.options import Options
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Document, Problem

_KEPT_START = (
    "Work of the earlier plan lies before the start in <time>, so time 0 stays where that plan has it"
)


@dataclass(frozen=True)
class Inputs:
    """All that one call names, but for a stored plan."""

    models: Sequence[Model]
    resources: Resources
    options: Options
    cases: Cases = None
    progress: Path | Sheet | None = None
    freeze: str | None = None
    start: datetime | None = None
    """That of a stored plan, where it replaces the one in the files."""

    def problem(self, options: Options, begun: date | None = None) -> Problem:
        options = replace(options, now=None)
        return read_problem(self.models, self.resources, options, self.cases, begun=begun, start=self.start)


def first_problem(inputs: Inputs) -> Problem:
    """The problem where there is no earlier plan."""
    if inputs.freeze is not None:
        raise InputError("--freeze keeps a part of an earlier plan. Name that plan with --from.")
    problem, reports = _with_reports(inputs, inputs.problem(inputs.options), None, inputs.options.now)
    problem = with_present(problem, _stated_now(inputs, problem), reports)
    return with_now_explained(problem, inputs.options.now)


def later_problem(inputs: Inputs, stored: StoredPlan, file: str) -> tuple[Problem, Plan]:
    """The problem of replanning, and the earlier plan in its terms."""
    # A new plan is shaped like the one that it replaces, but has a present of its own.
    recorded = replace(stored.options, now=None, minimize=(), rules=None)
    problem, plan = _beside(inputs, stored, recorded, file, any_clock=True)
    if earlier := _with_earlier_start(inputs, problem, plan, inputs.options.now or "0"):
        problem, plan = later_problem(earlier, stored, file)
        note = Assumption(_KEPT_START, moment_text(0, problem.clock))
        return replace(problem, assumptions=(*problem.assumptions, note)), plan
    problem, reports = _with_reports(inputs, problem, plan, inputs.options.now)
    if not isinstance(stored, Plan):
        said = [text.rstrip(".") for text in plan.assumptions]
        notes = (Assumption(text, harmless=True) for text in said if text != REAL_TIMES or reports is None)
        problem = replace(problem, assumptions=(*problem.assumptions, *notes))
    plan = on_clock(plan, problem.clock, file)
    now = _stated_now(inputs, problem)
    if now is None and not reports and any(entry.actual for entry in plan.activities):
        now = _own_now(plan, problem) or 0
        note = Assumption(
            "--now is not given, so it is that of the earlier plan", moment_text(now, problem.clock)
        )
        problem = replace(problem, assumptions=(*problem.assumptions, note))
    problem = with_now_explained(with_present(problem, now, reports), inputs.options.now)
    problem = with_earlier_plan(problem, plan, file)
    return (problem if inputs.freeze is None else with_freeze(problem, inputs.freeze)), plan


def problem_of_plan(inputs: Inputs, stored: StoredPlan, file: str) -> tuple[Problem, Plan]:
    """The problem under the options that a plan has recorded, and the plan in its terms."""
    problem, plan = _beside(inputs, stored, stored.options, file, any_clock=bool(stored.options.now))
    if plan.is_replanned and (earlier := _with_earlier_start(inputs, problem, plan, inputs.options.now)):
        return problem_of_plan(earlier, stored, file)
    problem, reports = _with_reports(inputs, problem, plan, inputs.options.now or plan.options.now)
    if inputs.options.now:
        problem = with_present(problem, _stated_now(inputs, problem), reports)
    return with_own_past(problem, plan, file, reports)


def with_own_past(
    problem: Problem, plan: Plan, file: str, reports: Sequence[Report] | None
) -> tuple[Problem, Plan]:
    """A replanned plan says itself what time it was, and what had started, unless the problem does."""
    if problem.earlier and not problem.reviewing:
        return problem, plan
    if not (problem.now or plan.is_replanned or reports is not None):
        return problem, plan
    # The library may have assumed another start than the plan did. That is no reason to move the plan.
    is_start_open = problem.options.start and not problem.now and reports is None
    if not (is_start_open and plan.clock and plan.clock.unit == problem.unit):
        plan = on_clock(plan, problem.clock, file)
    if not states_now(problem):
        problem = with_present(problem, _own_now(plan, problem), reports)
    return with_earlier_plan(replace(problem, reviewing=True), plan, file), plan


def _stated_now(inputs: Inputs, problem: Problem) -> int | None:
    return time_of(inputs.options.now, problem.clock) if inputs.options.now else None


def _own_now(plan: Plan, problem: Problem) -> int | None:
    return time_of(plan.options.now, problem.clock) if plan.options.now else None


def _beside(
    inputs: Inputs, stored: StoredPlan, recorded: Options, file: str, any_clock: bool
) -> tuple[Problem, Plan]:
    """Reads the problem as it was when the plan was made, as far as the plan tells."""
    if inputs.cases is not None:
        # The table says anew how many cases there are.
        recorded = replace(recorded, instances=None)
    if isinstance(stored, Plan) and stored.clock and not recorded.start:
        recorded = replace(recorded, start=stored.clock.at(0).date().isoformat())
    problem = inputs.problem(inputs.options.over(recorded))
    plan = plan_for(stored, problem, file, any_clock)
    if isinstance(stored, Plan):
        return problem, plan
    shown = replace(problem.options, instances=plan.options.instances, start=plan.options.start)
    return (problem if shown == problem.options else inputs.problem(shown)), plan


def _with_earlier_start(inputs: Inputs, problem: Problem, plan: Plan, now: str | None) -> Inputs | None:
    """The inputs with the plan's start, if the problem's has been moved past work that the plan has begun."""
    own, clock = plan.clock, problem.clock
    if not own or not clock or own.origin >= clock.origin or inputs.progress is not None or inputs.start:
        return None
    counts = {process.id: process.instances for process in problem.processes}
    starts = [each.start for each in plan.activities if 0 < each.instance <= counts.get(each.process, 0)]
    if not starts or clock.units_until(own.at(min(starts))) >= 0:
        return None
    if now:
        now = clock.at(time_of(now, clock)).isoformat()
    start = clock.at(floor(clock.units_until(own.at(0))))
    return replace(inputs, options=replace(inputs.options, now=now), start=start)


def _with_reports(
    inputs: Inputs, problem: Problem, plan: Plan | None, now: str | None
) -> tuple[Problem, list[Report] | None]:
    """Where the start is only assumed, the problem is read again with one that no report lies before."""
    given: Document | Sheet | None = None
    if isinstance(inputs.progress, Path):
        given = Document(str(inputs.progress), "progress", read_bytes(inputs.progress, MOST_LOG_BYTES))
    elif inputs.progress is not None:
        given = inputs.progress

    def read(problem: Problem) -> tuple[list[Work], list[Assumption]]:
        if given is None:
            return [], []
        time = floor(units_until_now(now, problem.clock)) if now else None
        return read_progress(given, problem, plan.activities if plan else (), time)

    work, notes = read(problem)
    if problem.options.start and (begun := _first_day(work, None if plan else now, problem)):
        start = problem.options.start if plan else None
        if start is None or begun.isoformat() < start:
            problem = inputs.problem(replace(problem.options, start=start), begun)
            work, notes = read(problem)
    if given is None:
        return problem, None
    reports = reports_of(work, problem, notes)
    documents = (*problem.documents, given) if isinstance(given, Document) else problem.documents
    return replace(problem, documents=documents, assumptions=(*problem.assumptions, *notes)), reports


def _first_day(work: Sequence[Work], now: str | None, problem: Problem) -> date | None:
    """The earliest of the dates that are named."""
    times = [time.units for each in work for time in (each.start, each.end) if time and time.is_date]
    if now and parse_date(now):
        times.append(units_until_now(now, problem.clock))
    return problem.clock.exactly_at(min(times)).date() if times and problem.clock else None
