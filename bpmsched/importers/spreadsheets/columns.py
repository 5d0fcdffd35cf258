"""The columns under a header, without the rows that only repeat it or add the others up."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from bpmsched.importers.spreadsheets.totals import totals_among
from bpmsched.importers.tables import SAVE_TO_CALCULATE, UNCALCULATED, Sheet
from bpmsched.model.cells import unguarded
from bpmsched.model.limits import MOST_CELLS
from bpmsched.model.messages import Assumption, InputError, Source
from bpmsched.model.names import fold, tidy

T = TypeVar("T")

_MOST_ERRORS = 100
_RULE = re.compile(r"[-=_`:+ ]+")
_NOTHING = frozenset({"-", "–", "—", "n/a", "n.a.", "na", "nan", "nat", "none", "null"})


class CellError(Exception):
    """Its text goes on from the title and the cell: `is not a date. Write one.`"""


class Findings:
    """What is wrong with a table and what is assumed of it, so that one run shows all."""

    def __init__(self) -> None:
        self.assumptions: list[Assumption] = []
        self._errors: list[tuple[Source, str]] = []

    def error(self, source: Source, text: str) -> None:
        self._errors.append((source, text))

    def assume(self, text: str, subject: str, source: Source, harmless: bool = False) -> None:
        self.assumptions.append(Assumption(text, subject, source, harmless))

    def errors(self) -> list[str]:
        """From the top down."""
        ordered = sorted(self._errors, key=lambda error: error[0].line or 0)
        messages = [source.says(text) for source, text in ordered[:_MOST_ERRORS]]
        if rest := ordered[_MOST_ERRORS:]:
            messages.append(rest[0][0].says(f"{len(rest):,} more errors follow from here. Mend those above."))
        return messages


@dataclass(frozen=True, eq=False)
class Column:
    title: str
    cells: Sequence[str]
    """One for each row, trimmed."""
    sheet: Sheet
    position: int
    header_number: int
    numbers: Sequence[int]
    """The number of each row in the sheet."""

    @property
    def source(self) -> Source:
        return self.sheet.cell(self.header_number, self.position)

    def at(self, row: int) -> Source:
        return self.sheet.cell(self.numbers[row], self.position)

    @cached_property
    def values(self) -> list[str]:
        """The distinct cells that are not empty."""
        return [cell for cell in dict.fromkeys(self.cells) if cell]

    def only(self, rows: Sequence[int]) -> "Column":
        return replace(
            self, cells=[self.cells[row] for row in rows], numbers=[self.numbers[row] for row in rows]
        )

    def fault(self, row: int, error: CellError, findings: Findings) -> None:
        findings.error(self.at(row), f'{self.title} "{tidy(self.cells[row])[:60]}" {error}')

    def read(self, convert: Callable[[str], T], findings: Findings) -> list[T | None]:
        """Each cell's value, or None if it is empty or wrong. Equal cells are converted once."""
        converted: dict[str, T] = {}
        errors: dict[str, CellError] = {}
        for text in self.values:
            try:
                converted[text] = convert(text)
            except CellError as error:
                if not says_nothing(text):
                    errors[text] = error
        for row, text in enumerate(self.cells):
            if text in errors:
                self.fault(row, errors[text], findings)
        return [converted.get(text) for text in self.cells]


def says_nothing(text: str) -> bool:
    return text.lower() in _NOTHING


def split_title(title: str) -> tuple[str, str]:
    """`Amount (EUR)` is the name Amount and the remark EUR."""
    found = re.fullmatch(r"(.+?) ?[(\[\uff08]([^()\[\]]*)[)\]\uff09]", title[:200])
    return (found[1], found[2].strip()) if found else (title, "")


def columns_under(sheet: Sheet, header: int, findings: Findings) -> list[Column]:
    """Those that have a title. `header` is its position among the sheet's rows."""
    header_number, header_cells = sheet.rows[header]
    titles = [tidy(unguarded(cell.replace(UNCALCULATED, ""))) for cell in header_cells]
    rows = _without_repeats(sheet.rows[header + 1 :], header_cells)
    rows = [(number, cells) for number, cells in rows if not _is_rule(cells)]
    titled = [position for position, title in enumerate(titles) if title]
    if len(rows) * len(titled) > MOST_CELLS:
        raise InputError(
            f"{sheet.file}: this table passes the limit of {MOST_CELLS:,} cells. Remove what is not needed."
        )
    for number, cells in sheet.rows[:header]:
        if sum(bool(cell.strip()) for cell in cells) >= max(2, len(titled)):
            findings.assume(
                "A row stands above the header, so it is not read", f"row {number}", sheet.at(number)
            )
    _report_untitled(sheet, rows, titles, findings)
    rows = [
        (number, cells + [""] * (len(titles) - len(cells)))
        for number, cells in rows
        if any(cell.strip() for cell, title in zip(cells, titles, strict=False) if title)
    ]
    numbers = [number for number, _ in rows]
    _fill_merged(sheet, rows, numbers, len(titles))
    return [
        Column(
            titles[position],
            [_typed(cells[position]) for _, cells in rows],
            sheet,
            position,
            header_number,
            numbers,
        )
        for position in titled
    ]


def _typed(cell: str) -> str:
    """Exports write `="0017"` or `'=x` to keep a spreadsheet from changing the text."""
    text = cell.strip()
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1].strip()
    return unguarded(text)


def _is_rule(cells: list[str]) -> bool:
    """Whether the row is only a line, as database tools and Markdown draw them."""
    return bool(_RULE.fullmatch("".join(cells).strip())) and any(len(cell.strip()) > 2 for cell in cells)


def _fill_merged(sheet: Sheet, rows: list[tuple[int, list[str]]], numbers: list[int], width: int) -> None:
    """A cell that is merged over several rows holds for each of them."""
    room = len(rows) * width
    for column, first, last in sheet.merged:
        top, end = bisect_left(numbers, first), bisect_right(numbers, last)
        if (room := room - max(0, end - top)) < 0:
            raise InputError(f"{sheet.file}: merged cells overlap. Unmerge them, and save the file again.")
        if column < width and top < end and numbers[top] == first:
            for _, cells in rows[top + 1 : end]:
                cells[column] = cells[column] or rows[top][1][column]


def _without_repeats(rows: list[tuple[int, list[str]]], header: list[str]) -> list[tuple[int, list[str]]]:
    """Lists that were joined, or printed page by page, have their header several times."""
    first = next(position for position, cell in enumerate(header) if cell.strip())
    start, titles = header[first].strip().lower(), [fold(cell) for cell in header if cell.strip()]

    def repeats(cells: list[str]) -> bool:
        if first >= len(cells) or cells[first].strip("\ufeff ").lower() != start:
            return False
        return [fold(cell) for cell in cells if cell.strip()][1:] == titles[1:]

    return [(number, cells) for number, cells in rows if not repeats(cells)]


def _report_untitled(
    sheet: Sheet, rows: list[tuple[int, list[str]]], titles: list[str], findings: Findings
) -> None:
    gaps = [position for position, title in enumerate(titles) if not title]
    first_cells: dict[int, Source] = {}
    for number, cells in rows:
        for position in (*gaps, *range(len(titles), len(cells))):
            if position >= len(cells):
                break
            if not cells[position].strip():
                continue
            if sheet.separator and position >= len(titles):
                findings.error(
                    sheet.cell(number, position),
                    f'this row is longer than the header, so "{tidy(cells[position])[:60]}" has no title. '
                    f'Add one, or put quotes around the cell that holds a "{sheet.separator}".',
                )
                break
            first_cells.setdefault(position, sheet.cell(number, position))
    for source in first_cells.values():
        findings.assume("A column has no title, so it is not read", str(source), source)


def without_totals(columns: list[Column], key: Column, findings: Findings) -> list[Column]:
    """`key` is the column that names each row. Formulas without a value become errors and empty cells."""
    others = [column.cells for column in columns if column is not key]
    totals = totals_among(key.cells, others)
    for row, is_sure in totals.items():
        if is_sure:
            text = "A row of totals is skipped"
        else:
            text = "A row at the end looks like a total or a footnote, so it is skipped"
        findings.assume(text, str(key.at(row)), key.at(row), harmless=is_sure)
    if totals:
        kept = [row for row in range(len(key.cells)) if row not in totals]
        columns = [column.only(kept) for column in columns]
    return [_calculated(column, findings) for column in columns]


def _calculated(column: Column, findings: Findings) -> Column:
    if UNCALCULATED not in column.cells:
        return column
    for row, cell in enumerate(column.cells):
        if cell == UNCALCULATED:
            findings.error(column.at(row), SAVE_TO_CALCULATE)
    return replace(column, cells=[cell.replace(UNCALCULATED, "") for cell in column.cells])
