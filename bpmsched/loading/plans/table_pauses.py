"""Works out the stretches of the rows of a table that may pause, and have been moved."""

from dataclasses import replace
from itertools import pairwise

from bpmsched.model.calendars import Interval, outside
from bpmsched.model.clock import Clock
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.plan import Entry
from bpmsched.model.problem import Problem, Process
from bpmsched.model.time_off import time_off
from bpmsched.model.working_time import Rest


def with_pauses(entries: list[Entry], problem: Problem, clock: Clock | None) -> list[Entry]:
    """Such a row pauses whenever one of its resources is away, and keeps its pauses for rests."""
    processes = {process.id: process for process in problem.processes}
    moved = {
        index: entry
        for index, entry in enumerate(entries)
        if entry.process in processes
        and _may_pause(entry, processes[entry.process])
        and (not entry.stretches or _former_span(entry) != (entry.start, entry.end))
    }
    if not moved:
        return entries
    until = max(max(entry.end, _former_span(entry)[1]) for entry in moved.values())
    off = time_off(replace(problem, clock=clock), min(until, MOST_TIME))
    resting = {member for rule in problem.rules_of(Rest) for member in rule.set.members}
    for index, entry in moved.items():
        away = [gap for name in entry.resources for gap in off.get(name, ())]
        rests = _rests(entry, away) if resting.intersection(entry.resources) else []
        gaps = [gap for gap in (*away, *rests) if _is_inside(gap, entry)]
        stretches = tuple(outside([(0, entry.start), *gaps], entry.end)) if gaps else ()
        entries[index] = replace(entry, stretches=stretches)
    return entries


def _may_pause(entry: Entry, process: Process) -> bool:
    activity, named = process.activities.get(entry.activity), process.named_case(entry.instance)
    return bool((activity and activity.pausable) or (named and entry.activity in named.pausing))


def _former_span(entry: Entry) -> Interval:
    return (entry.stretches[0][0], entry.stretches[-1][1]) if entry.stretches else (entry.start, entry.end)


def _is_inside(pause: Interval, entry: Entry) -> bool:
    return entry.start < pause[0] and pause[1] < entry.end


def _rests(entry: Entry, away: list[Interval]) -> list[Interval]:
    """Its former pauses outside time off. If the row has left them and kept its length, they follow it."""
    pauses = [
        part
        for (_, start), (end, _) in pairwise(entry.stretches)
        for part in outside([(0, start), *away], end)
    ]
    start, end = _former_span(entry)
    if end - start != entry.end - entry.start or all(_is_inside(pause, entry) for pause in pauses):
        return pauses
    shift = entry.start - start
    return [(since + shift, until + shift) for since, until in pauses]
