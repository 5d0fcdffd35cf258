"""Dates, weekdays and times of day as people write them."""

import re
from collections.abc import Container
from contextlib import suppress
from datetime import date, datetime, timedelta

from bpmsched.model.calendars import Shift
from bpmsched.model.names import tidy

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GERMAN_DAYS = ("montag", "dienstag", "mittwoch", "donnerstag", "freitag", "samstag", "sonntag")
_GROUPS = {
    "daily": "mon-sun",
    "all": "mon-sun",
    "weekdays": "mon-fri",
    "weekend": "sat-sun",
    "weekends": "sat-sun",
}
_DAY = 86400
_SPREADSHEET_DAY_0 = datetime(1899, 12, 30)
_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan jän",
            "feb",
            "mar mär mrz",
            "apr",
            "may mai",
            "jun",
            "jul",
            "aug",
            "sep",
            "oct okt",
            "nov",
            "dec dez",
        ),
        1,
    )
    for name in names.split()
}
_MOMENT = re.compile(
    r"(?P<day>[^:]+?)(?:(?:t ?|,? (?:at )?)(?P<hour>\d{1,2})(?P<rest>:\d\d(?::\d\d(?:[.,]\d+)?)?)"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<offset>z|utc|[+-]\d\d(?::?\d\d){0,2})?)?"
)

_ISO = re.compile(r"2\d{3}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?")

_OTHER_SPELLINGS = (
    (r"^(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)?", r"\1-\2-\3t\4:\5:\6"),
    (r":(?!\d)| ?(?:uhr|h)$", ""),
    (r"(?<=\d) gmt", " utc"),
    (r"(?<=\d\d) (\d{1,2})\.(\d\d)$", r" \1:\2"),
    (r"(?<=\d\d) (\d{1,2}) ?(?=[ap]\.?m)", r" \1:00 "),
)

DAY_OR_MONTH = "is ambiguous: the day or the month may come first. Write the year first, as in 2027-01-04."


def parse_date(text: str) -> date | None:
    """A `datetime` if the text has a time of day. `01/02/2027` is not read, since it is ambiguous."""
    readings = set(date_readings(text)) - {None}
    return readings.pop() if len(readings) == 1 else None


def date_readings(text: str) -> tuple[date | None, date | None]:
    """With the day first, and with the month first. Both are the same where the order is plain."""
    if _ISO.fullmatch(text):
        # Nearly all dates of a large table are written so, and this is ten times as fast.
        with suppress(ValueError):
            moment = datetime.fromisoformat(text) if ":" in text else date.fromisoformat(text)
            return moment, moment
    text = tidy(text).lower()[:80]
    if not text[-1:].isdigit() or ":" not in text:
        for pattern, usual in _OTHER_SPELLINGS:
            text = re.sub(pattern, usual, text)
    found = _MOMENT.fullmatch(text)
    if not found:
        return None, None
    day, parts = found["day"], re.findall(r"\d+|[^\W\d]{3,}", found["day"])
    weekdays = parse_weekdays(parts.pop(0)) or [] if len(parts) == 4 else range(7)
    if len(parts) != 3:
        return None, None
    if months := [_MONTHS[part[:3]] for part in parts if part[:3] in _MONTHS]:
        numbers = [part for part in parts if part.isdigit()]
        numbers = numbers if len(numbers) == 2 and len(numbers[0]) == 4 else numbers[::-1]
        orders = [(*numbers[:1], str(months[0]), *numbers[1:])] * 2
    elif len(parts[0]) == 4 and re.fullmatch(r"\D*\d+([-/.年] ?)\d+([-/.月] ?)\d+[.日]?", day):
        orders = [tuple(parts)] * 2
    elif re.fullmatch(r"\D*\d+\. ?\d+\. ?\d+", day):
        orders = [tuple(parts[::-1])] * 2
    elif re.fullmatch(r"\D*(\d+/\d+/\d+|\d+-\d+-\d{4})", day):
        orders = [tuple(parts[::-1]), (parts[2], *parts[:2])]
    else:
        return None, None
    return _moment(orders[0], found, weekdays), _moment(orders[1], found, weekdays)


def cell_dates(text: str) -> tuple[date | None, date | None]:
    """As `date_readings`, but a spreadsheet may also have left its own count of days."""
    if re.fullmatch(r"[2-9]\d{4}([.,]\d+)?", text):
        moment = spreadsheet_moment(float(text.replace(",", ".")))
        return moment, moment
    return date_readings(text)


def spreadsheet_moment(days: float) -> datetime:
    return _SPREADSHEET_DAY_0 + timedelta(seconds=round(days * _DAY))


def _moment(parts: tuple[str, ...], found: re.Match[str], weekdays: Container[int]) -> date | None:
    try:
        year, month, day = map(int, parts)
        moment = date(year + 2000 * (len(parts[0]) == 2), month, day)
        if moment.weekday() not in weekdays:
            return None
        if found["hour"]:
            hour = _hour(found["hour"], found["half"])
            offset = (found["offset"] or "").replace("utc", "z").upper()
            if hour == 24 and not found["rest"].strip(":0"):
                moment, hour = moment + timedelta(days=1), 0
            moment = datetime.fromisoformat(f"{moment}T{hour:02}{found['rest']}{offset}")
    except (ValueError, OverflowError):
        return None
    return moment if 1900 < moment.year < 9000 else None


def _hour(digits: str, half: str | None) -> int:
    """`13 am` or `25 pm` gives an hour that no day has."""
    hour = int(digits)
    if not half:
        return hour
    if half == "p":
        return 99 if hour > 23 else hour % 12 + 12
    return 99 if hour > 12 else hour % 12


def parse_weekdays(text: str) -> list[int] | None:
    """Reads `Mon-Fri`, `Sat, Sunday` or `Fri-Mon`."""
    days: list[int] = []
    text = re.sub(r"\s*(?:[-–]|\b(?:to|through|thru|bis)\b)\s*", "-", text.lower())
    for part in re.findall(
        r"[^\s,;/&+]+", re.sub(r"\b(?:and|und)\b", ",", re.sub(r"every ?day", "daily", text))
    ):
        words = [
            re.sub(r"(?<=day)s$", "", word) for word in _GROUPS.get(part, part).replace(".", "").split("-")
        ]
        ends = [
            number
            for word in words
            for number, names in enumerate(zip(_DAYS, _GERMAN_DAYS, strict=True))
            if len(word) > 1 and any(name.startswith(word) for name in names)
        ]
        if len(ends) != len(words) or len(ends) > 2:
            return None
        days += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return days or None


def weekdays_text(days: list[int]) -> str:
    names = [_DAYS[day][:3].title() for day in days]
    return f"{names[0]}-{names[-1]}" if 2 < len(days) == days[-1] - days[0] + 1 else ",".join(names)


def parse_time_of_day(text: str) -> int | None:
    """Seconds after midnight."""
    if not (
        found := re.fullmatch(
            r"(\d{1,2})(?:[:.h]([0-5]\d)(?::([0-5]\d))?)?\s*(?:([ap])\.?m\.?|h|uhr)?", text.strip().lower()
        )
    ):
        return None
    seconds = _hour(found[1], found[4]) * 3600 + int(found[2] or 0) * 60 + int(found[3] or 0)
    return seconds if seconds <= _DAY else None


def shifts_of(days: list[int], start: int, end: int) -> list[Shift]:
    """A shift that does not end after it starts ends on the next day."""
    return [(day, start, end if end > start else end + _DAY) for day in days]


def midnight(moment: date) -> datetime:
    return moment if isinstance(moment, datetime) else datetime.combine(moment, datetime.min.time())
