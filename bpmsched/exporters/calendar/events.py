"""Which calendar events a plan has, and which ones it takes back from those who had them."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from hashlib import sha256

from bpmsched.exporters.present import now_of
from bpmsched.exporters.words import labels, resource_names
from bpmsched.model.changes import Withdrawal
from bpmsched.model.clock import SECONDS
from bpmsched.model.plan import FORMER_CALENDAR_ID, Entry, Plan
from bpmsched.model.problem import Problem

_FORMER_ID = re.compile(FORMER_CALENDAR_ID.format("([0-9]{1,9})"))
_SECONDS_TO_KEEP_WITHDRAWALS = 4 * SECONDS["week"]


def with_calendar_ids(plan: Plan, problem: Problem, inherited: Iterable[Entry] = ()) -> Plan:
    """Each case keeps the id that it has, or has among `inherited`. Others get one that is this plan's."""
    if plan.clock is None:
        return plan
    ids: dict[tuple[str, str], str] = {}
    taken = {""}
    for entry in (*inherited, *plan.activities):
        # A row that was copied for another case brings an id that is not its own.
        claim = entry.calendar_id and f"{entry.process} {entry.calendar_id}"
        if entry.case_key not in ids and claim not in taken:
            ids[entry.case_key] = entry.calendar_id
            taken.add(claim)
    if all(ids.get(entry.case_key) == entry.calendar_id for entry in plan.activities):
        return plan
    fingerprint = _fingerprint(plan, problem)
    for case in {entry.case_key for entry in plan.activities} - ids.keys():
        # The letter keeps a spreadsheet from reading the id as a number.
        ids[case] = f"c{_hash([fingerprint, *case])[:16]}"
    entries = tuple(replace(entry, calendar_id=ids[entry.case_key]) for entry in plan.activities)
    return replace(plan, activities=entries)


def _fingerprint(plan: Plan, problem: Problem) -> str:
    """It is made from the plan, and not by chance, so that the same input gives the same files."""
    names = resource_names(problem)
    work = sorted(
        (*e.case_key, e.activity, e.name, e.start, e.end, sorted(names.get(r, r) for r in e.resources))
        for e in plan.activities
    )
    clock = plan.clock and (plan.clock.origin, plan.clock.unit)
    return _hash([clock, [process.name for process in problem.processes], work])


def _hash(value: object) -> str:
    return sha256(json.dumps(value).encode()).hexdigest()


def events_of(entry: Entry) -> Iterator[tuple[str, int, int]]:
    """The UID, start and end of each stretch of work. Nothing that replanning changes goes into the UID."""
    former = _FORMER_ID.fullmatch(entry.calendar_id)
    case = int(former[1]) if former else entry.calendar_id
    for number, (start, end) in enumerate(entry.working, 1):
        key = [entry.process, case, entry.activity, entry.occurrence, number]
        yield f"{_hash(key)[:32]}@bpmsched", start, end


def withdrawals(earlier: Plan, plan: Plan, problem: Problem) -> tuple[Withdrawal, ...]:
    """What somebody's calendar may still show, from the earlier plan or one before it, and must not."""
    if plan.clock is None or earlier.clock is None:
        return ()
    teams = {uid: entry.resources for entry in plan.activities for uid, _, _ in events_of(entry)}
    # Not everybody imports every plan, so what was withdrawn before is said again.
    shown = {each.uid: each for each in earlier.changes.withdrawn} if earlier.changes else {}
    for entry, label in zip(earlier.activities, labels(earlier, problem), strict=True):
        for uid, start, end in events_of(entry):
            before = shown[uid].resources if uid in shown else ()
            shown[uid] = Withdrawal(uid, label, start, end, tuple(dict.fromkeys(before + entry.resources)))
    oldest = now_of(plan) - _SECONDS_TO_KEEP_WITHDRAWALS // SECONDS[plan.clock.unit]
    found = []
    for uid, event in shown.items():
        lost = tuple(name for name in event.resources if name not in teams.get(uid, ()))
        if (lost or uid not in teams) and event.end >= oldest:
            found.append(replace(event, resources=lost))
    return tuple(found)
