"""A resource does one thing at a time, and nothing in its time off."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, product
from typing import NamedTuple

from bpmsched.checker.records import CaseRecord, Record
from bpmsched.model.grouping import batch_rules
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.messages import Source
from bpmsched.model.problem import Problem


class Absence(NamedTuple):
    start: int
    end: int
    kind: str
    source: Source


class Pause(NamedTuple):
    """Work stands still although none of its team has time off. Only their rests can account for that."""

    record: Record
    team: tuple[str, ...]
    start: int
    end: int


def holds(case: CaseRecord, now: int) -> Iterator[tuple[Record, dict[str, int]]]:
    """Until when each record keeps the resources of its needs with `until`."""
    starts = {record.step: record.entry.start for record in case.records}
    if past := case.case.past:
        starts.update((step, min(past.ends[step], now)) for step in past.skipped)
    for record in case.records:
        held: dict[str, int] = {}
        for need, names in zip(record.activity.needs, record.filled, strict=False):
            if need.until is not None and record.step is not None:
                enders = case.case.net.next_occurrences(record.step, need.until)
                release = min((starts[step] for step in enders if step in starts), default=case.end)
                held.update(dict.fromkeys(names, max(record.entry.end, release)))
            elif need.until is not None and record.past:
                # The case is cancelled, or the work was no part of its run.
                held.update(
                    (name, max(record.entry.end, min(record.entry.held.get(name, 0), now))) for name in names
                )
        if record.fact:
            for name, time in record.fact.lost.items():
                held[name] = max(record.entry.end, min(time, held.get(name, time)))
        yield record, held


def overlaps(cases: list[CaseRecord], problem: Problem) -> Iterator[str]:
    uses: dict[str, list[tuple[int, int, Record]]] = defaultdict(list)
    for case in cases:
        for record, held in holds(case, problem.now):
            start = max(record.entry.start, problem.now)
            for name, end in (dict.fromkeys(record.entry.resources, record.entry.end) | held).items():
                if end > start:
                    uses[name].append((start, end, record))
    batching = batch_rules(problem)
    for name, intervals in uses.items():
        busy_until, holder = 0, None
        for start, end, record in sorted(intervals, key=lambda use: use[:2]):
            if holder and start < busy_until and not (holder.past and record.past):
                verb = "holds" if start >= holder.entry.end else "has"
                text = f'{record} gets "{name}" at {start}, while {holder} {verb} it until {busy_until}.'
                if name not in batching or not all(name in each.entry.resources for each in (record, holder)):
                    yield text
                elif holder not in record.joined:
                    yield f"{text} To be one batch, they must start, pause and end together."
            if end > busy_until:
                busy_until, holder = end, record


def time_off(cases: list[CaseRecord], problem: Problem, pauses: list[Pause]) -> Iterator[str]:
    """Adds the pauses to `pauses` that no time off accounts for."""
    records = [record for case in cases for record in case.records if not record.past]
    staff = {name for record in records for name in record.entry.resources}
    absences = _absences(problem, staff, max((record.entry.end for record in records), default=0))
    # Among the absences that start before some time, the one that lasts longest is the one to compare with.
    longest = {name: list(accumulate(own, _lasts_longer)) for name, own in absences.items()}

    starts = {name: [each.start for each in own] for name, own in absences.items()}

    def absence(name: str, start: int, end: int) -> Absence | None:
        earlier = bisect_left(starts.get(name, ()), end)
        return longest[name][earlier - 1] if earlier and longest[name][earlier - 1].end > start else None

    def next_absence(name: str, time: int) -> int:
        later = bisect_right(starts.get(name, ()), time)
        return starts[name][later] if later < len(starts.get(name, ())) else MOST_TIME + time

    for record in records:
        entry = record.entry
        for name, (start, end) in product(entry.resources, entry.working):
            if off := absence(name, start, end):
                yield off.source.says(
                    f'"{name}" works on {record} from {start} to {end}, in the {off.kind} '
                    f"from {off.start} to {off.end}."
                )
        if not entry.stretches:
            continue
        edges = [time for stretch in entry.stretches for time in stretch]
        if edges != sorted(edges) or (edges[0], edges[-1]) != (entry.start, entry.end):
            yield f"The stretches of {record} do not run in order from its start to its end."
        elif len(edges) > 2 and not record.activity.pausable:
            yield f"{record} pauses, but is not pausable."
        team = tuple(
            dict.fromkeys(name for each in record.joined or [record] for name in each.entry.resources)
        )
        for time, resumes in zip(edges[1:-1:2], edges[2::2], strict=True):
            while time < resumes:
                if away := [off.end for name in team if (off := absence(name, time, time + 1))]:
                    time = max(away)
                else:
                    end = min([resumes, *(next_absence(name, time) for name in team)])
                    pauses.append(Pause(record, team, time, end))
                    time = end


def _absences(problem: Problem, staff: set[str], until: int) -> dict[str, list[Absence]]:
    found: dict[str, list[Absence]] = defaultdict(list)
    for pause in problem.breaks:
        for member in pause.set.members:
            found[member].append(Absence(pause.start, pause.end, "break", pause.source))
    for resource in problem.resources:
        if resource.id not in staff:
            continue
        for calendar in resource.calendars:
            gaps = calendar.time_off(problem.clock, min(until, MOST_TIME))
            found[resource.id] += [Absence(*gap, "time off", calendar.source) for gap in gaps]
    return {
        name: sorted((each for each in own if each.start < each.end), key=lambda each: each.start)
        for name, own in found.items()
    }


def _lasts_longer(one: Absence, other: Absence) -> Absence:
    return one if one.end >= other.end else other
