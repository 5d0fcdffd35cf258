"""Reads the cells whose spelling only the whole table settles: `1,500`, `01/02/2027` and `46391`."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from functools import cached_property

from bpmsched.importers.dates import (
    DAY_OR_MONTH,
    date_readings,
    midnight,
    parse_time_of_day,
    spreadsheet_moment,
)
from bpmsched.importers.draft import Moment, Span
from bpmsched.importers.spreadsheets.columns import CellError, Column, Findings, split_title
from bpmsched.importers.spreadsheets.numbers import plain_number
from bpmsched.importers.times import THOUSANDS, may_be_thousands, parse_span, span_in
from bpmsched.model.values import parse_number

_MARK_NAMES = {".": "point", ",": "comma"}
TIME_OF_DAY = re.compile(r"\d\d?(?::\d\d){1,2}(?: ?uhr)?|[\d:.]+ ?(?:[ap]\.?m\.?|uhr)", re.IGNORECASE)
_SLASHED_DATE = re.compile(r"\d\d?([/-])\d\d?\1\d\d")
_LIKELY_DAYS = (datetime(2015, 1, 1), datetime(2060, 1, 1))


class Numbers:
    """A column's own cells tell its decimal mark, or else those of the other columns."""

    def __init__(self, columns: Sequence[Column], findings: Findings) -> None:
        self._columns, self._findings = columns, findings
        self._readings: dict[Column, dict[str, tuple[str | None, str | None]]] = {}
        self._plain: dict[Column, dict[str, str]] = {}

    def plain(self, column: Column) -> dict[str, str]:
        """Each cell that is a number, with its spelling for `parse_number`."""
        if column not in self._plain:
            readings = self._readings_of(column)
            unclear = [text for text, (one, other) in readings.items() if one and other and one != other]
            has_comma = bool(unclear) and self._decimal_mark(column, unclear) == ","
            self._plain[column] = {
                text: (with_comma if has_comma else with_point) or with_point or with_comma or text
                for text, (with_point, with_comma) in readings.items()
            }
        return self._plain[column]

    def number(self, column: Column, text: str) -> Fraction | None:
        return parse_number(self.plain(column).get(text, text))

    def span(self, column: Column, text: str, unit: str) -> Span | None:
        """`unit` is that of a bare number, or empty."""
        if (number := self.number(column, text)) is not None:
            return None if number < 0 else span_in(number, unit) or Span(number)
        span = parse_span(text)
        if span and may_be_thousands(text):
            self._findings.assume(THOUSANDS, text, column.at(column.cells.index(text)))
        return span

    def _readings_of(self, column: Column) -> dict[str, tuple[str | None, str | None]]:
        if column not in self._readings:
            pairs = {text: (plain_number(text, "."), plain_number(text, ",")) for text in column.values}
            pairs.update((text, (text, text)) for text in column.sheet.decimals.intersection(pairs))
            self._readings[column] = {text: pair for text, pair in pairs.items() if any(pair)}
        return self._readings[column]

    def _marks(self, columns: Sequence[Column]) -> set[str]:
        """The decimal marks of the cells that can be read in one way only."""
        pairs = (pair for column in columns for pair in self._readings_of(column).values())
        return {
            "." if with_point else "," for with_point, with_comma in pairs if not (with_point and with_comma)
        }

    def _decimal_mark(self, column: Column, unclear: list[str]) -> str:
        separator, example = column.sheet.separator, unclear[0]
        written = "," if "," in example else "."
        marks = self._marks([column]) or self._marks(self._columns)
        if len(marks) == 1:
            return marks.pop()
        # Whoever writes 800 does not write 1.200 for 1.2.
        is_round = any(re.search(r"0\D*$", text) for text in unclear)
        beside_whole = any(text.isdigit() and len(text) < 4 for text in column.values)
        if written == ",":
            groups = separator in (",", "") or (is_round and beside_whole)
        elif separator == ";":
            groups = is_round
        elif is_round and beside_whole:
            groups = separator != ","
        else:
            return "."
        mark = {".": ",", ",": "."}[written] if groups else written
        self._findings.assume(
            f"A {_MARK_NAMES[written]} before three digits is read as "
            + ("a mark of thousands" if groups else f"a decimal {_MARK_NAMES[written]}"),
            f"{column.title} {example}",
            column.at(column.cells.index(example)),
        )
        return mark


class Moments:
    """Reads the columns `timed` of a table. `start` is the plan's, if it is stated.

    A table about the past has dates from then up to `until`, which may tell whether day or month comes first.
    """

    def __init__(
        self,
        timed: Sequence[Column],
        columns: Sequence[Column],
        start: date | None,
        numbers: Numbers,
        findings: Findings,
        until: datetime | None = None,
    ) -> None:
        self._timed, self._columns, self._numbers, self._findings = timed, columns, numbers, findings
        self._start = midnight(start) if start else None
        self._until = until
        self._dates: dict[str, tuple[date | None, date | None]] = {}

    def read(self, column: Column, unit: str) -> list[Moment | None]:
        """`unit` is that of a bare number, or empty."""
        moments = column.read(lambda text: self._moment(column, text, unit), self._findings)
        if split_title(column.title)[1].upper() == "UTC":
            return [
                each.replace(tzinfo=each.tzinfo or UTC) if isinstance(each, datetime) else each
                for each in moments
            ]
        return moments

    def _moment(self, column: Column, text: str, unit: str) -> Moment:
        if any(readings := self._readings(text)):
            return self._date(readings)
        number = self._numbers.number(column, text)
        if number and not unit and self._numbers_are_days:
            return _numbered_day(number) or Span(number)
        if TIME_OF_DAY.fullmatch(text) and (seconds := parse_time_of_day(text)) is not None:
            return self._time_of_day(seconds, column)
        if span := self._numbers.span(column, text, unit):
            return span
        raise CellError(
            "is not a date or a time. Write 2027-01-04, 2027-01-04 08:00, or 2 h after the start."
        )

    def _readings(self, text: str) -> tuple[date | None, date | None]:
        if text not in self._dates:
            self._dates[text] = (None, None) if text.isdigit() else date_readings(text)
        return self._dates[text]

    def _date(self, readings: tuple[date | None, date | None]) -> date:
        if readings[0] and readings[0] == readings[1]:
            return readings[0]
        if len(self._orders) > 1:
            raise CellError(DAY_OR_MONTH)
        if moment := readings[self._orders[0]]:
            return moment
        first = ("day", "month")[self._orders[0]]
        raise CellError(f"does not have the {first} first, as other dates do. Write it as 2027-01-04.")

    @cached_property
    def _orders(self) -> list[int]:
        """Those that read the most dates: 0 has the day first, and 1 the month."""
        texts = [text for column in self._timed for text in column.values]
        texts += [text for column in self._columns for text in column.values if _SLASHED_DATE.match(text)]
        readings = [self._readings(text) for text in set(texts)]
        counts = [sum(pair[order] is not None for pair in readings) for order in (0, 1)]
        orders = [order for order in (0, 1) if counts[order] == max(counts)]
        past = [order for order in orders if all(self._is_past(pair[order]) for pair in readings)]
        if len(orders) > len(past) == 1:
            text = f"Dates have the {('day', 'month')[past[0]]} first, since only then do they lie before now"
            self._findings.assume(text, "", self._timed[0].source)
        return past or orders

    def _is_past(self, moment: date | None) -> bool:
        if not (moment and self._start and self._until):
            return True
        return self._start.date() <= midnight(moment).date() <= self._until.date()

    @cached_property
    def _numbers_are_days(self) -> bool:
        """Whether every bare number is a day near the start. Otherwise they all count units."""
        first, last = _LIKELY_DAYS
        if self._start:
            start = self._start.replace(tzinfo=None)
            first, last = start - timedelta(days=400), start + timedelta(days=2000)
        example = None
        for column in self._timed:
            for text in self._numbers.plain(column):
                if number := self._numbers.number(column, text):
                    day = _numbered_day(number)
                    if not day or not first <= midnight(day) <= last:
                        return False
                    example = example or (f"{text} is {day}", column.source)
        if example:
            self._findings.assume("Numbers in the place of dates are read as dates", *example)
        return True

    def _time_of_day(self, seconds: int, column: Column) -> Moment:
        if not self._start:
            return Span(Fraction(seconds), "second")
        day = midnight(self._start.date())
        if day != self._start.replace(tzinfo=None):
            text = "A time without a date is that time of day on the first day"
            self._findings.assume(text, column.title, column.source, harmless=True)
        return day.replace(tzinfo=self._start.tzinfo) + timedelta(seconds=seconds)


def _numbered_day(number: Fraction) -> date | None:
    """Reads 20270104, and a spreadsheet's count of days."""
    if number.denominator == 1 and len(digits := str(number)) == 8:
        return date_readings(f"{digits[:4]}-{digits[4:6]}-{digits[6:]}")[0]
    if not 0 < number < 100_000:
        return None
    moment = spreadsheet_moment(float(number))
    return moment.date() if number.denominator == 1 else moment
