"""Generates event logs by playing a process with a staff that works first in, first out."""

import heapq
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import inf
from typing import NamedTuple

from bpmsched.importers.text import File
from bpmsched.mining.learning import learn
from bpmsched.model.options import Options
from tests.support.building import bpmn

MONDAY = datetime(2027, 1, 4)
DAY = 24 * 60


class Row(NamedTuple):
    case: object
    activity: str
    start: float
    """In minutes since Monday's midnight."""
    end: float
    resource: str = ""


@dataclass(frozen=True)
class Job:
    activity: str
    people: Sequence[str]
    minutes: float
    wait: float = 0
    """The mean that passes before it is ready."""


def log_text(rows: Sequence[Row], has_starts: bool = True) -> str:
    def time(minutes: float) -> str:
        return (MONDAY + timedelta(seconds=round(60 * minutes))).isoformat()

    lines = [
        f"{row.case},{row.activity},{row.resource},{time(row.end)}"
        + (f",{time(row.start)}" if has_starts else "")
        for row in rows
    ]
    return "\n".join(["case,activity,resource,end" + (",start" if has_starts else ""), *lines])


def learnt_from(folder, rows, flow, has_starts=True):
    """Leaves the log, the model with these flows and the resource file in the folder."""
    (folder / "log.csv").write_text(log_text(rows, has_starts))
    (folder / "m.bpmn").write_text(model := bpmn(flow))
    learnt = learn(folder / "log.csv", [File("m.bpmn", model.encode())], None, Options())
    (folder / "r.xml").write_bytes(learnt.resource_file)
    return learnt


def weekdays(count: int) -> list[float]:
    """Nine o'clock on each."""
    return [in_office_hours(480 * day) for day in range(count)]


def in_office_hours(minutes: float) -> float:
    """The time at which that many minutes from 9 to 17 on weekdays have passed."""
    days, rest = divmod(minutes, 480)
    return (days // 5 * 7 + days % 5) * DAY + 540 + rest


def _next_office_time(time: float) -> float:
    day, minute = divmod(time, DAY)
    if day % 7 < 5 and minute < 1020:
        return day * DAY + max(minute, 540)
    return _next_office_time((day + 1) * DAY)


def played(
    route: Callable[[random.Random], Sequence[Job]],
    cases: int,
    gap: float,
    seed: int = 0,
    periods: Mapping[str, tuple[float, float]] = {},
) -> list[Row]:
    """All times are exponential. `periods` gives the first and the last minute of some people."""
    draws, passed = random.Random(seed), 0.0
    ready = []
    for case in range(cases):
        passed += draws.expovariate(1 / gap)
        ready.append((in_office_hours(passed), case, list(route(draws))))
    rows: list[Row] = []
    free: dict[str, float] = {}
    while ready:
        time, case, (job, *rest) = heapq.heappop(ready)
        spans = {name: periods.get(name, (0, inf)) for name in job.people}
        there = [name for name, (first, last) in spans.items() if first <= time < last]
        name = min(there, key=lambda name: free.get(name, 0), default="")
        start = _next_office_time(max(time, free.get(name, 0))) if name else time
        free[name] = end = start + job.minutes * draws.expovariate(1)
        rows.append(Row(case, job.activity, start, end, name))
        if rest:
            heapq.heappush(ready, (end + rest[0].wait * draws.expovariate(1), case, rest))
    return rows
