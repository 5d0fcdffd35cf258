"""The plan as text for a terminal."""

from collections.abc import Sequence

from rich.cells import cell_len

from bpmsched.exporters.insight import moves, restraints
from bpmsched.exporters.words import choices, moment, period, verdict
from bpmsched.model.cells import to_cell
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem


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
        for entry in plan.activities
    ]
    table = aligned(("Start", "End", "Process", "Case", "Activity", "Resources", "Stock", "Stretches"), rows)
    blocks = (
        table,
        choices(plan),
        moves(plan, problem),
        restraints(plan),
        [verdict(plan), *(f"- {sentence}" for sentence in plan.conflict)],
    )
    return "\n\n".join("\n".join(block) for block in blocks if block)
