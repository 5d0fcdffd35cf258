"""One row per entry, for a spreadsheet or pandas."""

import csv
import io
from collections.abc import Iterable, Sequence

from bpmsched.exporters.json_file import entry_fields
from bpmsched.model.cells import guarded, to_cell
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Problem


def table(plan: Plan) -> tuple[list[str], list[list[object]]]:
    header = list(entry_fields(Entry("", 0, "", "", 0, 0, 0), plan))
    return header, [
        [to_cell(value) for value in entry_fields(entry, plan).values()] for entry in plan.activities
    ]


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]], semicolons: bool) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if semicolons else ",")
    writer.writerow(header)
    writer.writerows(map(guarded, row) for row in rows)
    # Excel takes a file without the byte-order mark for a legacy code page.
    return text.getvalue().encode("utf-8-sig", errors="replace")


def render(plan: Plan, problem: Problem, semicolons: bool = False) -> bytes:
    return csv_bytes(*table(plan), semicolons)
