"""Reads the progress file: what has really started and ended, and who did it."""

from collections.abc import Sequence

from bpmsched.importers.spreadsheets.columns import Findings
from bpmsched.importers.tables import Sheet
from bpmsched.loading.progress.files import progress_sheet
from bpmsched.loading.progress.references import References
from bpmsched.loading.progress.times import RowTimes
from bpmsched.loading.progress.titles import Columns, progress_columns
from bpmsched.loading.progress.work import Work, paired
from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.plan import Entry
from bpmsched.model.problem import Document, Problem


def read_progress(
    given: Document | Sheet, problem: Problem, earlier: Sequence[Entry], now: int | None
) -> tuple[list[Work], list[Assumption]]:
    """`earlier` has all entries of the stored plan, also those of cases that the problem no longer has."""
    findings = Findings()
    sheet = given if isinstance(given, Sheet) else progress_sheet(given, problem, findings.assumptions)
    references = References(problem, earlier, findings)
    work = []
    if sheet.rows:
        columns = progress_columns(sheet, references.knows, findings)
        work = paired(_rows(columns, references, RowTimes(columns, problem.clock, now, findings)), findings)
    if errors := findings.errors():
        raise InputError(*errors)
    return work, findings.assumptions


def _rows(columns: Columns, references: References, times: RowTimes) -> list[Work]:
    rows = []
    for row in range(len(columns["activity"].cells)):
        if not times.has_any(row):
            continue
        subject, team = references.subject(columns, row), references.team(columns, row)
        if subject and (period := times.period(row)):
            rows.append(
                Work(
                    *subject,
                    *period,
                    remaining=times.remaining[row],
                    resources=team,
                    source=columns["activity"].at(row),
                    transition=columns.text("lifecycle", row).lower(),
                    occurrence=columns.text("occurrence", row),
                    option=references.option(columns, row, subject),
                )
            )
    return rows
