"""Compares a new plan with the earlier one."""

from collections.abc import Iterator
from dataclasses import replace

from bpmsched.exporters.calendar.events import with_calendar_ids, withdrawals
from bpmsched.exporters.present import state_of
from bpmsched.model.changes import ActivityChange, CaseChange, Changes, Slot
from bpmsched.model.comparison import last_ends
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Problem

_Key = tuple[str, str, str, int]
"""The process, the name of the case, the activity and its occurrence."""


def with_changes(plan: Plan, problem: Problem) -> Plan:
    """A plan that was just found, with the ids of its events and with what it changes."""
    if plan.makespan is None:
        return plan
    if problem.earlier_plan is None:
        return with_calendar_ids(plan, problem)
    earlier = with_calendar_ids(problem.earlier_plan, problem)
    plan = with_calendar_ids(plan, problem, earlier.activities)
    earlier = _without_closed_work(earlier, problem)
    changes = Changes(
        tuple(sorted(_activity_changes(earlier, plan, problem.now), key=_time)),
        tuple(_case_changes(earlier, plan)),
        withdrawals(earlier, plan, problem),
    )
    return replace(plan, changes=changes, revision=earlier.revision + 1)


def changes_between(first: Plan, other: Plan) -> Changes:
    """Of any two plans on one clock. Work that has begun counts too, and lateness only where both tell it."""
    activities = sorted(_activity_changes(first, other, None), key=_time)
    return Changes(tuple(activities), tuple(_case_changes(first, other)) if first.cases else ())


def with_current_changes(plan: Plan) -> Plan:
    """A stored plan may have been edited, and its list of changes must not contradict it."""
    if plan.changes is None:
        return plan
    entries, lateness = _by_key(plan), {(case.process, case.case): case.late for case in plan.cases}
    activities = []
    for change in plan.changes.activities:
        after = _slot(entries.get((change.process, change.case, change.activity, change.occurrence)))
        if not _is_same(change.before, after):
            activities.append(replace(change, after=after))
    cases = []
    for case in plan.changes.cases:
        late = lateness.get((case.process, case.case))
        if late is not None and bool(late) != bool(case.late_before):
            cases.append(replace(case, late=late))
    return replace(plan, changes=replace(plan.changes, activities=tuple(activities), cases=tuple(cases)))


def _without_closed_work(earlier: Plan, problem: Problem) -> Plan:
    """A finished case may be taken out of the table. Its work was done, so it is not dropped."""
    known = {
        (process.id, process.case_name(instance))
        for process in problem.processes
        for instance in range(1, process.instances + 1)
    }
    entries = tuple(
        entry for entry in earlier.activities if entry.case_key in known or not state_of(entry, problem.now)
    )
    return replace(earlier, activities=entries)


def _by_key(plan: Plan) -> dict[_Key, Entry]:
    return {(*entry.case_key, entry.activity, entry.occurrence): entry for entry in plan.activities}


def _slot(entry: Entry | None) -> Slot | None:
    return Slot(entry.start, entry.end, entry.resources, entry.option) if entry else None


def _is_same(one: Slot | None, other: Slot | None) -> bool:
    if one is None or other is None:
        return one is other
    if one.has_other_option(other):
        return False
    return (one.start, one.end, set(one.resources)) == (other.start, other.end, set(other.resources))


def _time(change: ActivityChange) -> int:
    return min(slot.start for slot in (change.before, change.after) if slot)


def _activity_changes(earlier: Plan, plan: Plan, now: int | None) -> Iterator[ActivityChange]:
    before, after = _by_key(earlier), _by_key(plan)
    for key, entry in (before | after).items():
        old, new = before.get(key), after.get(key)
        if new and now is not None and state_of(new, now) and not _relieves_somebody(old, new, now):
            continue
        if not _is_same(_slot(old), _slot(new)):
            yield ActivityChange(
                *entry.case_key, entry.activity, entry.name, entry.occurrence, _slot(old), _slot(new)
            )


def _relieves_somebody(old: Entry | None, begun: Entry, now: int) -> bool:
    """Work that has begun is no news to those who do it, but it is to somebody who still expects to."""
    return old is not None and old.start >= now and not set(old.resources) <= set(begun.resources)


def _case_changes(earlier: Plan, plan: Plan) -> Iterator[CaseChange]:
    lateness = {(case.process, case.case): case.late for case in earlier.cases}
    if not earlier.cases:
        lateness = _lateness_by_entries(earlier, plan)
    for case in sorted(plan.cases, key=lambda case: -case.late):
        before = lateness.get((case.process, case.case))
        if not case.cancelled and bool(before) != bool(case.late):
            yield CaseChange(case.process, case.case, before, case.late)


def _lateness_by_entries(earlier: Plan, plan: Plan) -> dict[tuple[str, str], int]:
    """A table lists no cases, so its entries are held against today's due dates."""
    before, after = last_ends(earlier.activities), last_ends(plan.activities)
    lateness = {}
    for case in plan.cases:
        key = (case.process, case.case)
        if case.due is not None and key in before:
            final_timers = case.end - after.get(key, case.end)
            lateness[key] = max(0, before[key] + final_timers - case.due)
    return lateness
