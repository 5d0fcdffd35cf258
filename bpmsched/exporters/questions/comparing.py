"""Works out what plans come to without their models, and what moved against the first."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from bpmsched.exporters.changes.comparing import changes_between
from bpmsched.exporters.questions.aligning import activity_keys, aligned_plans, remarks_on
from bpmsched.model.calendars import Interval, merged
from bpmsched.model.changes import Changes
from bpmsched.model.comparison import ComparedPlan, Comparison, LonePlan, last_ends
from bpmsched.model.messages import listing
from bpmsched.model.plan import Plan

WEIGHTED = "weighted_"

_WEIGHABLE = ("tardiness", "late", "flowtime", "wip")
_ORDER = ("late", "tardiness", "flowtime", "wip", "makespan", "completion", "balance", "resources")
_COUNTS = ("changeovers", "cases", "activities")

_Figures = dict[str, float | None]


def compared(given: Sequence[LonePlan]) -> Comparison:
    plans, starts = aligned_plans(given)
    has_timers = any(_ends_with_timers(each.plan) for each in plans)
    figures = [_figures(each, start, has_timers) for each, start in zip(plans, starts, strict=True)]
    minimised = _add_stated(plans, figures)
    leading = dict.fromkeys(name for own in minimised for name in own)
    names = [
        name
        for name in {**leading, **dict.fromkeys((*_ORDER, *_COUNTS))}
        if name in leading or _is_worth_showing(name, figures)
    ]
    with_changeovers = all(each.knows_changeovers for each in plans)
    results = tuple(
        ComparedPlan(
            each.name,
            each.plan.status if each.knows_status else None,
            each.plan.clock,
            figures={name: own.get(name) for name in names},
            minimised=objectives,
            cases=tuple(case for case in each.plan.cases if not case.cancelled) if each.plan.cases else None,
            load=_load(each.plan, with_changeovers) if each.plan.activities else None,
            changes=None if each is plans[0] else _changes(plans[0].plan, each.plan),
        )
        for each, own, objectives in zip(plans, figures, minimised, strict=True)
    )
    return Comparison(results, (*remarks_on(given, plans), *_remarks(plans, has_timers)))


def _is_worth_showing(name: str, figures: Sequence[_Figures]) -> bool:
    values = [own.get(name) for own in figures]
    return any(values) if name == "changeovers" else any(value is not None for value in values)


def _ends_with_timers(plan: Plan) -> bool:
    ends = last_ends(plan.activities)
    if any(case.end > ends.get((case.process, case.case), case.end) for case in plan.cases):
        return True
    return bool(ends) and (plan.makespan or 0) > max(ends.values())


def _figures(lone: LonePlan, start: int, has_timers: bool) -> _Figures:
    """The plan's unweighted figures. `start` is its own time 0, from which its makespan counts."""
    plan = lone.plan
    if not plan.activities:
        return {}
    ends: list[int] | None = [case.end for case in plan.cases]
    wip = sum(case.end - case.start for case in plan.cases if case.start is not None)
    last = last_ends(plan.activities)
    if not plan.cases:
        first = {entry.case_key: entry.start for entry in sorted(plan.activities, key=lambda e: -e.start)}
        ends = None if has_timers else list(last.values())
        wip = sum(last.values()) - sum(first.values())
    worked = _times(plan, with_holds=False, with_changeovers=True)
    found: _Figures = {
        "wip": wip if ends else None,
        "resources": len(worked),
        "cases": sum(not case.cancelled for case in plan.cases) if plan.cases else len(last),
        "activities": len(plan.activities),
    }
    if lone.knows_start:
        end = max(ends) if plan.makespan is None and ends else plan.makespan
        found["makespan"] = None if end is None else end - start
        found["completion"] = sum(ends) - start * len(ends) if ends else None
    if lone.knows_changeovers:
        found["balance"] = max(worked.values(), default=0)
        found["changeovers"] = sum(each.end - each.start for each in plan.changeovers)
    if plan.cases:
        found["flowtime"] = sum(max(0, case.end - case.release) for case in plan.cases)
    if any(case.due is not None for case in plan.cases):
        found["late"] = sum(case.late > 0 for case in plan.cases)
        found["tardiness"] = sum(case.late for case in plan.cases)
    return found


def _add_stated(plans: Sequence[LonePlan], figures: Sequence[_Figures]) -> list[tuple[str, ...]]:
    """Adds the objectives that each plan states, and gives their names.

    No file has the weights, so a sum that differs from the plain one, or may, becomes a figure of its own.
    """
    pairs = list(zip((each.plan.objectives for each in plans), figures, strict=True))
    weighted = {
        name
        for stated, own in pairs
        for name in _WEIGHABLE
        if name in stated and stated[name] != own.get(name)
    }
    names = []
    for stated, own in pairs:
        named = {(WEIGHTED + name if name in weighted else name): value for name, value in stated.items()}
        own.update(named)
        names.append(tuple(named))
    return names


def _load(plan: Plan, with_changeovers: bool) -> dict[str, int]:
    return dict(_times(plan, with_holds=True, with_changeovers=with_changeovers).most_common())


def _times(plan: Plan, with_holds: bool, with_changeovers: bool) -> Counter[str]:
    """The busy time of each resource. What it does at once, as in a batch, counts once."""
    busy: dict[str, list[Interval]] = defaultdict(list)
    for entry in plan.activities:
        for name in entry.resources:
            busy[name] += entry.working
        if with_holds:
            for name, until in entry.held.items():
                busy[name].append((entry.start, max(entry.end, until)))
    if with_changeovers:
        for each in plan.changeovers:
            busy[each.resource].append((each.start, each.end))
    times: Counter[str] = Counter()
    for name, intervals in busy.items():
        last = max((end for _, end in intervals), default=0)
        times[name] = sum(end - start for start, end in merged(intervals, last))
    return times


def _changes(first: Plan, plan: Plan) -> Changes | None:
    if (first.clock is None) != (plan.clock is None) or activity_keys(first).isdisjoint(activity_keys(plan)):
        return None
    return changes_between(first, plan)


def _remarks(plans: Sequence[LonePlan], has_timers: bool) -> Iterator[str]:
    if caseless := [each.name for each in plans if each.plan.activities and not each.plan.cases]:
        ends = "Nor is any end, which timers put off" if has_timers else "Each ends with its last activity"
        yield f"No cases are listed in {listing(caseless)}, so no release or due date is known. {ends}."
    for each in plans:
        if not each.knows_start:
            yield f"{each.name} has only dates, so it cannot tell from when its makespan counts."
    unknowing = [each.name for each in plans if not each.knows_changeovers]
    if unknowing and any(each.plan.changeovers for each in plans):
        yield f"{unknowing[0]} cannot tell its changeovers, so no load includes any."
