"""Reads the text of a field as its kind says."""

import re
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from bpmsched.importers.dates import (
    DAY_OR_MONTH,
    date_readings,
    parse_date,
    parse_time_of_day,
    parse_weekdays,
)
from bpmsched.importers.draft import Span
from bpmsched.importers.times import THOUSANDS, may_be_thousands, parse_span, unit_named
from bpmsched.model.declaring import MOMENTS, SIGNED, TIMES, Field, Kind
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.names import did_you_mean, fold
from bpmsched.model.values import parse_number

YES_NO = ("yes", "no")

_SPELLINGS = {
    "true": "yes",
    "x": "yes",
    "1": "yes",
    "false": "no",
    "0": "no",
    "average": "mean",
    "due": "due at",
    "daily": "day",
    "weekly": "week",
}
_NO_DATE = (
    "A time that is not written as 2027-01-04T12:00 counts from the start of the plan, and only once. "
    "For a daily break, use the shifts of a calendar"
)


class BadValue(Exception):
    """Its message goes on from the quoted value, with the cause and the fix."""


def value_of(text: str, field: Field) -> object:
    kind = field.kind
    if not text and kind != Kind.TEXT:
        raise BadValue("is empty. Fill it in, or remove it.")
    if kind == Kind.NAME:
        return text
    if kind in (Kind.COUNT, Kind.CASE_NUMBER):
        return _whole_number(text, least=int(kind == Kind.CASE_NUMBER or field.is_positive))
    if kind in (Kind.NUMBER, Kind.AMOUNT, Kind.SHARE):
        return _number(text, kind)
    if kind == Kind.FLAG:
        return keyword(text, YES_NO) == "yes"
    if kind == Kind.WORD:
        return keyword(unit if (unit := unit_named(text)) in field.choices else text, field.choices)
    if kind in (Kind.LENGTH, Kind.LIMIT, Kind.RATE):
        return _sure(
            parse_span(text), "is not a length of time. Write 90, 1.5h or PT90M, and nothing below 0."
        )
    if kind in SIGNED:
        return _sure(_signed_span(text), "is not a length of time. Write 90, 1.5h or -30 min.")
    if kind in MOMENTS:
        fault = "is not a time. Write 90, 1.5h, or with the year first, 2027-01-04T08:00."
        return parse_date(text) or parse_span(text) or _refuse_date(text, fault)
    if kind == Kind.DATE:
        return parse_date(text) or _refuse_date(text, "is not a date. Write 2027-01-04T08:00.")
    if kind == Kind.TIME_OF_DAY:
        return _sure(parse_time_of_day(text), "is not a time of day. Write it as 09:00.")
    if kind == Kind.WEEKDAYS:
        return _sure(parse_weekdays(text), "names no weekdays. Write Mon-Fri or Sat,Sun.")
    return text


def doubt_about(text: str, field: Field) -> tuple[str, bool] | None:
    """For a value that has one reading but looks like another: what to say, and whether that is harmless."""
    if "," not in text and field.kind not in MOMENTS:
        return None
    if field.kind in (*TIMES, Kind.AMOUNT) and may_be_thousands(text):
        return THOUSANDS, False
    if field.kind in MOMENTS and re.fullmatch(r"\d\d?:\d\d(:\d\d)?|20\d\d[01]\d[0-3]\d", text):
        return _NO_DATE, True
    return None


def keyword(text: str, choices: Iterable[str]) -> str:
    """Letter case, plurals and hyphens do not matter."""

    def bare(word: str) -> str:
        return re.sub(r"\W|s\b", "", word)

    known = {bare(choice): choice for choice in choices}
    word = _SPELLINGS.get(fold(text), fold(text))
    if bare(word) not in known:
        raise BadValue(f"is not valid. {did_you_mean(word, known.values())}")
    return known[bare(word)]


def _sure(value: object, fault: str) -> object:
    if value is None:
        raise BadValue(fault)
    return value


def _signed_span(text: str) -> Span | None:
    span = parse_span(text[1:] if text[0] in "+-−" else text)
    return replace(span, amount=-span.amount) if span and text[0] in "-−" else span


def _refuse_date(text: str, otherwise: str) -> object:
    raise BadValue(DAY_OR_MONTH if all(date_readings(text)) else otherwise)


def _whole_number(text: str, least: int) -> int:
    found = re.fullmatch(r"(?:\+|-(?=0+$))?0*([0-9]+)(?:[.,]00?)?", text)
    if found and (len(found[1]) > 18 or int(found[1]) > MOST_TIME):
        raise BadValue(f"is above the limit of {MOST_TIME:,}. Use a smaller number.")
    if not found or int(found[1]) < least:
        raise BadValue(f"is not valid. Write a whole number, {least} or more.")
    return int(found[1])


def _number(text: str, kind: Kind) -> Fraction:
    if (number := parse_number(text)) is None:
        raise BadValue("is not valid. Write a number such as 37.50.")
    if kind == Kind.SHARE and not 0 <= number <= 1:
        raise BadValue("is not valid: a probability lies between 0 and 1. Write 30% as 0.3.")
    if kind == Kind.AMOUNT and not 0 <= number <= MOST_TIME:
        raise BadValue(f"is outside the limit of 0 to {MOST_TIME:,}. Change it.")
    return number
