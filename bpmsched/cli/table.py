"""The plan as text for a terminal."""

import shutil
import sys
from collections.abc import Sequence

from rich.cells import cell_len

from bpmsched.cli.chart import ASCII, BLOCKS, chart_lines
from bpmsched.exporters.changes.telling import CHANGE_TITLES, KINDS, change_lists, change_summary
from bpmsched.exporters.insight import restraints
from bpmsched.exporters.lateness import LATE_TITLES, late_cells, late_results, punctuality
from bpmsched.exporters.present import cancelled_cases, states
from bpmsched.exporters.usage import hosts
from bpmsched.exporters.verdict import minimised, verdict
from bpmsched.exporters.words import choices, moment, period
from bpmsched.model.cells import to_cell
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

_MOST_ROWS = 100
_FIRST_ROWS, _LAST_ROWS = 30, 10
_MOST_LATE_CASES = 20
_MOST_CHANGES = 20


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
    marks = BLOCKS if "utf" in (sys.stdout.encoding or "").lower() else ASCII
    blocks = (
        opening(plan, problem),
        _change_table(plan, problem),
        _late_table(plan, problem),
        _activity_table(plan, problem),
        chart_lines(plan, problem, min(140, shutil.get_terminal_size((100, 24)).columns), marks),
        _shortened(choices(plan, problem)),
        restraints(plan, problem),
        [verdict(plan), *(f"- {sentence}" for sentence in plan.conflict)],
    )
    return "\n\n".join("\n".join(block) for block in blocks if block)


def opening(plan: Plan, problem: Problem) -> list[str]:
    return [line for line in (punctuality(plan), minimised(plan), *change_summary(plan, problem)) if line]


def _change_table(plan: Plan, problem: Problem) -> list[str]:
    """Each change for each resource, or where those are many, how many each resource has."""
    lists = change_lists(plan, problem)
    rows = [(own.name, *row) for own in lists for row in own.rows]
    if len(rows) <= _MOST_CHANGES:
        return aligned(("Changes for", *CHANGE_TITLES), rows)
    counts = [(own.name, *(own.counts[kind] for kind in KINDS)) for own in lists[:_MOST_CHANGES]]
    table = aligned(("Changes for", *map(str.capitalize, KINDS)), counts)
    rest = f"... and {len(lists) - _MOST_CHANGES:,} more. " if len(lists) > _MOST_CHANGES else ""
    return [*table, f"{rest}For each change, add -o plan.xlsx or -o plan.html."]


def _late_table(plan: Plan, problem: Problem) -> list[str]:
    late = late_results(plan, problem)
    table = aligned(LATE_TITLES, [late_cells(plan, result) for result in late[:_MOST_LATE_CASES]])
    if len(late) > _MOST_LATE_CASES:
        rest = len(late) - _MOST_LATE_CASES
        table.append(f"... and {rest:,} more. For them all, add -o plan.xlsx or -o plan.html.")
    return table


def _activity_table(plan: Plan, problem: Problem) -> list[str]:
    processes = {process.id: process.name for process in problem.processes}
    shown, held, state = list(range(len(plan.activities))), hosts(plan), states(plan)
    cancelled = cancelled_cases(plan)
    if len(shown) > _MOST_ROWS:
        shown = [index for index in shown if state[index] != "done"]
    done = len(plan.activities) - len(shown)
    if len(shown) > _MOST_ROWS:
        del shown[_FIRST_ROWS:-_LAST_ROWS]
    rows = []
    for index in shown:
        entry = plan.activities[index]
        case = entry.case or str(entry.instance)
        rows.append(
            (
                moment(plan, entry.start),
                moment(plan, entry.end),
                processes[entry.process] if len(processes) > 1 else "",
                f"{case} (cancelled)" if (entry.process, entry.instance) in cancelled else case,
                f"{entry.name} ({entry.occurrence})" if entry.occurrence > 1 else entry.name,
                f"(on {', '.join(held[index])})" if index in held else ", ".join(entry.resources),
                to_cell(dict(entry.stock)),
                "; ".join(period(plan, *stretch) for stretch in entry.stretches),
                state[index],
            )
        )
    titles = ("Start", "End", "Process", "Case", "Activity", "Resources", "Stock", "Stretches", "State")
    table = aligned(titles, rows)
    if done:
        table.insert(2, f"... {done:,} that {'is' if done == 1 else 'are'} done")
    if hidden := len(plan.activities) - len(shown) - done:
        table.insert(-_LAST_ROWS, f"... and {hidden:,} more. For them all, add -o plan.xlsx or -o plan.csv.")
    return table


def _shortened(lines: list[str]) -> list[str]:
    rest = f"... and {len(lines) - _FIRST_ROWS:,} more, which the plan file lists."
    return [*lines[:_FIRST_ROWS], rest] if len(lines) > _MOST_ROWS else lines
