"""Cuts the chart into pages of a day or a week, on which its labels can be read."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import islice, pairwise
from math import ceil
from typing import NamedTuple

from bpmsched.exporters.gantt.axis import round_step
from bpmsched.exporters.gantt.chart import Chart
from bpmsched.exporters.gantt.drawing import WIDTH, Drawing
from bpmsched.exporters.gantt.folding import Timeline, work_of
from bpmsched.exporters.gantt.painting import ROW, TOP, Painter
from bpmsched.exporters.gantt.rows import Row
from bpmsched.exporters.words import clipped
from bpmsched.importers.dates import midnight
from bpmsched.model.calendars import Interval, merged
from bpmsched.model.clock import SECONDS, Clock

HEIGHT = WIDTH / 2**0.5

_ROOM_FOR_ROWS = HEIGHT - TOP - 62
_LOWEST_ROW, _HIGHEST_ROW = 23, 80
_MOST_PAGES = 200
_DAYS_TO_A_PAGE = (364, 91, 28, 7, 1)


class Window(NamedTuple):
    """It lasts until the next one starts, so days without work are folded into the page before them."""

    start: int
    title: str


def pages(chart: Chart) -> Iterator[Drawing]:
    windows = _windows(chart)
    starts = [window.start for window in windows]
    ends = [*starts[1:], chart.timeline.end]
    timelines = [Timeline(start, end, chart.timeline.folds) for start, end in zip(starts, ends, strict=True)]
    # A page with little work is not stretched to the full width, so that equal durations look much alike.
    least_length = max(timeline.length for timeline in timelines) / 1.5
    room = _ROOM_FOR_ROWS - ROW * len(chart.mark_rows)
    capacity = int(room // _LOWEST_ROW)
    dealt = zip(_dealt(chart.mark_rows, starts), _dealt(chart.rows, starts), strict=True)
    for window, timeline, (marks, rows) in zip(windows, timelines, dealt, strict=True):
        if len(windows) > 1 and len(rows) > capacity:
            rows = [row for row in rows if row.bars or row.marks or row.interludes]
        scale = chart.room(WIDTH) / max(least_length, timeline.length)
        count = ceil(len(rows) / capacity) or 1
        size = ceil(len(rows) / count) or 1
        for nth in range(count):
            title = f"{window.title}: {clipped(chart.title, 50)}" if window.title else chart.title
            title += f" ({nth + 1} of {count})" if count > 1 else ""
            some = [*(row for row in marks if row.marks), *rows[nth * size : (nth + 1) * size]]
            yield Painter(chart, timeline, scale).page(title, some, min(_HIGHEST_ROW, room / size))


def _windows(chart: Chart) -> list[Window]:
    """The longest in which the labels can be read, or else the shortest that do not make a book."""
    plan, timeline = chart.plan, chart.timeline
    chosen, legible = [Window(0, "")], chart.legible_scale()
    if not legible:
        return chosen
    most_length = chart.room(WIDTH) / legible
    work = merged(work_of(plan), timeline.end)
    most_windows = (
        _MOST_PAGES if chart.by_case else _MOST_PAGES // ceil(len(chart.rows) * _LOWEST_ROW / _ROOM_FOR_ROWS)
    )
    if plan.clock is None:
        count = min(most_windows, ceil(timeline.end / most_length))
        return _numbered(work, round_step(None, timeline.end, count)) if count > 1 else chosen
    for days in _DAYS_TO_A_PAGE:
        edges = [*(timeline.position(window.start) for window in chosen), timeline.length]
        if max(end - start for start, end in pairwise(edges)) <= most_length:
            break
        if days * SECONDS["day"] > SECONDS[plan.clock.unit]:
            finer = list(islice(_dated(plan.clock, work, days), most_windows + 1))
            if len(finer) > most_windows:
                break
            if len(finer) > 1:
                chosen = finer
    return [chosen[0]._replace(start=0), *chosen[1:]]


def _numbered(work: Sequence[Interval], step: int) -> list[Window]:
    return [Window(start, f"{start:,} to {start + step:,}") for start in range(0, work[-1][1], step)]


def _dated(clock: Clock, work: Sequence[Interval], days: int) -> Iterator[Window]:
    """The periods that have any work. Those longer than a day begin on a Monday."""
    origin = clock.at(work[0][0]).date()
    origin -= timedelta(days=origin.weekday() if days > 1 else 0)
    covered = 0
    for start, end in work:
        while (time := max(start, covered)) < end:
            first = origin + timedelta(days=(clock.at(time).date() - origin).days // days * days)
            following = first + timedelta(days=days)
            title = f"{first:%A %d %B %Y}"
            if days > 1:
                title = f"{first:%d %B} to {following - timedelta(days=1):%d %B %Y}"
            yield Window(ceil(clock.units_until(midnight(first))), title)
            covered = max(time + 1, ceil(clock.units_until(midnight(following))))


def _dealt(rows: Sequence[Row], starts: Sequence[int]) -> list[list[Row]]:
    """For each window, the rows with what they have in it."""

    def meeting(start: int, end: int) -> range:
        first = bisect_right(starts, start) - 1
        return range(first, max(first + 1, bisect_left(starts, end)))

    dealt: list[list[Row]] = [[] for _ in starts]
    for row in rows:
        off: list[list[Interval]] = [[] for _ in starts]
        for gap in row.off:
            for window in meeting(*gap):
                off[window].append(gap)
        parts = [Row(row.label, [], tuple(gaps), caps=row.caps) for gaps in off]
        for bar in row.bars:
            for window in meeting(bar.start, bar.end):
                parts[window].bars.append(bar)
        for interlude in row.interludes:
            for window in meeting(interlude.start, interlude.end):
                parts[window].interludes.append(interlude)
        for mark in row.marks:
            # What is due at midnight belongs to the day that ends then.
            time = mark.time if mark.kind == "release" else max(0, mark.time - 1)
            parts[bisect_right(starts, time) - 1].marks.append(mark)
        for own, part in zip(dealt, parts, strict=True):
            own.append(part)
    return dealt
