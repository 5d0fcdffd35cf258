"""Lengths of time as people write them."""

import re
from fractions import Fraction

from bpmsched.importers.draft import Span
from bpmsched.model.clock import SECONDS
from bpmsched.model.names import tidy
from bpmsched.model.values import NUMBER, parse_number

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
_PART = re.compile(rf"({NUMBER})\s*({'|'.join(sorted(_UNITS, key=len, reverse=True))})(?![^\W\d])\.?", re.I)
_SMALL_NUMBERS = """one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen
    sixteen seventeen eighteen nineteen"""
_NUMBER_WORDS = {
    **{word: number for number, word in enumerate(_SMALL_NUMBERS.split(), 1)},
    **{
        word: 10 * number
        for number, word in enumerate(
            ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"), 2
        )
    },
}
_NUMBER_WORD = "|".join(_NUMBER_WORDS)
_PARTS = re.compile(rf"(?<![\w/.,:])(?:{_PART.pattern}(?:[\s,]|and)*)+", re.I)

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


def unit_named(text: str) -> str:
    """`min` is the minute. Other text stays as it is."""
    unit, factor = _UNITS.get(text.strip().lower(), (text, 1))
    return unit if factor == 1 else text


def span_in(amount: Fraction, unit: str) -> Span | None:
    """`unit` is any spelling of one."""
    known = _UNITS.get(unit.lower())
    return Span(amount * known[1], known[0]) if known else None


def parse_span(text: str) -> Span | None:
    """Reads `2`, `1.5h`, `1 h 30 min`, `1:30` or `PT90M`."""
    text = _with_minutes(tidy(text))
    if (number := parse_number(text)) is not None:
        return Span(number) if number >= 0 else None
    if iso := _ISO.fullmatch(text):
        parts = [(amount, unit) for amount, unit in zip(iso.groups(), _ISO_UNITS, strict=True) if amount]
    elif clock := re.fullmatch(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?(?: ?(?:h|hrs?|hours|std))?", text, re.I):
        parts = list(zip(clock.groups("0"), "hms", strict=True))
    else:
        parts = [] if re.sub(r"[\s,]|and", "", _PART.sub("", text)) else _PART.findall(text)
    return _total(parts)


def _with_minutes(text: str) -> str:
    return re.sub(r"(?<=\d) ?h([0-5]\d)\b(?! ?[^\W\d])", r"h \1 min", text, flags=re.I)


def span_within(text: str) -> Span | None:
    """The first length of time that a label such as "Wait two and a half days" mentions."""
    text = re.sub(
        rf"\b({_NUMBER_WORD})(?:[ -]({_NUMBER_WORD}))?\b",
        lambda words: str(sum(_NUMBER_WORDS.get(word, 0) for word in words.groups())),
        _with_minutes(tidy(text).lower()),
    )
    for pattern, plain in (
        (r"\b(?:business|working|work|calendar) (?=day|hour|week)", ""),
        (r"(?<=\d)(?: and a half| 1/2| ?½)", ".5"),
        (r"\b(?:an? )?half(?: an?)?[ -]|\b1/2 ?|½ ?", "0.5 "),
        (r"\b(?:an? )?quarter(?: of)?(?: an)? (?=hour)|\b1/4 ?", "0.25 "),
        (r"\ban? (?=\w{3})", "1 "),
        (r"(\d+) (\w+) and 0\.5\b ?", r"\1.5 \2 "),
        (r"(?<=\d)-(?=\D)", " "),
    ):
        text = re.sub(pattern, plain, f"{text.rstrip()} ")
    if clock := re.search(r"\b\d+:\d\d ?(?:h|hrs?|hours)\b", text):
        return parse_span(clock[0])
    found = _PARTS.search(text)
    return _total(_PART.findall(found[0])) if found else None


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
