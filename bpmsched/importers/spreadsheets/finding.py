"""Finds the table in a file: its sheet, its separator, and its header below any title."""

import io
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from bpmsched.importers.tables import ROWS_ABOVE_A_HEADER, SEPARATORS, Sheet, csv_sheet, read_workbook
from bpmsched.importers.text import decode_text, is_workbook
from bpmsched.model.messages import Assumption, InputError, Source
from bpmsched.model.names import fold

_LETTERS_TO_TRY = 20_000


@dataclass(frozen=True)
class Wanted:
    """What tells the table from all else in its file."""

    sheet: str
    """The name of the sheet that is taken if the workbook has it."""
    is_key: Callable[[str], bool]
    """Whether a title is that of the column which every row fills."""
    is_known: Callable[[str], bool]
    words: Iterable[str] = ()
    """Those that are likely in it, which tell its code page."""
    other_sheet: str = ""
    """The name of the sheet that is taken otherwise."""


class Header(NamedTuple):
    """Of two headers, the greater is the likelier."""

    has_key: bool
    known: int
    width: int
    position: int
    """Among the rows of its sheet."""


def sheet_in(data: bytes, file: str, wanted: Wanted, assumptions: list[Assumption]) -> Sheet:
    if is_workbook(data):
        return _best_sheet(read_workbook(data, file), file, wanted, assumptions)
    text = decode_text(data, file, assumptions, wanted.words)
    if text.lstrip().startswith(("<", "{", "[{")):
        raise InputError(f"{file}: this is XML or JSON, not a table. Save the table as CSV or XLSX.")
    sheet = csv_sheet(text, file, _separator(text, file, wanted), closed=True)
    if not sheet.rows:
        raise InputError(f"{file}: the file is empty. Save the table again.")
    return sheet


def header_of(sheet: Sheet, wanted: Wanted) -> Header:
    """The first row that has the key's title, unless it is only a caption above a fuller header."""
    rows = [[cell for cell in cells if cell.strip()] for _, cells in sheet.rows[:ROWS_ABOVE_A_HEADER]]

    def header_at(position: int, has_key: bool) -> Header:
        return Header(has_key, sum(map(wanted.is_known, rows[position])), len(rows[position]), position)

    keyed = [header_at(position, True) for position, row in enumerate(rows) if any(map(wanted.is_key, row))]
    if not keyed:
        others = (header_at(position, False) for position in range(len(rows)))
        return max(others, key=lambda header: (header.known, header.width), default=Header(False, 0, 0, 0))
    best = keyed[0]
    for header in keyed[1:]:
        if header.width > best.width and (header.known > best.known or best.width == 1):
            best = header
    return best


def _separator(text: str, file: str, wanted: Wanted) -> str:
    beginning = "".join(io.StringIO(text).readlines(_LETTERS_TO_TRY))

    def merit(separator: str) -> tuple[bool, int, int, int]:
        sheet = csv_sheet(beginning, file, separator)
        header = header_of(sheet, wanted)
        # In a table of one column, a comma is part of a name.
        rows = [cells for _, cells in sheet.rows[header.position :]]
        too_wide = sum(len(cells) > len(rows[0]) for cells in rows)
        return header.has_key, header.known, header.width, -too_wide

    return max(SEPARATORS, key=merit)


def _best_sheet(sheets: list[Sheet], file: str, wanted: Wanted, assumptions: list[Assumption]) -> Sheet:
    filled = [sheet for sheet in sheets if sheet.rows]
    if not filled:
        raise InputError(f"{file}: the workbook is empty. Save the table again.")
    for name in filter(None, (wanted.sheet, wanted.other_sheet)):
        for sheet in filled:
            if fold(sheet.name or "") == fold(name):
                return sheet
    headers = [header_of(sheet, wanted) for sheet in filled]
    best, _ = max(zip(filled, headers, strict=True), key=lambda pair: (pair[1].has_key, pair[1].known))
    for sheet, header in zip(filled, headers, strict=True):
        if header.has_key and sheet is not best:
            text = (
                f'Only the sheet "{best.name}" is read, unless you call another one {wanted.sheet}. Not read'
            )
            assumptions.append(Assumption(text, sheet.name or "", Source(file)))
    return best
