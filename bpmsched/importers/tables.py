"""Reads CSV files and workbooks into rows of text that know where they stand."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any

from bpmsched.model.limits import MOST_CELLS, MOST_FILE_BYTES
from bpmsched.model.messages import InputError, Source
from bpmsched.model.names import fold

SEPARATORS = ",;\t|"
ROWS_ABOVE_A_HEADER = 100
UNCALCULATED = "\0"
"""The text of a formula that has no value yet."""
SAVE_TO_CALCULATE = "this formula has no value yet. Open and save the file in a spreadsheet."

_FIRST_REAL_DATE = datetime(1900, 2, 28)
_FORMULA_WITHOUT_VALUE = re.compile(
    rb"<(?:\w+:)?f(?: [^<>]*)?(?:/>|(?<!/)>[^<]*</[\w:]+>)(?!\s*<(?:\w+:)?v>[^<])"
)
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')


@dataclass(frozen=True)
class Sheet:
    file: str
    name: str | None
    """None for CSV."""
    rows: list[tuple[int, list[str]]]
    """Those that are not empty, with their numbers."""
    separator: str = ""
    """Of CSV."""
    decimals: set[str] = field(default_factory=set)
    """The cells that were stored as numbers, so that their point is a decimal point for sure."""
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    """The column, first row and last row of each cell that is merged with those below it."""

    def at(self, number: int, column: int = 0) -> Source:
        return Source(self.file, number) if self.name is None else self.cell(number, column)

    def cell(self, number: int, column: int) -> Source:
        """`book.xlsx:Orders!C4`, or with line and column `book.csv:4:3`."""
        if self.name is None:
            return Source(self.file, number, f"{number}:{column + 1}")
        return Source(self.file, number, f"{self.name}!{_letters(column)}{number}")

    def below(self, is_header: Callable[[list[str]], bool]) -> "Table | None":
        """The table under the first row whose headings pass the test."""
        for position, (number, cells) in enumerate(self.rows[:ROWS_ABOVE_A_HEADER]):
            # Beside `start`, the title `start (agreed)` is somebody's own.
            plain = {heading(cell) for cell in cells if "(" not in cell}
            titles = [
                fold(cell) if "(" in cell and heading(cell) in plain else heading(cell) for cell in cells
            ]
            if is_header(titles):
                return Table(self, number, titles, self.rows[position + 1 :])
        return None


@cache
def _letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + last)


def heading(text: str) -> str:
    """`Start_At (local)` is `start at`."""
    return fold(re.sub(r"\(.*", "", text).replace("_", " "))


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header_number: int
    titles: list[str]
    rows: list[tuple[int, list[str]]]

    def records(self, wanted: Mapping[str, str]) -> Iterator["Record"]:
        """`wanted` gives the key of each title that matters. Rows with nothing under these are skipped."""
        columns: dict[str, int] = {}
        for column, title in enumerate(self.titles):
            if title in wanted and columns.setdefault(wanted[title], column) != column:
                place = self.sheet.at(self.header_number, column)
                raise InputError(
                    place.says(f'the column "{wanted[title]}" stands twice. Rename one of them.')
                )
        for number, cells in self.rows:
            if any(cells[column].strip() for column in columns.values() if column < len(cells)):
                yield Record(self.sheet, number, cells, columns)


@dataclass(frozen=True)
class Record:
    sheet: Sheet
    number: int
    cells: list[str]
    columns: Mapping[str, int]

    def __getitem__(self, key: str) -> str:
        column = self.columns.get(key, len(self.cells))
        text = self.cells[column].strip() if column < len(self.cells) else ""
        if text == UNCALCULATED:
            raise self.fault(key, SAVE_TO_CALCULATE)
        return text

    def at(self, key: str) -> Source:
        return self.sheet.at(self.number, self.columns.get(key, 0))

    def fault(self, key: str, text: str) -> InputError:
        return InputError(self.at(key).says(text))


def csv_table(text: str, file: str, is_header: Callable[[list[str]], bool]) -> Table | None:
    """The separator is the one that gives a header."""
    beginning = "".join(io.StringIO(text).readlines(100_000))
    separator = next((each for each in SEPARATORS if csv_sheet(beginning, file, each).below(is_header)), None)
    return csv_sheet(text, file, separator).below(is_header) if separator else None


def csv_sheet(text: str, file: str, separator: str, closed: bool = False) -> Sheet:
    """A first line such as `sep=;` beats `separator`. If `closed`, a quote may not swallow the last rows."""
    if stated := re.match(r'"?sep=([^\w\n"])"?[,;\t ]*(?=\n)', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    # The empty line at the end is a row of its own, unless a quote is still open.
    lines = io.StringIO(text.replace("\0", " ") + "\n\n")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows, number, last, cells = [], 1, 1, []
    # The limit holds for the whole program, so it is put back.
    usual_limit = csv.field_size_limit(len(text) + 3)
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                rows.append((number, cells))
            last, number = number, reader.line_num + 1
    except csv.Error as error:
        message = f"this is not valid CSV: {error}. Look for a quote that is never closed."
        raise InputError(Source(file, number).says(message)) from None
    finally:
        csv.field_size_limit(usual_limit)
    if cells and (closed or len(cells[-1]) > usual_limit):
        raise InputError(Source(file, last).says("a quote in this row is never closed. Close or remove it."))
    return Sheet(file, None, rows, separator)


def read_workbook(data: bytes, file: str) -> list[Sheet]:
    try:
        parts = _unpacked(data, file)
        repacked = io.BytesIO()
        with zipfile.ZipFile(repacked, "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, part)
        sheets = _sheets(repacked, parts, file, values=True)
        if any(_lacks_values(part) for name, part in parts.items() if "sheets/" in name):
            return list(map(_with_gaps_marked, sheets, _sheets(repacked, parts, file, values=False)))
    except InputError:
        raise
    except Exception as error:  # A damaged workbook makes zipfile and openpyxl raise nearly anything.
        raise InputError(
            f"{file}: this workbook is damaged ({str(error)[:80]}). Open it in a "
            "spreadsheet, and save it again."
        ) from None
    return sheets


def _unpacked(data: bytes, file: str) -> dict[str, bytes]:
    """No part is unpacked beyond the size that it declares."""
    parts = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MOST_FILE_BYTES:
            limit = f"{MOST_FILE_BYTES // 10**6} MB"
            raise InputError(
                f"{file}: unpacked, this workbook is larger than the limit of "
                f"{limit}. Remove what is not needed."
            )
        for part in archive.infolist():
            with archive.open(part) as stream:
                parts[part.filename] = stream.read(part.file_size + 1)
    marks = ["<!ENTITY".encode(encoding) for encoding in ("ascii", "utf-16-le")]
    if any(mark in part for part in parts.values() for mark in marks):
        raise InputError(
            f"{file}: entity declarations are refused, because they can do harm. Save it from a spreadsheet."
        )
    if sum(part.count(b"<") for part in parts.values()) > 4 * MOST_CELLS:
        raise _too_many_cells(file)
    return parts


def _lacks_values(sheet: bytes) -> bool:
    """Whether some formula has no result. The empty text is one, in a cell of the type `str`."""
    return any(
        b't="str"' not in sheet[sheet.rfind(b"<", 0, found.start()) : found.start()]
        for found in _FORMULA_WITHOUT_VALUE.finditer(sheet)
    )


def _too_many_cells(file: str) -> InputError:
    return InputError(
        f"{file}: this workbook passes the limit of {MOST_CELLS:,} cells. Remove what is not needed."
    )


def _sheets(data: io.BytesIO, parts: Mapping[str, bytes], file: str, values: bool) -> list[Sheet]:
    """Without `values`, formulas are given instead of their results."""
    from openpyxl import load_workbook
    from openpyxl.utils import column_index_from_string

    sheets, count = [], 0
    with warnings.catch_warnings(action="ignore"):
        for worksheet in load_workbook(data, read_only=True, data_only=values, keep_links=False).worksheets:
            # Many programs state the size of a sheet wrongly.
            worksheet.reset_dimensions()
            # openpyxl tells of merged cells only in its slow mode.
            merged = [
                (column_index_from_string(letters.decode()) - 1, int(first), int(last))
                for letters, first, last in _MERGED.findall(parts[worksheet._worksheet_path])
                if first != last
            ]
            sheets.append(sheet := Sheet(file, worksheet.title, [], merged=merged))
            for number, cells in enumerate(worksheet.iter_rows(), 1):
                if (count := count + max(1, len(cells))) > MOST_CELLS:
                    raise _too_many_cells(file)
                texts = [_text(cell, sheet.decimals) for cell in cells]
                if any(map(str.strip, texts)):
                    sheet.rows.append((number, texts))
    return sheets


def _with_gaps_marked(values: Sheet, formulas: Sheet) -> Sheet:
    known = dict(values.rows)
    rows = [
        (
            number,
            [
                value or (UNCALCULATED if formula.startswith("=") else "")
                for formula, value in zip(cells, known.get(number) or [""] * len(cells), strict=True)
            ],
        )
        for number, cells in formulas.rows
    ]
    return replace(values, rows=rows)


def _text(cell: Any, decimals: set[str]) -> str:
    """The text of a number with decimals is also added to `decimals`."""
    value = cell.value
    if isinstance(value, str):
        return value
    if value is None:
        # A formula whose result is the empty text has been calculated.
        return " " if cell.data_type == "str" else ""
    if isinstance(value, datetime) and value < _FIRST_REAL_DATE:
        # More than 24 hours, in a cell that shows a time of day.
        value -= datetime(1899, 12, 31)
    if isinstance(value, datetime):
        moment = (value + timedelta(seconds=0.5)).replace(microsecond=0) if value.microsecond else value
        plain_day = moment.time() == time() and "h" not in cell.number_format.lower()
        return (moment.date() if plain_day else moment).isoformat()
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    if isinstance(value, float):
        decimals.add(text := number_text(value))
        return text
    if type(value) is int and value > 0 and not (shown := cell.number_format).strip("0"):
        # The format 0000 shows the number 17 as 0017.
        return str(value).zfill(len(shown))
    return str(value)


def number_text(value: float) -> str:
    """17.0 is `17`, and the noise of binary fractions is gone."""
    return f"{value:.10f}".rstrip("0").rstrip(".")
