"""The rows and bars that every Gantt chart shows."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from itertools import pairwise
from typing import Literal, NamedTuple

from bpmsched.exporters.batches import batch_sizes
from bpmsched.exporters.caps import FullestPeriod, fullest_periods
from bpmsched.exporters.interludes import TitledInterlude, interludes, last_time
from bpmsched.exporters.present import states
from bpmsched.exporters.usage import holds, hosts
from bpmsched.exporters.waiting.chains import earliest_times
from bpmsched.exporters.words import case_names, entries_by_case, resource_names
from bpmsched.model.calendars import Interval
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Problem
from bpmsched.model.time_off import time_off

_MOST_IDLE_ROWS = 20


class Bar(NamedTuple):
    start: int
    end: int
    kind: Literal["work", "pause", "hold"]
    entry: int
    """An index into the plan's activities."""


class Mark(NamedTuple):
    time: int
    kind: Literal["release", "due", "missed"]
    case: int
    """An index into the plan's cases."""


@dataclass(frozen=True)
class Row:
    label: str
    bars: list[Bar]
    off: tuple[Interval, ...] = ()
    marks: list[Mark] = field(default_factory=list)
    resource: str = ""
    interludes: list[TitledInterlude] = field(default_factory=list)
    caps: Sequence[FullestPeriod] = ()
    """Only the first row of a resource has these, and its interludes."""


Cell = Bar | TitledInterlude | Literal["off"] | None


def usual_rows(
    plan: Plan, problem: Problem, shown: int | None = None, stacks_batches: bool = True, axis_end: int = 0
) -> list[Row]:
    if is_staffed(plan):
        return rows_by_resource(plan, problem, shown, stacks_batches, axis_end)
    return rows_by_case(plan, problem)


def is_staffed(plan: Plan) -> bool:
    return any(entry.resources or entry.held for entry in plan.activities)


def rows_by_resource(
    plan: Plan, problem: Problem, shown: int | None = None, stacks_batches: bool = True, axis_end: int = 0
) -> list[Row]:
    """With `shown`, only so many of the rows with work get their time off.

    A resource with stacked batches has as many rows as its fullest one has members. `axis_end` is for
    a chart that goes on past the work.
    """
    bars: dict[str, list[Bar]] = {resource.id: [] for resource in problem.resources}
    held, unstaffed = hosts(plan), []
    hosting_until: dict[object, int] = defaultdict(int)
    batching = batch_sizes(problem)
    for index, entry in enumerate(plan.activities):
        for name, since, until in holds(entry):
            bars.setdefault(name, []).append(Bar(since, until, "hold", index))
        carriers = list(entry.resources)
        # Of two activities that run side by side, only one can be seen on what their case holds.
        for name in held.get(index, ()):
            lane = (name, entry.case_key) if name in batching else name
            if hosting_until[lane] <= entry.start:
                hosting_until[lane] = entry.end
                carriers.append(name)
        own = _bars(entry, index)
        for name in carriers:
            bars.setdefault(name, []).extend(own)
        if not carriers:
            unstaffed.append(index)
    if sum(not own for own in bars.values()) > _MOST_IDLE_ROWS:
        bars = {name: own for name, own in bars.items() if own}
    wanted = set(bars) if shown is None else set([name for name in bars if bars[name]][:shown])
    resources = tuple(resource for resource in problem.resources if resource.id in wanted)
    # An axis that goes further than twice the work is folded there, and years of shifts are slow to list.
    end = max(last_time(plan), min(axis_end, 2 * last_time(plan)))
    names, off = resource_names(problem), time_off(replace(problem, resources=resources), end)
    has_past, between, caps = any(states(plan)), interludes(plan), fullest_periods(plan, problem)
    rows = []
    for name, own in bars.items():
        if name in batching:
            first, *further = _batch_lanes(own, name, plan) if stacks_batches else [own]
        else:
            first, *further = _lanes(own) if has_past else [own]
        row = Row(names.get(name, name), first, off.get(name, ()), resource=name)
        rows.append(replace(row, interludes=between.get(name, []), caps=caps.get(name, ())))
        rows += (replace(row, bars=lane) for lane in further)
    return [*rows, *_packed("(nobody)", unstaffed, plan)]


def _batch_lanes(bars: list[Bar], resource: str, plan: Plan) -> list[list[Bar]]:
    """Each member keeps its lane through its pauses, its hold, and what its case does during that hold."""
    lanes: list[list[Bar]] = [[]]
    ends = [0]
    of_entry: dict[int, int] = {}
    of_holder: dict[tuple[str, str], int] = {}
    for bar in sorted(bars):
        entry = plan.activities[bar.entry]
        is_hosted = resource not in entry.resources and resource not in entry.held
        if is_hosted and entry.case_key in of_holder:
            of_entry[bar.entry] = of_holder[entry.case_key]
        elif bar.entry not in of_entry:
            free = next((number for number, end in enumerate(ends) if end <= entry.start), len(ends))
            if free == len(ends):
                lanes.append([])
                ends.append(0)
            of_entry[bar.entry], ends[free] = free, max(entry.end, entry.held.get(resource, 0))
            if resource in entry.held:
                of_holder[entry.case_key] = free
        lanes[of_entry[bar.entry]].append(bar)
    return lanes


def _lanes(bars: list[Bar]) -> list[list[Bar]]:
    """In the past, somebody may have done two things at once. Neither is to hide the other."""
    lanes: list[list[Bar]] = [[bar for bar in bars if bar.kind != "work"]]
    ends = [0]
    for bar in sorted(bar for bar in bars if bar.kind == "work"):
        free = next((number for number, end in enumerate(ends) if end <= bar.start), len(ends))
        if free == len(ends):
            lanes.append([])
            ends.append(0)
        lanes[free].append(bar)
        ends[free] = bar.end
    return lanes


def rows_by_case(plan: Plan, problem: Problem) -> list[Row]:
    """The first row of each case has its marks."""
    names = case_names(problem)
    marks = {names[case]: own for case, own in _marks(plan, problem).items()}
    rows = []
    for name, indices in entries_by_case(plan, problem):
        own = _packed(name, indices, plan)
        own[0].marks.extend(marks.get(name, ()))
        rows += own
    return rows


def mark_rows(plan: Plan, problem: Problem) -> list[Row]:
    """A row of all releases and one of all due dates, to stand above the resources."""
    marks = sorted(mark for own in _marks(plan, problem).values() for mark in own)
    rows = [
        Row("Released", [], marks=[mark for mark in marks if mark.kind == "release"]),
        Row("Due", [], marks=[mark for mark in marks if mark.kind != "release"]),
    ]
    return [row for row in rows if row.marks]


def late_from(plan: Plan) -> list[int | None]:
    """For each entry, the due date that its case misses."""
    missed = {(case.process, case.instance): case.due for case in plan.cases if case.late}
    return [missed.get((entry.process, entry.instance)) for entry in plan.activities]


def _marks(plan: Plan, problem: Problem) -> dict[tuple[str, int], list[Mark]]:
    """A rule that a whole case starts no earlier is marked as its release."""
    earliest, found = earliest_times(problem), {}
    for index, case in enumerate(plan.cases):
        key = (case.process, case.instance)
        limits = (earliest.get(each, {}).get((None, "start"), 0) for each in (key, (case.process, None)))
        release = max(case.release, *limits)
        found[key] = [Mark(release, "release", index)] if release > 0 else []
        if case.due is not None:
            found[key].append(Mark(max(0, case.due), "missed" if case.late else "due", index))
    return found


def cells(row: Row, step: float, count: int) -> list[Cell]:
    """What fills each of `count` columns, `step` units wide. No work is too short to be seen."""
    found: list[Cell] = [None] * count

    def fill(start: int, end: int, value: Cell, least: int) -> None:
        first = min(count - 1, round(start / step))
        last = min(count, max(first + least, round(end / step)))
        found[first:last] = [value] * (last - first)

    for gap in row.off:
        fill(*gap, "off", 0)
    for bar in row.bars:
        if bar.kind != "work":
            fill(bar.start, bar.end, bar, 0)
    for interlude in row.interludes:
        fill(interlude.start, interlude.end, interlude, 1)
    for bar in row.bars:
        if bar.kind == "work":
            fill(bar.start, bar.end, bar, 1)
    return found


def _bars(entry: Entry, index: int) -> list[Bar]:
    if not entry.stretches:
        return [Bar(entry.start, entry.end, "work", index)]
    pauses = [Bar(start, end, "pause", index) for (_, start), (end, _) in pairwise(entry.stretches)]
    return [*(Bar(start, end, "work", index) for start, end in entry.stretches), *pauses]


def _packed(label: str, indices: list[int], plan: Plan) -> list[Row]:
    """As many rows as it takes for no two bars to overlap."""
    rows: list[Row] = []
    busy: list[tuple[int, int]] = []
    free: list[int] = []
    for index in indices:
        entry = plan.activities[index]
        while busy and busy[0][0] <= entry.start:
            heappush(free, heappop(busy)[1])
        if (number := heappop(free) if free else len(rows)) == len(rows):
            rows.append(Row(label, []))
        rows[number].bars.extend(_bars(entry, index))
        heappush(busy, (entry.end, number))
    return rows
