"""An iCalendar file (RFC 5545) with an event for each stretch of work, changeover and rest."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta

from bpmsched.exporters.calendar.events import events_of, interlude_events
from bpmsched.exporters.caps import cap_texts
from bpmsched.exporters.notes import rule_notes
from bpmsched.exporters.words import case_names, dated, labels, resource_names, title
from bpmsched.model.changes import Withdrawal
from bpmsched.model.messages import Source
from bpmsched.model.names import Directory
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

_MOST_OCTETS = 75
_FIRST_REVISION = datetime(2025, 1, 1, tzinfo=UTC)
# A calendar must have a component, even that of somebody without work.
_NO_EVENTS = (
    "BEGIN:VTIMEZONE",
    "TZID:UTC",
    "BEGIN:STANDARD",
    "DTSTART:19700101T000000",
    "TZOFFSETFROM:+0000",
    "TZOFFSETTO:+0000",
    "END:STANDARD",
    "END:VTIMEZONE",
)


def owners(problem: Problem, reference: str, plan: Plan | None) -> set[str]:
    """The resource with this id or name, or all the units of one with a count.

    Somebody who has left still has events to be cancelled, so those whom the plan names count too.
    """
    names = {resource.id: resource.name or resource.id for resource in problem.resources}
    if plan:
        teams = [entry.resources for entry in plan.activities] + [each.resources for each in _withdrawn(plan)]
        names |= {key: key for team in teams for key in team if key not in names}
    directory: Directory[set[str]] = Directory("resource")
    groups: dict[str, set[str]] = {}
    for key, name in names.items():
        directory.add({key}, key, name)
        if (unit := re.fullmatch(r"(.+)#\d+", key)) is not None:
            groups.setdefault(unit[1], set()).add(key)
            directory.add(groups[unit[1]], unit[1], name.rpartition("#")[0] or unit[1])
    return directory.find(reference, Source("--calendar-of"))


def render(plan: Plan, problem: Problem, calendar_of: str | None = None) -> bytes:
    name = f"{title(problem)}: {calendar_of}" if calendar_of else title(problem)
    events = list(_events(plan, problem, owners(problem, calendar_of, plan) if calendar_of else None))
    lines = [
        "BEGIN:VCALENDAR",
        "VERSION:2.0",
        "PRODID:-//bpmsched//plan//EN",
        f"X-WR-CALNAME:{_text(name)}",
        *(events or _NO_EVENTS),
        "END:VCALENDAR",
    ]
    return b"".join(map(_folded, lines))


def _withdrawn(plan: Plan) -> tuple[Withdrawal, ...]:
    return plan.changes.withdrawn if plan.changes else ()


def _events(plan: Plan, problem: Problem, wanted: set[str] | None) -> Iterator[str]:
    clock, names, cases, now = dated(plan), resource_names(problem), case_names(problem), datetime.now(UTC)
    # A calendar takes a new version of an event only if its number is higher. The seconds see to that for
    # an edited plan, and the revision for a replanning within the same second.
    sequence = (now - _FIRST_REVISION) // timedelta(seconds=1) + plan.revision
    version = f"DTSTAMP:{_utc(now)}", f"SEQUENCE:{sequence}"

    def event(uid: str, start: int, end: int, summary: str, details: list[str]) -> list[str]:
        times = f"DTSTART:{_utc(clock.at(start))}", f"DTEND:{_utc(clock.at(end))}"
        lines = [f"UID:{_text(uid)}", *version, *times, f"SUMMARY:{_text(summary)}", *details]
        return ["BEGIN:VEVENT", *lines, "END:VEVENT"]

    caps = {key: f"{names[key]} works up to {text}." for key, text in cap_texts(plan, problem).items()}

    def details(team: Sequence[str], case: str = "", notes: Sequence[str] = ()) -> list[str]:
        who = [names.get(resource, resource) for resource in team]
        lines = [case, ", ".join(who), *notes, *(caps.get(resource) for resource in team)]
        about = "\n".join(filter(None, lines))
        return [f"DESCRIPTION:{_text(about)}", *(f"RESOURCES:{_text(name)}" for name in who)]

    written = set()
    for entry, label, note in zip(
        plan.activities, labels(plan, problem), rule_notes(plan, problem), strict=True
    ):
        if wanted is None or not wanted.isdisjoint(entry.resources):
            option = entry.option and f"Option: {entry.option}"
            about = details(entry.resources, cases[entry.process, entry.instance], [option, note])
            for uid, start, end in events_of(entry):
                written.add(uid)
                yield from event(uid, start, end, label, about)
    for uid, resource, (start, end, _, label, _) in interlude_events(plan):
        if wanted is None or resource in wanted:
            written.add(uid)
            yield from event(
                uid, start, end, f"{label}: {names.get(resource, resource)}", details([resource])
            )
    for gone in _withdrawn(plan):
        if gone.uid not in written and (wanted is None or not wanted.isdisjoint(gone.resources)):
            yield from event(gone.uid, gone.start, gone.end, gone.summary, ["STATUS:CANCELLED"])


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
