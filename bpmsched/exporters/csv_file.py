"""One row per entry, for a spreadsheet or pandas."""

import codecs
import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from bpmsched.exporters.json_file import entry_fields, field_names
from bpmsched.exporters.present import cancelled_cases
from bpmsched.model.cells import guarded, to_cell
from bpmsched.model.names import whole_unicode
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem


def table(plan: Plan) -> tuple[list[str], list[list[object]]]:
    header = field_names(plan)
    rows: list[list[object]] = [
        [to_cell(value) for value in entry_fields(entry, plan).values()] for entry in plan.activities
    ]
    if cancelled := cancelled_cases(plan):
        header.append("case_status")
        for row, entry in zip(rows, plan.activities, strict=True):
            row.append("cancelled" if (entry.process, entry.instance) in cancelled else "")
    # With these, a replanning from the table updates the calendars that were handed out.
    if any(entry.calendar_id for entry in plan.activities):
        header += ["calendar_id", "revision"]
        for row, entry in zip(rows, plan.activities, strict=True):
            row += [entry.calendar_id, plan.revision]
    return header, rows


def csv_chunks(header: Sequence[str], rows: Iterable[Sequence[object]], semicolons: bool) -> Iterator[bytes]:
    # Excel takes a file without the byte-order mark for a legacy code page.
    yield codecs.BOM_UTF8
    line = io.StringIO()
    writer = csv.writer(line, delimiter=";" if semicolons else ",")
    for row in chain([header], rows):
        writer.writerow(map(guarded, row))
        yield whole_unicode(line.getvalue()).encode()
        line.seek(0)
        line.truncate()


def render(plan: Plan, problem: Problem, semicolons: bool = False) -> bytes:
    return b"".join(csv_chunks(*table(plan), semicolons))
