"""BPSim's calendars, which are written in iCalendar, and the hours that follow from several of them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo

from bpmsched.importers import draft
from bpmsched.importers.dates import midnight
from bpmsched.importers.simulation.values import Values
from bpmsched.importers.xml import Element, attribute, source_of
from bpmsched.model.calendars import Interval, outside
from bpmsched.model.messages import NOWHERE, Assumption, InputError, Source

_SECOND = timedelta(seconds=1)
_EVENT = re.compile(r"^BEGIN:VEVENT$.*?^END:VEVENT$", re.S | re.M)
_ZONE = re.compile(r"^BEGIN:VTIMEZONE$.*?^END:VTIMEZONE$", re.S | re.M)
# icalendar and dateutil raise all of these on damaged text.
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, AssertionError, OSError)


@dataclass(frozen=True)
class Hours:
    id: str
    periods: draft.Periods
    ends: bool = False
    """Some of its events stop recurring."""
    source: Source = NOWHERE


def other_hours(key: str, hours: Sequence[Hours]) -> Hours:
    def periods(first: datetime, length: int) -> list[Interval]:
        return outside((period for each in hours for period in each.periods(first, length)), length)

    return replace(hours[0], id=key, periods=periods, ends=False)


def common_hours(key: str, hours: Sequence[Hours]) -> Hours:
    common = other_hours(key, [other_hours(key, [each]) for each in hours])
    return replace(common, ends=any(each.ends for each in hours))


class Calendars:
    """Reads each calendar when it is first asked for."""

    def __init__(self, elements: dict[str, Element], file: str, settings: draft.Settings) -> None:
        self._elements, self._file, self._settings = elements, file, settings
        self._read: dict[str, Hours | None] = {}
        self._has_start = settings.start is not None

    def hours(self, key: str, source: Source) -> Hours | None:
        """None if it is missing or cannot be read, which a warning says."""
        if key not in self._read:
            self._read[key] = None
            named = (each for each in self._elements.values() if attribute(each, "name") == key)
            element = self._elements[key] if key in self._elements else next(named, None)
            try:
                if element is None:
                    raise ValueError("it is missing")
                source = source_of(element, self._file)
                self._read[key] = self._hours(key, "".join(map(str, element.itertext())), source)
            except _DAMAGE as error:
                name = attribute(element, "name") or key
                Values(self._settings.assumptions).unreadable(f"the calendar {name}", str(error)[:80], source)
        return self._read[key]

    def add(self, hours: Hours) -> str:
        """Makes it a calendar of the problem, and gives its id."""
        if all(calendar.id != hours.id for calendar in self._settings.calendars):
            self._settings.calendars.append(
                draft.CalendarDraft(hours.id, source=hours.source, periods=hours.periods, ends=hours.ends)
            )
        return hours.id

    def _hours(self, key: str, text: str, source: Source) -> Hours:
        import icalendar
        import recurring_ical_events

        calendar = icalendar.Calendar.from_ical(_repaired(text).encode())
        events = calendar.walk("VEVENT")
        starts = [_checked_start(event) for event in events]
        query = recurring_ical_events.of(calendar)
        ends = not all(_recurs_for_good(event) for event in events)
        self._set_clock(starts, ends, source)

        @cache
        def periods(first: datetime, length: int) -> list[Interval]:
            def since_first(moment: date) -> int:
                time = midnight(moment)
                local = time.astimezone(first.tzinfo) if time.tzinfo else time
                return (local.replace(tzinfo=None) - first.replace(tzinfo=None)) // _SECOND

            try:
                return [
                    (since_first(each["DTSTART"].dt), since_first(each["DTEND"].dt))
                    for each in query.between(first, first + length * _SECOND)
                    if each.get("STATUS") != "CANCELLED"
                ]
            except _DAMAGE as error:
                message = f'the calendar "{key}" cannot be followed: {error}. Mend its events.'
                raise InputError(source.says(message)) from None

        return Hours(key, periods, ends, source)

    def _set_clock(self, starts: list[datetime], ends: bool, source: Source) -> None:
        settings = self._settings
        zones = [start.tzinfo.key for start in starts if isinstance(start.tzinfo, ZoneInfo)]
        if zones and zones[0] != "UTC" and not settings.zone:
            settings.zone = zones[0], source
        if ends and not self._has_start:
            days = [start.date() for start in starts]
            settings.start = min([*days, settings.start] if settings.start else days)
            text = "The scenario has no start, so the plan starts with the first calendar that ends"
            settings.assumptions.append(Assumption(text, source=source))


def _repaired(text: str) -> str:
    """Tools indent the lines with the XML around them, leave out ids, and put RRULE after its event."""
    text = re.sub(r"(?m)^[ \t]+(?=[A-Z][A-Z-]+[:;])|[ \t\r]+$", "", text.strip())
    zones, rest = _ZONE.findall(text), _ZONE.sub("", text)
    events = _EVENT.findall(rest)
    if not events:
        raise ValueError("it has no event")
    stray = re.findall(r"(?m)^RRULE:.*$", _EVENT.sub("", rest))
    lines = ["BEGIN:VCALENDAR", *re.findall(r"(?m)^X-WR-TIMEZONE:.*$", rest), *zones]
    for number, event in enumerate(events):
        own = event.split("\n")
        if "RRULE" not in event:
            own[1:1] = stray[number : number + 1] or stray[:1]
        # Events with one id would replace each other, which is only meant if they say so.
        if "RECURRENCE-ID" not in text:
            own = [own[0], f"UID:{number}", *(line for line in own[1:] if not line.startswith("UID"))]
        lines += own
    return "\n".join([*lines, "END:VCALENDAR"])


def _rules(event: Any) -> list[Any]:
    rules = event.get("RRULE", [])
    return rules if isinstance(rules, list) else [rules]


def _checked_start(event: Any) -> datetime:
    """Refuses what would be misread, or would take minutes to expand."""
    if event.errors:
        raise ValueError(f"its {event.errors[0][0] or 'text'} is damaged")
    if "DTSTART" not in event:
        raise ValueError("an event has no DTSTART")
    start = midnight(event.start)
    if "TZID" in event["DTSTART"].params and not start.tzinfo:
        raise ValueError("its time zone is unknown")
    if not 1900 < start.year < 9000 or event.end <= event.start:
        raise ValueError("an event has no length, or its year is out of range")
    for rule in _rules(event):
        is_rare = rule.get("FREQ", [""])[0] in ("DAILY", "WEEKLY", "MONTHLY", "YEARLY")
        times = len(rule.get("BYHOUR", [0])) * len(rule.get("BYMINUTE", [0])) * len(rule.get("BYSECOND", [0]))
        if not is_rare or times > 24 or rule.get("INTERVAL", [1])[0] < 1:
            raise ValueError("an event must recur daily, weekly, monthly or yearly")
        if "BYSETPOS" in rule and rule["FREQ"][0] in ("DAILY", "WEEKLY"):
            raise ValueError("BYSETPOS is read only in a monthly or yearly rule")
    return start


def _recurs_for_good(event: Any) -> bool:
    if "RECURRENCE-ID" in event:
        return True
    return any("COUNT" not in rule and "UNTIL" not in rule for rule in _rules(event))
