"""The hidden sheets from which `export`, `compare` and `--from` read what the sheet Plan has no room for."""

import json
from dataclasses import asdict

from bpmsched.exporters.json_file import changeover_fields, clock_fields, rest_fields
from bpmsched.exporters.workbooks.book import Book
from bpmsched.model.changes import RECORD_SHEET
from bpmsched.model.comparison import FIGURE_SHEET, fingerprint, last_ends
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
    _add_record(book, FIGURE_SHEET, _figures(plan))


def _figures(plan: Plan) -> dict[str, object]:
    """The figures of the plan file. `fingerprint` shows `compare` an edit, and `work_end` a final timer."""
    ends = last_ends(plan.activities)
    return {
        "status": plan.status,
        "makespan": plan.makespan,
        "objectives": dict(plan.objectives),
        **clock_fields(plan),
        "cases": [{**vars(case), "work_end": ends.get((case.process, case.case))} for case in plan.cases],
        "digest": plan.digest,
        "fingerprint": fingerprint(plan.activities),
    }


def _without_empty_option(fields: list[tuple[str, object]]) -> dict[str, object]:
    return {key: value for key, value in fields if key != "option" or value}


def _add_record(book: Book, name: str, data: object) -> None:
    # White space in a cell would not be read back as it is.
    text = json.dumps(data, separators=(",", ":")).replace(" ", "\\u0020")
    sheet = book.sheet(name)
    sheet.hide()
    for row, first in enumerate(range(0, len(text), _LETTERS_TO_A_CELL)):
        sheet.write_string(row, 0, f"|{text[first : first + _LETTERS_TO_A_CELL]}")
