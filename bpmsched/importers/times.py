"""Lengths of time as people write them."""

import re
from fractions import Fraction

from bpmsched.importers.draft import Span
from bpmsched.model.clock import SECONDS
from bpmsched.model.names import tidy

_NUMBER = r"\d{1,100}(?:[.,]\d{1,18})?|\.\d{1,18}"
_SPELLINGS = {
    ("second", Fraction(1, 1000)): "ms millisecond milliseconds",
    ("second", Fraction(1)): "s sec secs second seconds sek sekunde sekunden",
    ("minute", Fraction(1)): "m min mins minute minutes minuten",
    ("hour", Fraction(1)): "h hr hrs hour hours std stunde stunden",
    ("day", Fraction(1)): "d day days tag tage tagen",
    ("week", Fraction(1)): "w wk wks week weeks woche wochen",
    ("day", Fraction(30)): "month months monat monate",
    ("day", Fraction(365)): "y yr year years jahr jahre",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_PART = re.compile(rf"({_NUMBER})\s*({'|'.join(sorted(_UNITS, key=len, reverse=True))})(?![^\W\d])\.?", re.I)
_ISO_UNITS = ("year", "month", "week", "day", "hour", "minute", "second")
_ISO = re.compile(
    "P"
    + "".join(f"(?:({_NUMBER}){mark})?" for mark in "YMWD")
    + "(?:T"
    + "".join(f"(?:({_NUMBER}){mark})?" for mark in "HMS")
    + ")?",
    re.I,
)


def parse_number(text: str) -> Fraction | None:
    """With a decimal point or a decimal comma."""
    text = text.strip()
    return (
        Fraction(text.replace(",", "."))
        if re.fullmatch(rf"[+-]?(?:{_NUMBER})(?:[eE][+-]?\d\d?)?", text)
        else None
    )


def span_in(amount: Fraction, unit: str) -> Span | None:
    """`unit` is any spelling of one."""
    known = _UNITS.get(unit.lower())
    return Span(amount * known[1], known[0]) if known else None


def parse_span(text: str) -> Span | None:
    """Reads `2`, `1.5h`, `1 h 30 min`, `1:30` or `PT90M`."""
    text = tidy(text)
    if (number := parse_number(text)) is not None:
        return Span(number) if number >= 0 else None
    if iso := _ISO.fullmatch(text):
        parts = [(amount, unit) for amount, unit in zip(iso.groups(), _ISO_UNITS, strict=True) if amount]
    elif clock := re.fullmatch(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?", text):
        parts = list(zip(clock.groups("0"), "hms", strict=True))
    else:
        parts = [] if re.sub(r"[\s,]|and", "", _PART.sub("", text)) else _PART.findall(text)
    return _total(parts)


def span_within(text: str) -> Span | None:
    """The time that a label such as "Wait 2 days" mentions."""
    words = {
        "a": 1,
        "an": 1,
        "one": 1,
        "two": 2,
        "three": 3,
        "four": 4,
        "five": 5,
        "six": 6,
        "seven": 7,
        "ten": 10,
    }
    text = re.sub(
        rf"\b({'|'.join(words)}) (?=\w{{3}})", lambda word: f"{words[word[1].lower()]} ", text, flags=re.I
    )
    text = re.sub(r"(?<=\d)[ -](?:business |working |calendar )?", " ", text)
    return _total([part.groups() for part in _PART.finditer(text) if not text[: part.start()][-1:].isalpha()])


def _total(parts: list[tuple[str, ...]] | list[tuple[str, str]]) -> Span | None:
    spans = [span for amount, unit in parts if (span := span_in(Fraction(amount.replace(",", ".")), unit))]
    if len(spans) < 2:
        return spans[0] if spans else None
    return Span(sum((span.amount * SECONDS[span.unit or "second"] for span in spans), Fraction(0)), "second")


def split_label(label: str) -> tuple[str, Span | None]:
    """`Review [30 min]` is the name Review and half an hour."""
    label = tidy(label)
    found = re.search(r"\[([^\[\]]*)\]$", label)
    span = parse_span(found[1]) if found else None
    return (label[: found.start()].strip(), span) if found and span else (label, None)
