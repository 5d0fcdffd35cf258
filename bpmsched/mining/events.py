"""Reads the events of a log: XES or CSV, and either of them gzipped."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, date, datetime
from functools import cache
from pathlib import Path
from typing import NamedTuple

from bpmsched.importers.dates import DAY_OR_MONTH, cell_dates, midnight, parse_time_of_day
from bpmsched.importers.logs import unpacked, xes_events
from bpmsched.importers.tables import csv_table
from bpmsched.importers.text import decode_text, read_bytes
from bpmsched.importers.xml import root_tag
from bpmsched.model.cells import unguarded
from bpmsched.model.limits import MOST_LOG_BYTES
from bpmsched.model.messages import Assumption, InputError, Source
from bpmsched.model.names import tidy

# The usual titles of each column, without spaces and punctuation, and the clearest first.
_TITLES = {
    "case": "caseconceptname caseid case traceid trace casenumber processinstance instance",
    "activity": "conceptname activityname activity taskname task event name",
    "time": "completetimestamp endtimestamp endtime endat completetime completiontime complete completed end "
    "enddate timetimestamp timestamp time datetime date",
    "start": "starttimestamp starttime startat started start startdate timetimestamp timestamp",
    "time day": "enddate completedate date",
    "start day": "startdate",
    "resource": "orgresource resource resources performer originator user employee worker person",
    "transition": "lifecycletransition lifecycle transition eventtype",
    "role": "orgrole role orggroup group",
}
_XES_KEYS = {
    "activity": "concept:name",
    "time": "time:timestamp",
    "start": "start_timestamp",
    "resource": "org:resource",
    "transition": "lifecycle:transition",
    "role": "org:role",
    "instance": "concept:instance",
}
_ISO = re.compile(r"2\d{3}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?")


class Event(NamedTuple):
    case: str
    activity: str
    time: datetime
    start: datetime | None
    """Some logs give the start in the same row."""
    resource: str
    transition: str
    role: str
    instance: str


_Fields = tuple[Source, dict[str, str]]


def read_events(path: Path, notes: list[Assumption], expected: Iterable[str] = ()) -> list[Event]:
    """`expected` names tell a legacy code page."""
    file = str(path)
    text = decode_text(unpacked(read_bytes(path, MOST_LOG_BYTES), file), file, notes, expected)
    rows, incomplete = [], []
    for source, fields in _xes_rows(text, file) if text.lstrip().startswith("<") else _csv_rows(text, file):
        if all(fields.get(key) for key in ("case", "activity", "time")):
            rows.append((source, fields))
        else:
            incomplete.append(source)
    if not rows:
        raise InputError(
            f"{file}: no event has a case, an activity and a time. Export the log with all three."
        )
    notes += [
        Assumption("An event lacks its case, activity or time, so it is not used", str(source))
        for source in incomplete
    ]
    times, tidied = _times(rows), cache(tidy)
    return [
        Event(
            fields["case"],
            tidied(fields["activity"]),
            times[fields["time"]],
            times.get(fields.get("start", "")),
            tidied(fields.get("resource")),
            fields.get("transition", "").strip().lower() or "complete",
            tidied(fields.get("role")),
            fields.get("instance", ""),
        )
        for _, fields in rows
    ]


def _xes_rows(text: str, file: str) -> Iterator[_Fields]:
    if (root := root_tag(text)[0]) != "log":
        raise InputError(
            f"{file}: this XML starts with <{root}>, so it is no XES event log. Pass XES or CSV after --log."
        )
    names: dict[int, str] = {}
    taken: set[str] = set()
    for event in xes_events(text, file):
        if (number := event.trace_number) not in names:
            name = event.trace_attributes.get("concept:name") or str(number)
            names[number] = f"{name} ({number})" if name in taken else name
            taken.add(name)
        fields = {key: event.attributes[name] for key, name in _XES_KEYS.items() if name in event.attributes}
        yield event.source, {"case": names[event.trace_number], **fields}


def _csv_rows(text: str, file: str) -> Iterator[_Fields]:
    table = csv_table(
        text, file, lambda titles: {"case", "activity", "time"} <= set(_columns(titles).values())
    )
    if table is None:
        raise InputError(
            f"{file}: no row has titles for the case, the activity and the time. Call these columns case, "
            "activity and timestamp, and any others start and resource."
        )
    columns = _columns(table.titles)
    has_days = not {"time day", "start day"}.isdisjoint(columns.values())
    for record in table.records(columns):
        fields = {key: unguarded(record[key]) for key in columns.values()}
        for key in ("time", "start"):
            # The day may have a column of its own.
            if has_days and parse_time_of_day(fields.get(key, "")) is not None:
                fields[key] = (
                    f"{fields.get(f'{key} day') or fields.get('time day', '')} {fields[key]}".strip()
                )
        yield record.at(""), fields


def _columns(titles: list[str]) -> dict[str, str]:
    """What each title that is used stands for."""
    plain = {re.sub(r"\W", "", title): title for title in titles}
    found: dict[str, str] = {}
    for key, names in _TITLES.items():
        if name := next((name for name in names.split() if name in plain), None):
            found[plain.pop(name)] = key
    return found


def _times(rows: list[_Fields]) -> dict[str, datetime]:
    """Each spelling of a time. One order of day and month holds for the whole log, and a time without an
    offset counts as UTC."""
    sources = {
        text: source
        for source, fields in reversed(rows)
        for key in ("time", "start")
        if (text := fields.get(key))
    }
    readings = {text: _readings(text) for text in reversed(sources)}
    orders = [order for order in (0, 1) if all(both[order] for both in readings.values())]
    for text, both in readings.items():
        if len(orders) == 2 and both[0] != both[1]:
            raise InputError(sources[text].says(f'"{text}" {DAY_OR_MONTH}'))
        if not orders and not (both[0] or (both[1] and not all(map(any, readings.values())))):
            raise InputError(
                sources[text].says(
                    f'"{text[:40]}" is not a date in the order of the others. Write 2027-01-04 08:00.'
                )
            )
    return {text: _aware(midnight(moment)) for text, both in readings.items() if (moment := both[orders[0]])}


def _readings(text: str) -> tuple[date | None, date | None]:
    if _ISO.fullmatch(text):
        # Most logs write their times so, and this is ten times as fast.
        with suppress(ValueError):
            moment = datetime.fromisoformat(text)
            return moment, moment
    return cell_dates(text)


def _aware(moment: datetime) -> datetime:
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
