"""The rows and bars that every Gantt chart shows."""

from dataclasses import dataclass, replace
from heapq import heappop, heappush
from itertools import pairwise
from typing import Literal, NamedTuple

from bpmsched.exporters.words import case_names, entries_by_case, resource_names
from bpmsched.model.calendars import Interval
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Problem
from bpmsched.model.time_off import time_off

PALETTE = (
    "#8ab8e6", "#f5b971", "#8fd0a0", "#f19c99", "#c0a9e6", "#7fd1d6",
    "#f0dc78", "#eeaad3", "#c9b29b", "#b5d46f", "#a9b8c6", "#9fa8f0",
)  # fmt: skip
TIME_OFF = "#e6e9ee"
INK = "#1d2733"

_MOST_IDLE_ROWS = 20


class Bar(NamedTuple):
    start: int
    end: int
    kind: Literal["work", "pause", "hold"]
    entry: int
    """An index into the plan's activities."""


@dataclass(frozen=True)
class Row:
    label: str
    bars: list[Bar]
    off: tuple[Interval, ...] = ()


def usual_rows(plan: Plan, problem: Problem, shown: int | None = None) -> list[Row]:
    staffed = any(entry.resources for entry in plan.activities)
    return rows_by_resource(plan, problem, shown) if staffed else rows_by_case(plan, problem)


def rows_by_resource(plan: Plan, problem: Problem, shown: int | None = None) -> list[Row]:
    """With `shown`, only so many of the rows with work get their time off."""
    bars: dict[str, list[Bar]] = {resource.id: [] for resource in problem.resources}
    for index, entry in enumerate(plan.activities):
        own = _bars(entry, index)
        for name in entry.resources:
            bars.setdefault(name, []).extend(own)
        for name, until in entry.held.items():
            if (since := entry.end if name in entry.resources else entry.start) < until:
                bars.setdefault(name, []).append(Bar(since, until, "hold", index))
    if sum(not own for own in bars.values()) > _MOST_IDLE_ROWS:
        bars = {name: own for name, own in bars.items() if own}
    wanted = set(bars) if shown is None else set([name for name in bars if bars[name]][:shown])
    resources = tuple(resource for resource in problem.resources if resource.id in wanted)
    names, off = resource_names(problem), time_off(replace(problem, resources=resources), plan.makespan or 0)
    unstaffed = [index for index, entry in enumerate(plan.activities) if not entry.resources]
    return [
        *(Row(names.get(name, name), own, off.get(name, ())) for name, own in bars.items()),
        *_packed("(nobody)", unstaffed, plan),
    ]


def rows_by_case(plan: Plan, problem: Problem) -> list[Row]:
    return [row for name, indices in entries_by_case(plan, problem) for row in _packed(name, indices, plan)]


def colours(plan: Plan, problem: Problem) -> tuple[list[str], dict[str, str]]:
    """The colour of each entry, and the legend if there is a colour for each thing that it tells apart."""
    groups = [entry.name for entry in plan.activities]
    names = case_names(problem)
    if len(set(groups)) > len(PALETTE) and len(names) > 1:
        groups = [names[entry.process, entry.instance] for entry in plan.activities]
    legend = {group: PALETTE[nth % len(PALETTE)] for nth, group in enumerate(dict.fromkeys(groups))}
    return [legend[group] for group in groups], legend if len(legend) <= len(PALETTE) else {}


def cells(row: Row, step: float, count: int) -> list[Bar | Literal["off"] | None]:
    """What fills each of `count` columns, `step` units wide. No work is too short to be seen."""
    found: list[Bar | Literal["off"] | None] = [None] * count

    def fill(start: int, end: int, value: Bar | Literal["off"], least: int) -> None:
        first = min(count - 1, round(start / step))
        last = min(count, max(first + least, round(end / step)))
        found[first:last] = [value] * (last - first)

    for gap in row.off:
        fill(*gap, "off", 0)
    for bar in sorted(row.bars, key=lambda bar: bar.kind == "work"):
        fill(bar.start, bar.end, bar, int(bar.kind == "work"))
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
