"""A resource does one thing at a time, and nothing in its time off."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate

from bpmsched.checker.records import CaseRecord, Record
from bpmsched.model.problem import Problem
from bpmsched.model.resources import Break


def overlaps(cases: list[CaseRecord], problem: Problem) -> Iterator[str]:
    uses: dict[str, list[tuple[int, int, Record]]] = defaultdict(list)
    for case in cases:
        starts = {record.step: record.entry.start for record in case.records}
        for record in case.records:
            ends = dict.fromkeys(record.entry.resources, record.entry.end)
            for need, names in zip(record.activity.needs, record.filled, strict=False):
                if need.until is not None and record.step is not None:
                    enders = case.case.net.next_occurrences(record.step, need.until)
                    release = min((starts[step] for step in enders if step in starts), default=case.end)
                    ends.update(dict.fromkeys(names, max(record.entry.end, release)))
            for name, end in ends.items():
                if end > record.entry.start:
                    uses[name].append((record.entry.start, end, record))
    for name, intervals in uses.items():
        busy_until, holder = 0, None
        for start, end, record in sorted(intervals, key=lambda use: use[:2]):
            if holder and start < busy_until:
                verb = "holds" if start >= holder.entry.end else "has"
                yield f'{record} gets "{name}" at {start}, while {holder} {verb} it until {busy_until}.'
            if end > busy_until:
                busy_until, holder = end, record


def time_off(cases: list[CaseRecord], problem: Problem) -> Iterator[str]:
    breaks: dict[str, list[Break]] = defaultdict(list)
    for pause in sorted(problem.breaks, key=lambda pause: pause.start):
        for member in pause.set.members if pause.start < pause.end else ():
            breaks[member].append(pause)
    # Among the breaks that start before some time, the one that lasts longest is the one to compare with.
    longest = {name: list(accumulate(own, _lasts_longer)) for name, own in breaks.items()}
    for record in (record for case in cases for record in case.records):
        for name in record.entry.resources:
            for start, end in record.entry.working:
                earlier = bisect_left(breaks.get(name, []), end, key=lambda pause: pause.start)
                if earlier and (pause := longest[name][earlier - 1]).end > start:
                    yield pause.source.says(
                        f'"{name}" works on {record} from {start} to {end}, in the break from '
                        f"{pause.start} to {pause.end}."
                    )


def _lasts_longer(one: Break, other: Break) -> Break:
    return one if one.end >= other.end else other
