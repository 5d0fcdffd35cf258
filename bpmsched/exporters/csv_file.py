"""One row per entry, for a spreadsheet or pandas."""

import csv
import io

from bpmsched.exporters.json_file import entry_fields
from bpmsched.model.cells import guarded, to_cell
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Problem


def rows(plan: Plan) -> list[list[str | int]]:
    """The header, then the entries."""
    header = list(entry_fields(Entry("", 0, "", "", 0, 0, 0), plan))
    return [
        [*header],
        *([to_cell(value) for value in entry_fields(entry, plan).values()] for entry in plan.activities),
    ]


def render(plan: Plan, problem: Problem) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([guarded(cell) for cell in row] for row in rows(plan))
    # Excel takes a file without the byte-order mark for a legacy code page.
    return text.getvalue().encode("utf-8-sig", errors="replace")
