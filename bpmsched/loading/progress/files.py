"""Makes one sheet of a progress file, be it CSV, a workbook or an XES log."""

from dataclasses import dataclass

from bpmsched.importers.kinds import wrong_kind
from bpmsched.importers.logs import unpacked, xes_events
from bpmsched.importers.spreadsheets.finding import sheet_in
from bpmsched.importers.tables import Sheet
from bpmsched.importers.text import decode_text, is_workbook
from bpmsched.importers.xml import parse_xml, root_tag
from bpmsched.loading.progress.titles import kinds_of, wanted_table
from bpmsched.model.messages import Assumption, InputError, Source
from bpmsched.model.problem import Document, Problem

_OF_A_TRACE = {"concept:name": "case", "process": "process"}


@dataclass(frozen=True)
class _Log(Sheet):
    """Each event is a row, under the number of its line."""

    def cell(self, number: int, column: int) -> Source:
        return Source(self.file, number)


def progress_sheet(document: Document, problem: Problem, assumptions: list[Assumption]) -> Sheet:
    data, file, words = unpacked(document.data, document.path), document.path, problem.spellings()
    text = "" if is_workbook(data) else decode_text(data, file, assumptions, words)
    if text.lstrip().startswith("{"):
        raise InputError(f"{file}: this is JSON, not a table or an XES log. If it is a plan, use --from.")
    if not text.lstrip().startswith("<"):
        return sheet_in(data, file, wanted_table(words), assumptions)
    if root_tag(text)[0] != "log":
        raise wrong_kind(parse_xml(data, file, []), file, "progress", "Pass a table or an XES log")
    return _log_sheet(text, file)


def _log_sheet(text: str, file: str) -> Sheet:
    """It has a column for each attribute whose key would be understood as a title."""
    events = []
    for event in xes_events(text, file):
        cells = {title: event.trace_attributes.get(key, "") for key, title in _OF_A_TRACE.items()}
        cells.update(
            (key, value)
            for key, value in event.attributes.items()
            if not cells.get(key) and kinds_of(key).keys() - {"case", "day"}
        )
        events.append((event.source.line or 1, cells))
    if not events:
        return _Log(file, None, [])
    titles = list(dict.fromkeys(title for _, cells in events for title in cells))
    rows = [(line, [cells.get(title, "") for title in titles]) for line, cells in events]
    return _Log(file, None, [(rows[0][0], titles), *rows])
