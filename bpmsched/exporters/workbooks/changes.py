"""The sheets that a replanning adds: one to read, and a hidden one from which the changes are read back."""

import json
from collections.abc import Sequence
from dataclasses import asdict

from bpmsched.exporters.changes.telling import CHANGE_TITLES, ChangeList
from bpmsched.exporters.workbooks.book import Book
from bpmsched.model.changes import RECORD_SHEET, Changes

_LETTERS_TO_A_CELL = 30_000


def add_changes(book: Book, lists: Sequence[ChangeList]) -> None:
    rows = [(own.name, *row) for own in lists for row in own.rows]
    book.table("Changes", ("Resource", *CHANGE_TITLES), rows, most_width=70)


def add_record(book: Book, changes: Changes) -> None:
    fields = asdict(
        changes, dict_factory=lambda pairs: dict(each for each in pairs if each != ("option", ""))
    )
    # White space in a cell would not be read back as it is.
    text = json.dumps(fields, separators=(",", ":")).replace(" ", "\\u0020")
    sheet = book.sheet(RECORD_SHEET)
    sheet.hide()
    for row, first in enumerate(range(0, len(text), _LETTERS_TO_A_CELL)):
        sheet.write_string(row, 0, f"|{text[first : first + _LETTERS_TO_A_CELL]}")
