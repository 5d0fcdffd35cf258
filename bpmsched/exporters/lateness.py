"""How each case fares: whether it is on time, and what it waits for."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from bpmsched.checker import check_plan, measured
from bpmsched.exporters.present import now_of
from bpmsched.exporters.waiting import NO_SHORTAGE, OFF_SHIFT, TIED, Cause, waiting_times
from bpmsched.exporters.words import case_names, due_moment, elapsed, moment, resource_names
from bpmsched.model.plan import Plan, PlannedCase
from bpmsched.model.problem import Problem
from bpmsched.unfolding import unfolded

LATE_TITLES = ("Late case", "Due", "Ends", "Late by", "Waits in all", "Waits longest for")

_PHRASES = {
    OFF_SHIFT: "working hours",
    NO_SHORTAGE: "its turn, though nothing is short",
    TIED: "the work that a lag ties it to",
}
_FRAMES = {
    "stock": "the stock {}",
    "changeover": "changeovers of {}",
    "rest": "rests of {}",
    "cap": "the cap of {}",
    "batch": "a batch of {} to fill",
}


class CaseResult(NamedTuple):
    case: PlannedCase
    name: str
    """It tells the case from those of other processes too."""
    waited: int
    """On the chain of activities that determines its end."""
    cause: str
    """What it waits for longest, if it waits."""
    cause_time: int


def with_cases(plan: Plan, problem: Problem) -> Plan:
    """A plan that a program has built or changed gets the names and the list of its cases, if it is valid."""
    if (
        not plan.activities
        or _cases_fit_entries(plan, problem)
        or check_plan(plan, problem, unfolded(problem))
    ):
        return plan
    whole = measured(plan, problem, unfolded(problem))
    return replace(plan, activities=whole.activities, cases=whole.cases)


def _cases_fit_entries(plan: Plan, problem: Problem) -> bool:
    spans: dict[tuple[str, int], tuple[int, int]] = {}
    for entry in plan.activities:
        start, end = spans.get(key := (entry.process, entry.instance), (entry.start, entry.end))
        spans[key] = (min(start, entry.start), max(end, entry.end))
    listed = {(case.process, case.instance): case for case in plan.cases if case.start is not None}
    # Only a timer can make a case end after its last activity.
    timed = {process.id for process in problem.processes if process.timers}
    return spans.keys() == listed.keys() and all(
        listed[key].start == start and (listed[key].end >= end if key[0] in timed else listed[key].end == end)
        for key, (start, end) in spans.items()
    )


def case_results(plan: Plan, problem: Problem) -> list[CaseResult]:
    names, waits = case_names(problem), waiting_times(plan, problem)
    members = resource_names(problem) | {stock.id: stock.name or stock.id for stock in problem.stocks}
    results = []
    for case in plan.cases:
        key = (case.process, case.instance)
        if causes := waits.get(key, Counter[Cause]()):
            [(cause, time)] = causes.most_common(1)
            phrase = _PHRASES.get(cause) or members.get(cause.name, cause.name)
            phrase = _FRAMES.get(cause.kind, "{}").format(phrase)
            results.append(CaseResult(case, names[key], causes.total(), phrase, time))
        else:
            results.append(CaseResult(case, names[key], 0, "", 0))
    return results


def late_results(plan: Plan, problem: Problem) -> list[CaseResult]:
    """The latest first."""
    if not any(case.late for case in plan.cases):
        return []
    late = [result for result in case_results(plan, problem) if result.case.late]
    return sorted(late, key=lambda result: -result.case.late)


def late_cells(plan: Plan, result: CaseResult) -> tuple[str, ...]:
    """The texts under `LATE_TITLES`."""
    case = result.case
    longest = f"{result.cause} ({elapsed(plan, result.cause_time)})"
    return (
        result.name,
        due_moment(plan, case.end - case.late),
        moment(plan, case.end),
        elapsed(plan, case.late),
        elapsed(plan, result.waited),
        longest if result.waited else _without_waits(plan, case),
    )


def _without_waits(plan: Plan, case: PlannedCase) -> str:
    now = now_of(plan)
    if now and case.end <= now:
        return "nothing: it is finished"
    return "nothing: too little time is left" if now else "nothing: it is due too soon"


def punctuality(plan: Plan) -> str:
    """A sentence such as `187 of 200 cases are on time, and 13 are late.` Empty if nothing is due."""
    live = [case for case in plan.cases if not case.cancelled]
    due = sum(case.due is not None for case in live)
    if not due:
        return ""
    late = sum(case.late > 0 for case in live)
    text = f"{due - late:,} of {due:,} {'case is' if due == 1 else 'cases are'} on time"
    if late and due > 1:
        text += f", and {late:,} {'is' if late == 1 else 'are'} late"
    if undated := len(live) - due:
        text += f". {undated:,} more {'has' if undated == 1 else 'have'} no due date"
    if cancelled := len(plan.cases) - len(live):
        text += f". {cancelled:,} more {'was' if cancelled == 1 else 'were'} begun and then cancelled"
    return f"{text}."
