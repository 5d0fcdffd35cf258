"""Reads the table of cases, beside the models whose activities and gateways its titles may name."""

from collections.abc import Sequence
from datetime import date

from bpmsched.importers.cases.processes import ProcessNames
from bpmsched.importers.cases.rows import CaseRows, described
from bpmsched.importers.cases.titles import Meaning, Titles
from bpmsched.importers.draft import ModelDraft, ProcessSettings, Settings
from bpmsched.importers.spreadsheets.columns import (
    CellError,
    Column,
    Findings,
    columns_under,
    says_nothing,
    without_totals,
)
from bpmsched.importers.spreadsheets.finding import Wanted, header_of, sheet_in
from bpmsched.importers.tables import Sheet, read_workbook
from bpmsched.importers.text import is_workbook
from bpmsched.model.limits import MOST_CASES
from bpmsched.model.messages import Assumption, InputError, Source, listing
from bpmsched.model.named_cases import CaseColumn
from bpmsched.model.names import Directory, did_you_mean, fold, tidy

SHEET = "Cases"

_OTHER_WORKBOOKS = ("resources", "activities", "plan")
"""Sheets that tell a resource file or a plan."""


class CaseTables:
    """Reads tables for these models."""

    def __init__(self, models: Sequence[ModelDraft]) -> None:
        self.processes = [ProcessNames(process) for model in models for process in model.processes]
        self.working = [each for each in self.processes if each.draft.activities] or self.processes
        """Those that a row is likely to be about."""
        self._titles = Titles(self.processes)
        words = [word for process in self.processes for word in process.words()]
        self._wanted = Wanted(SHEET, self._titles.is_key, self._titles.is_known, words)
        self._directory: Directory[ProcessNames] = Directory("process")
        for process in self.processes:
            self._directory.add(process, process.draft.id, process.draft.name, *process.draft.aliases)

    def sheet(self, data: bytes, file: str, assumptions: list[Assumption]) -> Sheet:
        return sheet_in(data, file, self._wanted, assumptions)

    def check_header(self, sheet: Sheet) -> None:
        header = header_of(sheet, self._wanted)
        if not header.has_key:
            raise _no_names(sheet, header.position)

    def has_rows(self, sheet: Sheet) -> bool:
        return len(sheet.rows) > header_of(sheet, self._wanted).position + 1

    def read(self, sheet: Sheet, start: date | None = None, shared: bool = False) -> Settings:
        """`start` is the plan's. A `shared` table may have rows for the processes of other models."""
        findings = Findings()
        meanings = self._meanings(sheet, findings) if sheet.rows else {}
        if shared:
            meanings = self._own_rows(meanings, findings)
        count = len(next(iter(meanings)).cells) if meanings else 0
        if count > MOST_CASES * max(1, len(self.working)):
            raise InputError(
                f"{sheet.file}: {count:,} rows are above the limit of {MOST_CASES:,} cases of a process. "
                "Plan fewer at a time."
            )
        entries: dict[ProcessNames, ProcessSettings] = {}
        if count:
            owners = self._owners(meanings, count, findings)
            for case, owner in zip(CaseRows(meanings, owners, start, findings).cases(), owners, strict=True):
                if owner and case.name:
                    if owner not in entries:
                        entries[owner] = ProcessSettings(owner.draft.id, source=Source(sheet.file))
                    entries[owner].cases.append(case)
        else:
            findings.assume("The table has no cases to plan", sheet.file, Source(sheet.file))
        columns = [described(column, meaning, self.processes) for column, meaning in meanings.items()]
        return Settings(
            processes=list(entries.values()),
            columns=columns or [CaseColumn("case", "case")],
            assumptions=findings.assumptions,
            errors=findings.errors(),
        )

    def _meanings(self, sheet: Sheet, findings: Findings) -> dict[Column, Meaning]:
        self.check_header(sheet)
        header = header_of(sheet, self._wanted)
        columns = columns_under(sheet, header.position, findings)
        meanings = self._titles.meanings(columns, findings)
        keys = [column for column, meaning in zip(columns, meanings, strict=True) if meaning.kind == "case"]
        if not keys:
            raise _no_names(sheet, header.position)
        return dict(zip(without_totals(columns, keys[0], findings), meanings, strict=True))

    def _own_rows(self, meanings: dict[Column, Meaning], findings: Findings) -> dict[Column, Meaning]:
        column = _process_column(meanings)
        if column is None:
            return meanings
        others = {text for text in column.values if not self._directory.matches(text)}
        for text in filter(others.__contains__, column.values):
            findings.assume("Rows about the processes of other models are skipped", text, column.source, True)
        rows = [row for row, text in enumerate(column.cells) if text not in others]
        return {each.only(rows): meaning for each, meaning in meanings.items()}

    def _owners(
        self, meanings: dict[Column, Meaning], count: int, findings: Findings
    ) -> list[ProcessNames | None]:
        """The process of each row, or None where that is an error."""
        column = _process_column(meanings)
        default = self.working[0] if len(self.working) == 1 else None
        names = listing(f'"{process.name}"' for process in self.working)
        if not self.processes:
            text = "the models hold no process for these cases. Export the diagram again, with its tasks."
            raise InputError(next(iter(meanings)).source.says(text))
        if column is None:
            if default is None:
                text = f'no column names the process of a row. Add one titled "process"; there are {names}.'
                findings.error(next(iter(meanings)).source, text)
            return [default] * count
        owners = column.read(self._process, findings)
        for row, cell in enumerate(column.cells):
            if owners[row] is None and (not cell or says_nothing(cell)):
                owners[row] = default
                if default is None:
                    findings.error(
                        column.at(row), f"{column.title} is empty. Name one; the models have {names}."
                    )
        return owners

    def _process(self, text: str) -> ProcessNames:
        found = self._directory.matches(text)
        if not found:
            hint = did_you_mean(text, (process.name for process in self.processes))
            raise CellError(f"is no process of the models. {hint}")
        if len(found) > 1:
            raise CellError(f"fits several processes. Write one of the ids {listing(found)}.")
        return next(iter(found.values()))


def is_table_of_cases(data: bytes, file: str) -> bool:
    """For a file that could not be read as what it was passed as."""
    tables = CaseTables([])
    try:
        if is_workbook(data) and any(
            fold(sheet.name or "") in _OTHER_WORKBOOKS for sheet in read_workbook(data, file)
        ):
            return False
        tables.check_header(tables.sheet(data, file, []))
    except InputError:
        return False
    return True


def _no_names(sheet: Sheet, header: int) -> InputError:
    number, cells = sheet.rows[header]
    titles = listing(f'"{tidy(cell)[:40]}"' for cell in cells if cell.strip())
    text = f'no column names the cases. Give one the title "case"; the titles are {titles}.'
    return InputError(sheet.cell(number, 0).says(text))


def _process_column(meanings: dict[Column, Meaning]) -> Column | None:
    return next((column for column, meaning in meanings.items() if meaning.kind == "process"), None)
