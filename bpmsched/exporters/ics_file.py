"""An iCalendar file (RFC 5545) with an event for each stretch of work."""

import json
import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from hashlib import sha256

from bpmsched.exporters.words import case_names, dated, labels, resource_names, title
from bpmsched.model.messages import Source
from bpmsched.model.names import Directory
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

_MOST_OCTETS = 75
# A calendar takes a new version of an event only if its number is higher, so the number counts seconds.
_FIRST_REVISION = datetime(2025, 1, 1, tzinfo=UTC)


def owners(problem: Problem, reference: str) -> set[str]:
    """The resource with this id or name, or all the units of one with a count."""
    directory: Directory[set[str]] = Directory("resource")
    groups: dict[str, set[str]] = {}
    for resource in problem.resources:
        directory.add({resource.id}, resource.id, resource.name or resource.id)
        if (unit := re.fullmatch(r"(.+)#\d+", resource.id)) is not None:
            groups.setdefault(unit[1], set()).add(resource.id)
            directory.add(groups[unit[1]], unit[1], resource.name.rpartition("#")[0] or unit[1])
    return directory.find(reference, Source("--calendar-of"))


def render(plan: Plan, problem: Problem, calendar_of: str | None = None) -> bytes:
    name = f"{title(problem)}: {calendar_of}" if calendar_of else title(problem)
    lines = [
        "BEGIN:VCALENDAR",
        "VERSION:2.0",
        "PRODID:-//bpmsched//plan//EN",
        f"X-WR-CALNAME:{_text(name)}",
        *_events(plan, problem, owners(problem, calendar_of) if calendar_of else None),
        "END:VCALENDAR",
    ]
    return b"".join(map(_folded, lines))


def _events(plan: Plan, problem: Problem, wanted: set[str] | None) -> Iterator[str]:
    clock, names, cases = dated(plan), resource_names(problem), case_names(problem)
    processes, now = {process.id: process for process in problem.processes}, datetime.now(UTC)
    version = f"DTSTAMP:{_utc(now)}", f"SEQUENCE:{(now - _FIRST_REVISION) // timedelta(seconds=1)}"
    for entry, label in zip(plan.activities, labels(plan, problem), strict=True):
        if wanted is not None and wanted.isdisjoint(entry.resources):
            continue
        who = [names.get(resource, resource) for resource in entry.resources]
        about = "\n".join(filter(None, [cases[entry.process, entry.instance], ", ".join(who)]))
        named = processes[entry.process].named_case(entry.instance)
        case = named.name if named else entry.instance
        for number, (start, end) in enumerate(entry.working, 1):
            # Nothing that replanning changes goes into the id, so a calendar moves the event.
            key = json.dumps([entry.process, case, entry.activity, entry.occurrence, number])
            yield "BEGIN:VEVENT"
            yield f"UID:{sha256(key.encode()).hexdigest()[:32]}@bpmsched"
            yield from version
            yield f"DTSTART:{_utc(clock.at(start))}"
            yield f"DTEND:{_utc(clock.at(end))}"
            yield f"SUMMARY:{_text(label)}"
            yield f"DESCRIPTION:{_text(about)}"
            yield from (f"RESOURCES:{_text(name)}" for name in who)
            yield "END:VEVENT"


def _utc(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y%m%dT%H%M%SZ")


def _text(text: str) -> str:
    escaped = re.sub(r"\r\n?|\n", r"\\n", re.sub(r"([\\;,])", r"\\\1", text))
    return re.sub(r"[\x00-\x1f\x7f]", " ", escaped)


def _folded(line: str) -> bytes:
    data, parts = line.encode(errors="replace"), []
    while len(data) > _MOST_OCTETS:
        # A line must not break inside a character.
        cut = next(at for at in range(_MOST_OCTETS, 0, -1) if data[at] & 0xC0 != 0x80)
        parts.append(data[:cut])
        data = b" " + data[cut:]
    return b"\r\n".join([*parts, data, b""])
