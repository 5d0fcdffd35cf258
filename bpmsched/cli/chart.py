"""A compact Gantt chart for a terminal."""

from collections.abc import Mapping
from itertools import groupby
from math import ceil

from rich.cells import cell_len, set_cell_size

from bpmsched.exporters.batches import batches
from bpmsched.exporters.gantt.axis import ticks
from bpmsched.exporters.gantt.folding import Timeline
from bpmsched.exporters.gantt.rows import Bar, Row, cells, usual_rows
from bpmsched.exporters.interludes import TitledInterlude, last_time
from bpmsched.exporters.present import State, now_of, states
from bpmsched.exporters.words import clipped, moment
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

BLOCKS, ASCII = "█▓─·░", "#%-.:"
"""Two marks for work, which alternate so that neighbours can be told apart; then holds, time off and work
that is done."""

_INTERLUDES = {"changeover": "/", "rest": "z"}
_MOST_ROWS = 20
_LONGEST_LABEL = 24


def chart_lines(plan: Plan, problem: Problem, width: int, marks: str) -> list[str]:
    rows = [row for row in usual_rows(plan, problem, shown=_MOST_ROWS, stacks_batches=False) if row.bars]
    if not rows or not plan.makespan:
        return []
    labels = [clipped(row.label, _LONGEST_LABEL) for row in rows[:_MOST_ROWS]]
    indent = max(map(cell_len, labels))
    caps = [f" {row.caps[0].against_cap(plan)}" if row.caps else "" for row in rows[:_MOST_ROWS]]
    room, span = max(20, width - indent - 3 - max(map(len, caps))), last_time(plan)
    # A whole number of columns per unit keeps equal durations equally long.
    step = 1 / min(4, room // span) if span <= room else span / room
    count = min(room, ceil(span / step))
    axis = ""
    for time, text in ticks(plan.clock, Timeline(0, span), max(1, count // (14 if plan.clock else 8))):
        if len(axis) <= (column := round(time / step)) <= room - len(text):
            axis = f"{axis:{column}}{text} "
    state, sizes = states(plan), _batch_sizes(plan, problem)
    strips = [
        _marked(row, step, count, marks, state, sizes.get(row.resource, {})) for row in rows[:_MOST_ROWS]
    ]
    lines = [
        f"{set_cell_size(label, indent)} |{strip}|{cap}"
        for label, strip, cap in zip(labels, strips, caps, strict=True)
    ]
    keys = {
        f"{marks[:2]} work": marks[0],
        f"{marks[4]} done": marks[4],
        f"{marks[2]} held or paused": marks[2],
        f"{marks[3]} time off": marks[3],
        **{f"{mark} {kind}": mark for kind, mark in _INTERLUDES.items()},
    }
    drawn = "".join(strips)
    notes = [key for key, mark in keys.items() if mark in drawn]
    if any(map(str.isdigit, drawn)):
        notes.append("a number: the size of a batch")
    if len(rows) > _MOST_ROWS:
        notes.append(f"and {len(rows) - _MOST_ROWS:,} more rows")
    if now := now_of(plan):
        column, text = indent + 2 + min(count, round(now / step)), f"now, {moment(plan, now)}"
        lines.append(f"{text} ^".rjust(column + 1) if column > width / 2 else f"{'':{column}}^ {text}")
    return [f"{'':{indent}}  {axis}".rstrip(), *lines, f"{'':{indent}}  {'   '.join(notes)}"]


def _batch_sizes(plan: Plan, problem: Problem) -> dict[str, dict[int, int]]:
    """How many members the batch has, by resource and by index into the activities."""
    sizes: dict[str, dict[int, int]] = {}
    for batch in batches(plan, problem):
        sizes.setdefault(batch.resource, {}).update(dict.fromkeys(batch.members, len(batch.members)))
    return sizes


def _marked(
    row: Row, step: float, count: int, marks: str, state: list[State], sizes: Mapping[int, int]
) -> str:
    text, before, shade = "", None, 1
    for cell, run in groupby(cells(row, step, count)):
        width = len(list(run))
        if isinstance(cell, Bar) and cell.kind == "work":
            if cell.entry != before:
                shade, before = 1 - shade, cell.entry
            size = str(sizes.get(cell.entry, ""))
            mark = marks[4] if state[cell.entry] == "done" else marks[shade]
            # A mark after the number keeps it apart from that of the next batch.
            text += (size if len(size) < width else "").ljust(width, mark)
        elif isinstance(cell, TitledInterlude):
            text += _INTERLUDES[cell.kind] * width
        else:
            text += (" " if cell is None else marks[3] if cell == "off" else marks[2]) * width
    return text
