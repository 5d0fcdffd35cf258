"""Which calendar events a plan has, and which ones it takes back from those who had them."""

import json
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from hashlib import sha256

from bpmsched.exporters.interludes import TitledInterlude, interludes
from bpmsched.exporters.present import now_of
from bpmsched.exporters.words import labels, resource_names
from bpmsched.model.changes import Withdrawal
from bpmsched.model.clock import SECONDS
from bpmsched.model.plan import FORMER_CALENDAR_ID, Entry, Plan
from bpmsched.model.problem import Problem
from bpmsched.model.working_time import Rest

_FORMER_ID = re.compile(FORMER_CALENDAR_ID.format("([0-9]{1,9})"))
_ID_WITH_ENDING = re.compile("c[0-9a-f]{16}(-[0-9a-f]{12})")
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
    # A rest belongs to no case. Its UID goes by an ending that the ids of all cases share, and hand on.
    ending = _shared_ending(ids.values())
    if not ids and problem.rules_of(Rest):
        ending = f"-{fingerprint[:12]}"
    for case in {entry.case_key for entry in plan.activities} - ids.keys():
        # The letter keeps a spreadsheet from reading the id as a number.
        ids[case] = f"c{_hash([fingerprint, *case])[:16]}{ending}"
    entries = tuple(replace(entry, calendar_id=ids[entry.case_key]) for entry in plan.activities)
    return replace(plan, activities=entries)


def _shared_ending(ids: Iterable[str]) -> str:
    return min((found[1] for each in ids if (found := _ID_WITH_ENDING.fullmatch(each))), default="")


def _fingerprint(plan: Plan, problem: Problem) -> str:
    """A hash of the plan. It is not random, so that the same input gives the same files."""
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
        yield _uid(key), start, end


def interlude_events(plan: Plan) -> Iterator[tuple[str, str, TitledInterlude]]:
    """The UID and resource of each changeover and rest.

    A changeover is known by the work that it prepares, and a rest by its day, so a move keeps the UID.
    """
    if plan.clock is None or not (between := interludes(plan)):
        return
    ending = _shared_ending({entry.calendar_id for entry in plan.activities})
    work: dict[str, list[tuple[int, str]]] = {name: [] for name in between}
    for entry in plan.activities:
        for name in entry.resources:
            if name in work and entry.worked:
                work[name].append((entry.start, next(events_of(entry))[0]))
    for name, own in between.items():
        starts = sorted(work[name])
        parts: Counter[str] = Counter()
        for interlude in own:
            anchor = f"{plan.clock.at(interlude.start):%Y-%m-%d}{ending}"
            following = bisect_left(starts, (interlude.end, ""))
            if interlude.kind == "changeover" and following < len(starts):
                anchor = starts[following][1]
            parts[anchor] += 1
            yield _uid([interlude.kind, name, anchor, parts[anchor]]), name, interlude


def _uid(key: object) -> str:
    return f"{_hash(key)[:32]}@bpmsched"


def withdrawals(earlier: Plan, plan: Plan, problem: Problem) -> tuple[Withdrawal, ...]:
    """What somebody's calendar may still show, from the earlier plan or one before it, and must not."""
    if plan.clock is None or earlier.clock is None:
        return ()
    teams = {uid: entry.resources for entry in plan.activities for uid, _, _ in events_of(entry)}
    teams |= {uid: (name,) for uid, name, _ in interlude_events(plan)}
    # Not everybody imports every plan, so what was withdrawn before is said again.
    shown = {each.uid: each for each in earlier.changes.withdrawn} if earlier.changes else {}
    for entry, label in zip(earlier.activities, labels(earlier, problem), strict=True):
        for uid, start, end in events_of(entry):
            before = shown[uid].resources if uid in shown else ()
            shown[uid] = Withdrawal(uid, label, start, end, tuple(dict.fromkeys(before + entry.resources)))
    for uid, name, (start, end, _, title, _) in interlude_events(earlier):
        # No progress is reported of these, so one that is over is taken to have happened.
        if end > now_of(plan):
            shown[uid] = Withdrawal(uid, title, start, end, (name,))
    oldest = now_of(plan) - _SECONDS_TO_KEEP_WITHDRAWALS // SECONDS[plan.clock.unit]
    found = []
    for uid, event in shown.items():
        lost = tuple(name for name in event.resources if name not in teams.get(uid, ()))
        if (lost or uid not in teams) and event.end >= oldest:
            found.append(replace(event, resources=lost))
    return tuple(found)
