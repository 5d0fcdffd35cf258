"""The hidden sheets from which `export` and `--from` read what the sheet Plan has no room for."""

import json
from dataclasses import asdict

from bpmsched.exporters.json_file import changeover_fields, rest_fields
from bpmsched.exporters.workbooks.book import Book
from bpmsched.model.changes import RECORD_SHEET
from bpmsched.model.plan import INTERLUDE_SHEET, Plan

_LETTERS_TO_A_CELL = 30_000


def add_records(book: Book, plan: Plan) -> None:
    if plan.changes:
        _add_record(book, RECORD_SHEET, asdict(plan.changes, dict_factory=_without_empty_option))
    if plan.changeovers or plan.rests:
        interludes = {
            "changeovers": [changeover_fields(each, plan) for each in plan.changeovers],
            "rests": [rest_fields(each, plan) for each in plan.rests],
        }
        _add_record(book, INTERLUDE_SHEET, interludes)


def _without_empty_option(fields: list[tuple[str, object]]) -> dict[str, object]:
    return {key: value for key, value in fields if key != "option" or value}


def _add_record(book: Book, name: str, data: object) -> None:
    # White space in a cell would not be read back as it is.
    text = json.dumps(data, separators=(",", ":")).replace(" ", "\\u0020")
    sheet = book.sheet(name)
    sheet.hide()
    for row, first in enumerate(range(0, len(text), _LETTERS_TO_A_CELL)):
        sheet.write_string(row, 0, f"|{text[first : first + _LETTERS_TO_A_CELL]}")
