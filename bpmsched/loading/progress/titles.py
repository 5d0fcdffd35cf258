"""Decides which column of a progress table says what."""

import re
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from functools import lru_cache, partial

from bpmsched.importers.cases.titles import plain_title, usual_kind, without_unit
from bpmsched.importers.spreadsheets.columns import (
    Column,
    Findings,
    columns_under,
    says_nothing,
    split_title,
    without_totals,
)
from bpmsched.importers.spreadsheets.finding import Wanted, header_of
from bpmsched.importers.tables import Sheet
from bpmsched.model.messages import InputError, listing
from bpmsched.model.names import fold, tidy


def _with_endings(words: str, endings: str) -> str:
    return "|".join(f"{word} {ending}" for word in words.split("|") for ending in endings.split("|"))


_OF_A_TIME = "|at|time|timestamp|date time|on|zeit|um|am|date|datum"
# The earlier title wins where a table has several of one kind.
_TITLES = {
    "activity": "activity|concept name|"
    + _with_endings("activity|task|step|operation|work step|process step|event", "|name|id")
    + "|aktivität|arbeitsgang|arbeitsschritt|schritt|tätigkeit|aufgabe|vorgang|name",
    "start": _with_endings("start|started|begin|began|begun|beginn|gestartet|begonnen|anfang", _OF_A_TIME)
    + "|from|von",
    "end": _with_endings(
        "end|ended|finish|finished|complete|completed|completion|done|stop|ende|beendet|fertig", _OF_A_TIME
    )
    + "|to|until|bis",
    "time": "time timestamp|timestamp|time|date time|zeitstempel|zeitpunkt|zeit",
    "day": "date|day|datum|tag",
    "resource": "resource|resources|org resource|resource name|resource id|who|done by|by|performed by|"
    "performer|team|staff|person|people|employee|worker|operator|assignee|user|originator|ressource|"
    "ressourcen|mitarbeiter|bearbeiter|wer|machine|equipment|room|maschine|raum",
    "remaining": "remaining|remaining time|time remaining|remaining duration|remaining work|time left|left|"
    "restzeit|restdauer|verbleibend",
    "option": "option|option id",
    "lifecycle": "lifecycle transition|lifecycle|transition|event type",
    "occurrence": "concept instance|occurrence",
}
_RANKS = {
    kind: {plain_title(title): rank for rank, title in reversed(list(enumerate(titles.split("|"))))}
    for kind, titles in _TITLES.items()
}
_REAL = re.compile(r"^(?:actual|real|ist|tatsächliche[rs]?)|(?:actual|real|ist)$")
_PLANNED = re.compile(r"plan|soll|scheduled|baseline|expected|estimated")
_CELLS_TO_TRY = 200
_OF_A_PLAN = {"instance", "occurrence", "critical"}


Knows = Callable[[str, str], bool]
"""Whether a cell, the second argument, names a "case", an "activity" or a "resource" of the problem."""


class Columns(dict[str, Column]):
    """By kind. `start day` and `end day` give the day where the start or end is only a time of day."""

    teams: Sequence[Column] = ()
    """All that name resources, such as one for the person and one for the machine."""

    def text(self, kind: str, row: int) -> str:
        cell = self[kind].cells[row] if kind in self else ""
        return "" if says_nothing(cell) else cell


@lru_cache(maxsize=4096)
def kinds_of(title: str) -> dict[str, int]:
    """What a title can mean, each with its rank. The rank of a real time or team is negative."""
    name, remark = split_title(without_unit(title.strip())[0])
    kinds = {}
    if (usual := usual_kind(title.strip())) and usual[0] in ("case", "process"):
        kinds[str(usual[0])] = usual[1]
    if _PLANNED.search(fold(remark)):
        return kinds
    plain = plain_title(name)
    if plain in _RANKS["remaining"] and fold(remark) not in ("", "units"):
        # `remaining (pieces)` is no length of time.
        return kinds
    for kind, ranks in _RANKS.items():
        if kind in ("start", "end", "resource") and (
            _REAL.search(fold(remark)) or (plain not in ranks and _REAL.search(plain))
        ):
            if (rank := ranks.get(_REAL.sub("", plain))) is not None:
                kinds[kind] = rank - len(_TITLES[kind])
        elif plain in ranks:
            kinds[kind] = ranks[plain]
    return kinds


def wanted_table(words: Iterable[str] = ()) -> Wanted:
    def is_key(title: str) -> bool:
        return "activity" in kinds_of(title)

    return Wanted("Progress", is_key, lambda title: bool(kinds_of(title)), words, other_sheet="Plan")


def progress_columns(sheet: Sheet, knows: Knows, findings: Findings) -> Columns:
    header = header_of(sheet, wanted_table())
    found = columns_under(sheet, header.position, findings)
    if key := next(iter(_ranked(found, "case") or _ranked(found, "activity")), None):
        found = without_totals(found, key, findings)
    is_plan = {fold(column.title) for column in found} >= _OF_A_PLAN
    columns = Columns()
    for kind in (
        "case",
        "activity",
        "process",
        "remaining",
        "option",
        "lifecycle",
        "occurrence",
        "time",
        "day",
    ):
        rivals = _ranked([column for column in found if column not in columns.values()], kind)
        if kind in ("case", "activity") and rivals and fold(rivals[0].title) != "case":
            rivals = [max(rivals, key=partial(_known_cells, kind=kind, knows=knows))]
        if rivals:
            columns[kind] = rivals[0]
    _add_times(columns, found, is_plan)
    teams = _ranked(found, "resource")
    # Beside the column "resource", one such as "user" may only say who typed the row.
    columns.teams = [
        each for each in teams if each is teams[0] or is_real(each) or _known_cells(each, "resource", knows)
    ]
    _check(columns, found, sheet, header.position)
    if is_plan:
        _note_plan(columns, findings)
    else:
        _note_unread(columns, found, findings)
    return columns


def _ranked(columns: Sequence[Column], kind: str) -> list[Column]:
    fitting = [column for column in columns if kind in kinds_of(column.title)]
    return sorted(fitting, key=lambda column: kinds_of(column.title)[kind])


def _known_cells(column: Column, kind: str, knows: Knows) -> int:
    return sum(knows(kind, text) for text in column.values[:_CELLS_TO_TRY])


def is_real(column: Column) -> bool:
    return min(kinds_of(column.title).values()) < 0


def _add_times(columns: Columns, found: Sequence[Column], is_plan: bool) -> None:
    """Where a real start stands beside a plain one, the plain start and end are the planned ones."""
    has_real = {is_real(column) for column in _ranked(found, "start")} == {True, False}
    for edge in ("start", "end"):
        rivals = _ranked(found, edge)
        if is_plan:
            # Its dates hold wherever time 0 is.
            rivals.sort(key=lambda column: (not is_real(column), plain_title(column.title) != f"{edge}at"))
        planned = [column for column in rivals if has_real and not is_real(column)]
        rivals = [column for column in rivals if column not in planned]
        days = [column for column in rivals[1:] if re.search("date|datum", fold(column.title))]
        if rivals:
            columns[edge] = rivals[0]
        if days or (planned and edge == "start"):
            columns[f"{edge} day"] = (days or planned)[0]
    if "day" in columns and not columns.keys() & {"start", "end", "time"}:
        columns["time"] = columns.pop("day")
    if time := columns.pop("time", None):
        columns.setdefault("end", time)
    if day := columns.pop("day", None):
        columns["start day"] = day


def _check(columns: Columns, found: Sequence[Column], sheet: Sheet, header: int) -> None:
    lacking = []
    if "activity" not in columns:
        lacking.append(("names the activities", "activity"))
    if "start" not in columns and "end" not in columns:
        lacking.append(("says when work started", "start"))
    titles = listing((f'"{tidy(column.title)[:40]}"' for column in found), 9)
    place = sheet.cell(sheet.rows[header][0], 0)
    messages = [
        place.says(f'no column {what}. Give one the title "{title}"; the titles are {titles}.')
        for what, title in lacking
    ]
    for column in (*columns.values(), *columns.teams):
        for other in found:
            if other.position > column.position and fold(other.title) == fold(column.title):
                text = f'the column "{other.title}" stands twice. Rename one of them.'
                messages.append(other.source.says(text))
    if messages:
        raise InputError(*messages)


def _note_plan(columns: Columns, findings: Findings) -> None:
    start = columns.get("start") or columns["end"]
    if not is_real(start):
        findings.assume(
            "The progress file is a plan without real times, so its planned times are taken as what "
            "really happened. To start from a plan, use --from. Read as real",
            listing(columns[edge].title for edge in ("start", "end") if edge in columns),
            start.source,
        )
    elif not start.values:
        text = "The progress file is a plan in which no real start is filled in, so nothing has started"
        findings.assume(text, start.sheet.file, start.source)


def _note_unread(columns: Columns, found: Sequence[Column], findings: Findings) -> None:
    """Other columns are the user's own, unless one looks like a slip."""
    lacking = [kind for kind in ("start", "end", "remaining") if kind not in columns]
    lacking += [] if columns.teams else ["resource"]
    for column in found:
        if kinds_of(column.title) or _PLANNED.search(fold(column.title)) or not column.values:
            continue
        for kind in lacking:
            if get_close_matches(plain_title(split_title(column.title)[0]), _RANKS[kind], cutoff=0.8):
                text = "A column of the progress file is not read, since its title is not known"
                findings.assume(text, f'"{column.title}" (did you mean "{kind}"?)', column.source)
    if "end" in lacking and columns["start"].values:
        text = 'The progress file has no column "end", so all its work is still running'
        findings.assume(text, columns["start"].sheet.file, columns["start"].source)
