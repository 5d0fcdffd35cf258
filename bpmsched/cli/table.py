"""The plan as text for a terminal."""

import shutil
import sys
from collections.abc import Sequence

from rich.cells import cell_len

from bpmsched.cli.chart import ASCII, BLOCKS, chart_lines
from bpmsched.exporters.insight import moves, restraints
from bpmsched.exporters.words import choices, moment, period, verdict
from bpmsched.model.cells import to_cell
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

_MOST_ROWS = 100
_FIRST_ROWS, _LAST_ROWS = 30, 10


def aligned(header: Sequence[str], rows: Sequence[Sequence[object]]) -> list[str]:
    """Leaves out empty columns. Unlike rich's tables, it cuts nothing off, and is quick at 10,000 rows."""
    columns = []
    for title, *values in zip(header, *rows, strict=True):
        cells = [str(value) for value in values]
        if any(cells):
            width = max(map(cell_len, [title, *cells]))
            pad = str.rjust if all(map(str.isdigit, cells)) else str.ljust
            columns.append(
                [pad(cell, width + len(cell) - cell_len(cell)) for cell in (title, "-" * width, *cells)]
            )
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]


def plan_text(plan: Plan, problem: Problem) -> str:
    processes = {process.id: process.name for process in problem.processes}
    entries, hidden = plan.activities, len(plan.activities) - _FIRST_ROWS - _LAST_ROWS
    if long := len(entries) > _MOST_ROWS:
        entries = (*entries[:_FIRST_ROWS], *entries[-_LAST_ROWS:])
    rows = [
        (
            moment(plan, entry.start),
            moment(plan, entry.end),
            processes[entry.process] * (len(processes) > 1),
            entry.instance,
            entry.name + f" ({entry.occurrence})" * (entry.occurrence > 1),
            ", ".join(entry.resources),
            to_cell(dict(entry.stock)),
            "; ".join(period(plan, *stretch) for stretch in entry.stretches),
        )
        for entry in entries
    ]
    table = aligned(("Start", "End", "Process", "Case", "Activity", "Resources", "Stock", "Stretches"), rows)
    if long:
        table.insert(-_LAST_ROWS, f"... and {hidden:,} more. For them all, add -o plan.xlsx or -o plan.csv.")
    marks = BLOCKS if "utf" in (sys.stdout.encoding or "").lower() else ASCII
    blocks = (
        table,
        chart_lines(plan, problem, min(140, shutil.get_terminal_size((100, 24)).columns), marks),
        _shortened(choices(plan)),
        _shortened(moves(plan, problem)),
        restraints(plan),
        [verdict(plan), *(f"- {sentence}" for sentence in plan.conflict)],
    )
    return "\n\n".join("\n".join(block) for block in blocks if block)


def _shortened(lines: list[str]) -> list[str]:
    rest = f"... and {len(lines) - _FIRST_ROWS:,} more, which the plan file lists."
    return [*lines[:_FIRST_ROWS], rest] if len(lines) > _MOST_ROWS else lines
