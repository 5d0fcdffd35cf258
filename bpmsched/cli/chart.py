"""A compact Gantt chart for a terminal."""

from math import ceil

from rich.cells import cell_len, set_cell_size

from bpmsched.exporters.gantt.axis import ticks
from bpmsched.exporters.gantt.folding import Timeline
from bpmsched.exporters.gantt.rows import Bar, Row, cells, usual_rows
from bpmsched.exporters.present import State, now_of, states
from bpmsched.exporters.words import clipped, moment
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

BLOCKS, ASCII = "█▓─·░", "#%-.:"
"""Two marks for work, which alternate so that neighbours can be told apart; then holds, time off and work
that is done."""

_MOST_ROWS = 20
_LONGEST_LABEL = 24


def chart_lines(plan: Plan, problem: Problem, width: int, marks: str) -> list[str]:
    rows = [row for row in usual_rows(plan, problem, shown=_MOST_ROWS) if row.bars]
    if not rows or not plan.makespan:
        return []
    labels = [clipped(row.label, _LONGEST_LABEL) for row in rows[:_MOST_ROWS]]
    indent = max(map(cell_len, labels))
    room = max(20, width - indent - 3)
    # A whole number of columns per unit keeps equal durations equally long.
    step = 1 / min(4, room // plan.makespan) if plan.makespan <= room else plan.makespan / room
    count = min(room, ceil(plan.makespan / step))
    axis = ""
    for time, text in ticks(
        plan.clock, Timeline(0, plan.makespan), max(1, count // (14 if plan.clock else 8))
    ):
        if len(axis) <= (column := round(time / step)) <= room - len(text):
            axis = f"{axis:{column}}{text} "
    state = states(plan)
    lines = [
        f"{set_cell_size(label, indent)} |{_marked(row, step, count, marks, state)}|"
        for label, row in zip(labels, rows, strict=False)
    ]
    keys = {
        f"{marks[:2]} work": marks[0],
        f"{marks[4]} done": marks[4],
        f"{marks[2]} held or paused": marks[2],
        f"{marks[3]} time off": marks[3],
    }
    drawn = "".join(line[-count - 1 :] for line in lines)
    notes = [key for key, mark in keys.items() if mark in drawn]
    notes += [f"and {len(rows) - _MOST_ROWS:,} more rows"] * (len(rows) > _MOST_ROWS)
    if now := now_of(plan):
        column, text = indent + 2 + min(count, round(now / step)), f"now, {moment(plan, now)}"
        lines.append(f"{text} ^".rjust(column + 1) if column > width / 2 else f"{'':{column}}^ {text}")
    return [f"{'':{indent}}  {axis}".rstrip(), *lines, f"{'':{indent}}  {'   '.join(notes)}"]


def _marked(row: Row, step: float, count: int, marks: str, state: list[State]) -> str:
    text, before, shade = "", None, 1
    for cell in cells(row, step, count):
        if isinstance(cell, Bar) and cell.kind == "work":
            shade, before = shade if cell.entry == before else 1 - shade, cell.entry
            text += marks[4] if state[cell.entry] == "done" else marks[shade]
        else:
            text += " " if cell is None else marks[3] if cell == "off" else marks[2]
    return text
