"""Brings plans onto one clock and under the same names, and says where they are not alike."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from bpmsched.exporters.words import moment
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.comparison import LonePlan
from bpmsched.model.messages import listing
from bpmsched.model.plan import Entry, Plan

TIMES = ("makespan", "tardiness", "flowtime", "wip", "completion", "balance", "changeovers")
"""The figures that are lengths of time."""


def aligned_plans(given: Sequence[LonePlan]) -> tuple[list[LonePlan], list[int]]:
    """The plans on one clock, and the start of each on it. A makespan is then a time on that clock."""
    clock = _common_clock([each.plan.clock for each in given if each.plan.clock])
    entries = [entry for each in given for entry in each.plan.activities]
    plans, starts = [], []
    for each in given:
        plan, start = _on_clock(each.plan, clock)
        plans.append(replace(each, plan=_with_ids(plan, entries)))
        starts.append(start)
    return plans, starts


def _common_clock(clocks: Sequence[Clock]) -> Clock | None:
    """From the earliest start, in the longest unit that loses nothing."""
    if not clocks:
        return None
    origin = min(clock.origin for clock in clocks)
    lengths = [length for clock in clocks for length in (SECONDS[clock.unit], clock.origin - origin)]
    unit = next(unit for unit in reversed(SECONDS) if not any(length % SECONDS[unit] for length in lengths))
    # A table knows only its offset, for which these zones stand in.
    zone = min((clock.zone for clock in clocks), key=lambda zone: zone.startswith(("Etc/", "UTC")))
    return Clock(unit, origin, zone)


def _on_clock(plan: Plan, clock: Clock | None) -> tuple[Plan, int]:
    if plan.clock is None or clock is None or plan.clock == clock:
        return plan, 0
    factor = SECONDS[plan.clock.unit] // SECONDS[clock.unit]
    start = (plan.clock.origin - clock.origin) // SECONDS[clock.unit]

    def at(time: int) -> int:
        return start + factor * time

    entries = tuple(
        replace(
            entry,
            start=at(entry.start),
            end=at(entry.end),
            held={name: at(until) for name, until in entry.held.items()},
            stretches=tuple((at(since), at(until)) for since, until in entry.stretches),
        )
        for entry in plan.activities
    )
    cases = tuple(
        replace(
            case,
            release=at(case.release),
            due=None if case.due is None else at(case.due),
            start=None if case.start is None else at(case.start),
            end=at(case.end),
            late=factor * case.late,
        )
        for case in plan.cases
    )
    converted = replace(
        plan,
        clock=clock,
        makespan=None if plan.makespan is None else at(plan.makespan),
        objectives={
            name: value * factor if name in TIMES else value for name, value in plan.objectives.items()
        },
        activities=entries,
        cases=cases,
        changeovers=tuple(replace(each, start=at(each.start), end=at(each.end)) for each in plan.changeovers),
    )
    return converted, start


def _with_ids(plan: Plan, entries: Sequence[Entry]) -> Plan:
    """A row without its process or id gets those that its name has in all plans, if that leaves no doubt."""
    if all(entry.process and entry.activity for entry in plan.activities):
        return plan
    known: dict[str, set[tuple[str, str]]] = {}
    for entry in (entry for entry in entries if entry.process and entry.activity):
        for reference in (entry.activity, entry.name):
            known.setdefault(reference, set()).add((entry.process, entry.activity))

    def completed(entry: Entry) -> Entry:
        reference = entry.activity or entry.name
        found = [ids for ids in known.get(reference, ()) if entry.process in ("", ids[0])]
        process, activity = found[0] if len(found) == 1 else (entry.process, reference)
        return replace(entry, process=process, activity=activity)

    return replace(plan, activities=tuple(map(completed, plan.activities)))


def activity_keys(plan: Plan) -> set[tuple[str, ...]]:
    return {(*entry.case_key, entry.activity) for entry in plan.activities}


def remarks_on(given: Sequence[LonePlan], aligned: Sequence[LonePlan]) -> Iterator[str]:
    for each in given:
        yield from each.remarks
        if not each.plan.activities:
            why = {"infeasible": ": its problem has no plan", "unknown": ": no plan was found in time"}
            yield f"{each.name} has no activities{why.get(each.plan.status, '')}."
    for own, each in zip(given[1:], aligned[1:], strict=True):
        if each.plan.activities and aligned[0].plan.activities:
            yield from _on_clocks(given[0], own)
            yield from _on_problems(aligned[0], each)


def _on_clocks(first: LonePlan, other: LonePlan) -> Iterator[str]:
    one, two = first.plan.clock, other.plan.clock
    if one is None or two is None:
        if one is not two:
            dated, abstract = (first, other) if one else (other, first)
            yield f"{dated.name} has dates and {abstract.name} has none, so their times cannot be compared."
    elif first.knows_start and other.knows_start:
        if one.unit != two.unit:
            yield f"{first.name} counts {one.unit}s and {other.name} {two.unit}s. The times are converted."
        if one.origin != two.origin:
            yield (
                f"{first.name} starts on {moment(first.plan, 0)} and {other.name} on "
                f"{moment(other.plan, 0)}. Activities are compared by their dates, but makespan and "
                "completion count from each plan's start."
            )


def _on_problems(first: LonePlan, other: LonePlan) -> Iterator[str]:
    if activity_keys(first.plan).isdisjoint(activity_keys(other.plan)):
        yield (
            f"{first.name} and {other.name} are plans of different problems: no case has an activity in both."
        )
        return
    ours, theirs = ({entry.case_key: None for entry in each.plan.activities} for each in (first, other))
    for name, own, others in ((first.name, ours, theirs), (other.name, theirs, ours)):
        if alone := [key[1] for key in own if key not in others]:
            yield (
                f"{first.name} and {other.name} differ in their cases, so their sums cover other work. "
                f"Only {name} has {listing(alone)}."
            )
    digests = {first.plan.digest, other.plan.digest}
    if ours == theirs and len(digests) > 1 and None not in digests:
        yield (
            f"{first.name} and {other.name} are plans of different problems, with the same cases but other "
            "staff, rules, objectives or progress."
        )
