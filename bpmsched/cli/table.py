"""The plan as text for a terminal."""

import shutil
import sys
from collections.abc import Iterator, Sequence

from rich.cells import cell_len

from bpmsched.cli.chart import ASCII, BLOCKS, chart_lines
from bpmsched.exporters.baseline import against_fifo
from bpmsched.exporters.batches import batches_by_entry
from bpmsched.exporters.changes.telling import CHANGE_TITLES, change_lists, change_summary, kinds_to_count
from bpmsched.exporters.insight import restraints
from bpmsched.exporters.interludes import interludes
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
_TITLES = (
    "Start",
    "End",
    "Process",
    "Case",
    "Activity",
    "Option",
    "Resources",
    "Batch",
    "Stock",
    "Stretches",
    "State",
)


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
    fifo = against_fifo(plan, problem)
    lines = (punctuality(plan), minimised(plan), fifo and fifo.text, *change_summary(plan, problem))
    return [line for line in lines if line]


def _change_table(plan: Plan, problem: Problem) -> list[str]:
    """Each change for each resource, or where those are many, how many each resource has."""
    lists = change_lists(plan, problem)
    rows = [(own.name, *row) for own in lists for row in own.rows]
    if len(rows) <= _MOST_CHANGES:
        return aligned(("Changes for", *CHANGE_TITLES), rows)
    kinds = kinds_to_count(plan)
    counts = [(own.name, *(own.counts[kind] for kind in kinds)) for own in lists[:_MOST_CHANGES]]
    table = aligned(("Changes for", *map(str.capitalize, kinds)), counts)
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
    cancelled, batches = cancelled_cases(plan), batches_by_entry(plan, problem)
    if len(shown) > _MOST_ROWS:
        shown = [index for index in shown if state[index] != "done"]
    done = len(plan.activities) - len(shown)
    if len(shown) > _MOST_ROWS:
        del shown[_FIRST_ROWS:-_LAST_ROWS]
    rows: list[tuple[int, dict[str, object]]] = []
    for index in shown:
        entry = plan.activities[index]
        case = entry.case or str(entry.instance)
        cells: dict[str, object] = {
            "Start": moment(plan, entry.start),
            "End": moment(plan, entry.end),
            "Process": processes[entry.process] if len(processes) > 1 else "",
            "Case": f"{case} (cancelled)" if (entry.process, entry.instance) in cancelled else case,
            "Activity": f"{entry.name} ({entry.occurrence})" if entry.occurrence > 1 else entry.name,
            "Option": entry.option,
            "Resources": f"(on {', '.join(held[index])})" if index in held else ", ".join(entry.resources),
            "Batch": ", ".join(str(batch.number) for batch in batches.get(index, ())),
            "Stock": to_cell(dict(entry.stock)),
            "Stretches": "; ".join(period(plan, *stretch) for stretch in entry.stretches),
            "State": state[index],
        }
        rows.append((entry.start, cells))
    if 0 < len(plan.changeovers) + len(plan.rests) <= _MOST_ROWS - len(plan.activities):
        rows = sorted([*rows, *_interlude_rows(plan)], key=lambda row: row[0])
    table = aligned(_TITLES, [[cells.get(title, "") for title in _TITLES] for _, cells in rows])
    if done:
        table.insert(2, f"... {done:,} that {'is' if done == 1 else 'are'} done")
    if hidden := len(plan.activities) - len(shown) - done:
        table.insert(-_LAST_ROWS, f"... and {hidden:,} more. For them all, add -o plan.xlsx or -o plan.csv.")
    return table


def _interlude_rows(plan: Plan) -> Iterator[tuple[int, dict[str, object]]]:
    for resource, own in interludes(plan).items():
        for start, end, _, title, _ in own:
            times = {"Start": moment(plan, start), "End": moment(plan, end)}
            yield start, {**times, "Activity": f"({title})", "Resources": resource}


def _shortened(lines: list[str]) -> list[str]:
    rest = f"... and {len(lines) - _FIRST_ROWS:,} more, which the plan file lists."
    return [*lines[:_FIRST_ROWS], rest] if len(lines) > _MOST_ROWS else lines
