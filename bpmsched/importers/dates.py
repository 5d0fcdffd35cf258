"""Dates, weekdays and times of day as people write them."""

import re
from datetime import date, datetime

from bpmsched.model.calendars import Shift

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {
    "daily": "mon-sun",
    "all": "mon-sun",
    "weekdays": "mon-fri",
    "weekend": "sat-sun",
    "weekends": "sat-sun",
}
_DAY = 86400


def parse_date(text: str) -> date | None:
    """A `datetime` if the text has a time of day. `01/02/2027` is not read, since it is ambiguous."""
    text = re.sub(r"^(\d{1,2})\.(\d{1,2})\.(\d{4})", r"\3-\2-\1", text.strip())
    if not (found := re.fullmatch(r"(\d{4})[-/](\d{1,2})[-/](\d{1,2})(?:[Tt ]\s*(\d{1,2})(:.*))?", text)):
        return None
    try:
        day = date(*map(int, found.group(1, 2, 3)))
        moment = datetime.fromisoformat(f"{day}T{int(found[4]):02}{found[5].upper()}") if found[4] else day
    except ValueError:
        return None
    return moment if 1900 < day.year < 9000 else None


def parse_weekdays(text: str) -> list[int] | None:
    """Reads `Mon-Fri`, `Sat, Sunday` or `Fri-Mon`."""
    days: list[int] = []
    for part in re.findall(r"[^\s,;]+", re.sub(r"\s*(?:[-–]|\bto\b)\s*", "-", text.lower())):
        words = _GROUPS.get(part, part).replace(".", "").split("-")
        ends = [
            n for word in words for n, name in enumerate(_DAYS) if len(word) > 1 and name.startswith(word)
        ]
        if len(ends) != len(words) or len(ends) > 2:
            return None
        days += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return days or None


def parse_time_of_day(text: str) -> int | None:
    """Seconds after midnight."""
    if not (
        found := re.fullmatch(
            r"(\d{1,2})(?:[:.]([0-5]\d)(?::([0-5]\d))?)?\s*(?:([ap])m)?", text.strip().lower()
        )
    ):
        return None
    hour = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
    seconds = hour * 3600 + int(found[2] or 0) * 60 + int(found[3] or 0)
    return seconds if seconds <= _DAY else None


def shifts_of(days: list[int], start: int, end: int) -> list[Shift]:
    """A shift that does not end after it starts ends on the next day."""
    return [(day, start, end if end > start else end + _DAY) for day in days]


def simulated_shifts(first_day: str, last_day: str, start: str, end: str) -> list[Shift]:
    """Simulators write `09:00:00.000+00:00`, and end a full day at 23:59."""
    days, begins = parse_weekdays(f"{first_day}-{last_day}"), parse_time_of_day(start[:8])
    ends = _DAY if end.startswith("23:59") else parse_time_of_day(end[:8])
    if ends is not None and end[5:8] == ":59":
        ends = min(_DAY, ends + 1)
    return shifts_of(days, begins, ends) if days and begins is not None and ends is not None else []


def midnight(moment: date) -> datetime:
    return moment if isinstance(moment, datetime) else datetime.combine(moment, datetime.min.time())
