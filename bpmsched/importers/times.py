"""Lengths of time as people write them."""

import re
from fractions import Fraction
from functools import lru_cache

from bpmsched.importers.draft import Span
from bpmsched.importers.languages import LANGUAGES, without_accents
from bpmsched.model.clock import SECONDS
from bpmsched.model.names import tidy
from bpmsched.model.values import NUMBER, parse_number

Part = tuple[Fraction, str]
"""An amount of a unit from the millisecond to the year."""

_UNITS = dict.fromkeys(("ms", "millis", "millisecond", "milliseconds"), "millisecond") | {
    spelling: unit
    for language in LANGUAGES.values()
    for word, unit in language.unit_words.items()
    for spelling in (word, without_accents(word))
}
_MULTIPLES = {
    "millisecond": ("second", Fraction(1, 1000)),
    "month": ("day", Fraction(30)),
    "year": ("day", Fraction(365)),
}
PART = re.compile(rf"({NUMBER})\s*({'|'.join(sorted(_UNITS, key=len, reverse=True))})(?![^\W\d])\.?", re.I)

THOUSANDS = "A comma before three digits is read as a decimal comma, not as thousands"

_ISO_UNITS = ("year", "month", "week", "day", "hour", "minute", "second")
_ISO = re.compile(
    "P"
    + "".join(f"(?:({NUMBER}){mark})?" for mark in "YMWD")
    + "(?:T"
    + "".join(f"(?:({NUMBER}){mark})?" for mark in "HMS")
    + ")?",
    re.I,
)


def may_be_thousands(text: str) -> bool:
    """`1,500` is read with a decimal comma, which may not be what was meant."""
    return bool(re.search(r"(?<![\d.,])[1-9]\d{0,2},\d{3}(?![\d.,])", text))


def unit_of(word: str) -> str | None:
    return _UNITS.get(word.strip().lower())


def unit_named(text: str) -> str:
    """`min` is the minute. Other text stays as it is."""
    unit = unit_of(text)
    return unit if unit in SECONDS else text


def span_in(amount: Fraction, unit: str) -> Span | None:
    """`unit` is any spelling of one. A month has 30 days here, and a year 365."""
    if (known := unit_of(unit)) is None:
        return None
    base, factor = _MULTIPLES.get(known, (known, 1))
    return Span(amount * factor, base)


@lru_cache(maxsize=4096)
def parse_span(text: str) -> Span | None:
    """Reads `2`, `1.5h`, `1 h 30 min`, `1:30` or `PT90M`."""
    if (number := parse_number(tidy(text))) is not None:
        return Span(number) if number >= 0 else None
    spans = [span for part in parse_parts(text) if (span := span_in(*part))]
    if len(spans) < 2:
        return spans[0] if spans else None
    return Span(sum((span.amount * SECONDS[span.unit or "second"] for span in spans), Fraction(0)), "second")


def parse_parts(text: str) -> list[Part]:
    """Empty unless the whole text is a length with units."""
    text = with_minutes(tidy(text))
    if iso := _ISO.fullmatch(text):
        parts = [(amount, unit) for amount, unit in zip(iso.groups(), _ISO_UNITS, strict=True) if amount]
    elif clock := re.fullmatch(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?(?: ?(?:h|hrs?|hours|std))?", text, re.I):
        parts = list(zip(clock.groups("0"), "hms", strict=True))
    else:
        parts = [] if re.sub(r"[\s,]|and", "", PART.sub("", text)) else PART.findall(text)
    return [(Fraction(amount.replace(",", ".")), unit) for amount, word in parts if (unit := unit_of(word))]


def with_minutes(text: str) -> str:
    """`1h30` is `1h 30 min`."""
    return re.sub(r"(?<=\d) ?h([0-5]\d)\b(?! ?[^\W\d])", r"h \1 min", text, flags=re.I)


def split_label(label: str) -> tuple[str, Span | None]:
    """`Review [30 min]` is the name Review and half an hour."""
    label = tidy(label)
    found = re.search(r"\[([^\[\]]*)\]$", label)
    span = parse_span(found[1]) if found else None
    return (label[: found.start()].strip(), span) if found and span else (label, None)
