"""One row per entry, for a spreadsheet or pandas."""

import codecs
import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from bpmsched.exporters.json_file import entry_table
from bpmsched.exporters.present import cancelled_cases, now_of
from bpmsched.model.cells import guarded, to_cell
from bpmsched.model.names import whole_unicode
from bpmsched.model.options import Options
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem


def table(plan: Plan) -> tuple[list[str], list[list[object]]]:
    header, entries = entry_table(plan)
    rows: list[list[object]] = [[to_cell(value) for value in fields.values()] for fields in entries]
    if cancelled := cancelled_cases(plan):
        header.append("case_status")
        for row, entry in zip(rows, plan.activities, strict=True):
            row.append("cancelled" if (entry.process, entry.instance) in cancelled else "")
    # With these, a replanning from the table updates the calendars that were handed out.
    if any(entry.calendar_id for entry in plan.activities):
        header += ["calendar_id", "revision"]
        for row, entry in zip(rows, plan.activities, strict=True):
            row += [entry.calendar_id, plan.revision]
    if plan.is_replanned:
        header += ["actual", "now"]
        now = now_of(plan)
        for row, entry in zip(rows, plan.activities, strict=True):
            row += [entry.actual, now]
    return header, rows


def _options_cell(options: Options) -> str | int:
    """Those without which the table would be held to another problem than the plan."""
    single = {"instances": options.instances, "branches": options.branches, "rules": options.rules}
    items = [f"{name}={value}" for name, value in single.items() if value]
    items += [f"take={name}" for name in options.take] + [f"goal={name}" for name in options.goal]
    return to_cell(items)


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
    header, rows = table(plan)
    if options := _options_cell(plan.options):
        header, rows = [*header, "planned_with"], [[*row, options] for row in rows]
    return b"".join(csv_chunks(header, rows, semicolons))
