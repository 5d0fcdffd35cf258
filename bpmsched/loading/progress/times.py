"""Reads when each row of the progress file started and ended."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from fractions import Fraction

from bpmsched.importers.cases.titles import without_unit
from bpmsched.importers.dates import midnight, parse_time_of_day
from bpmsched.importers.draft import Moment, Span
from bpmsched.importers.spreadsheets.columns import CellError, Column, Findings
from bpmsched.importers.spreadsheets.values import TIME_OF_DAY, Moments, Numbers
from bpmsched.loading.progress.titles import Columns, is_real
from bpmsched.loading.progress.work import Time
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.limits import MOST_TIME

_EDGES = ("start", "end")
_NO_CLOCK = "is a real time, but the problem has no <time>. Add it, or write a number of units."


class RowTimes:
    def __init__(self, columns: Columns, clock: Clock | None, now: int | None, findings: Findings) -> None:
        self._columns, self._clock, self._findings = columns, clock, findings
        self._now = now
        timed = {kind: column for kind, column in columns.items() if kind.startswith(_EDGES)}
        self._numbers = Numbers([*timed.values(), *filter(None, [columns.get("remaining")])], findings)
        dated = {kind: _without_times_of_day(column) for kind, column in timed.items()}
        start = clock.at(0) if clock else None
        until = clock.at(now) if clock and now is not None else None
        moments = Moments(list(dated.values()), [], start, self._numbers, findings, until)
        self._moments = {
            kind: moments.read(column, without_unit(column.title)[1])
            for kind, column in dated.items()
            # A day is only needed beside a time of day.
            if kind in _EDGES or any(dated[edge].cells != timed[edge].cells for edge in dated.keys() & _EDGES)
        }
        self.remaining: list[Fraction | None] = [None] * len(columns["activity"].cells)
        if "remaining" in columns:
            self.remaining = columns["remaining"].read(self._length, findings)

    def has_any(self, row: int) -> bool:
        """Whether the row reports work. A list may also have rows for what is still to come."""
        columns = self._columns
        if columns.text("start", row):
            return True
        place = columns["activity"].at(row)
        if "start" in columns and is_real(columns["start"]):
            if columns.text("end", row):
                self._findings.assume(
                    "A row has a real end but no real start, so it is not used", str(place), place
                )
            return False
        if not columns.text("end", row):
            text = "A row of the progress file has no start and no end, so its work has not started"
            self._findings.assume(text, str(place), place, harmless=not columns.text("remaining", row))
        return bool(columns.text("end", row))

    def period(self, row: int) -> tuple[Time | None, Time | None] | None:
        """The start and the end, or None if an error is noted."""
        edge = "start"
        try:
            first = self._moment(edge, row, None)
            start = None if first is None else self._time(first)
            edge = "end"
            last = self._moment(edge, row, first)
            end = None if last is None else self._end(last, start)
        except CellError as error:
            self._columns[edge].fault(row, error, self._findings)
            return None
        is_read = all(
            time or not self._columns.text(edge, row) for edge, time in zip(_EDGES, (start, end), strict=True)
        )
        return (start, end) if is_read else None

    def _moment(self, edge: str, row: int, start: Moment | None) -> Moment | None:
        text = self._columns.text(edge, row)
        if (seconds := _time_of_day(text)) is None:
            return self._moments[edge][row] if text else None
        if self._clock is None:
            raise CellError(_NO_CLOCK)
        days = [self._moments[kind][row] for kind in (f"{edge} day", "start day") if kind in self._moments]
        is_stated = f"{edge} day" in self._moments and isinstance(days[0], date)
        candidates = days if is_stated else [start, *days]
        day = next((each for each in candidates if isinstance(each, date)), None)
        if day is None:
            day, column = self._clock.at(0), self._columns[edge]
            is_plain = self._now is not None and self._clock.at(self._now).date() == day.date()
            text = "A time without a date is that time of day on the first day"
            self._findings.assume(text, column.title, column.source, harmless=is_plain)
        moment = midnight(midnight(day).date()) + timedelta(seconds=seconds)
        if not is_stated and isinstance(start, datetime) and moment < start.replace(tzinfo=None):
            # The work went on past midnight.
            moment += timedelta(days=1)
        return moment

    def _end(self, moment: Moment, start: Time | None) -> Time:
        end = self._time(moment)
        if isinstance(moment, datetime) and start and end.units < start.units:
            # The clocks may have gone back in between.
            end = self._time(moment.replace(fold=1))
        elif isinstance(moment, date) and not isinstance(moment, datetime):
            column = self._columns["end"]
            text = "An end without a time of day includes its whole day, but no time after now"
            self._findings.assume(text, column.title, column.source, harmless=True)
            close = self._time(moment + timedelta(days=1)).units
            if self._now is not None and end.units <= self._now:
                close = max(min(close, Fraction(self._now)), min(start.units, close) if start else end.units)
            end = replace(end, units=close)
        if start and end.units < start.units:
            raise CellError("is before the start of its row. Mend one of the two.")
        return end

    def _time(self, moment: Moment) -> Time:
        if isinstance(moment, Span):
            return Time(self._units(moment), is_date=False)
        if self._clock is None:
            raise CellError(_NO_CLOCK)
        return Time(_limited(self._clock.units_until(midnight(moment))), is_date=True)

    def _length(self, text: str) -> Fraction:
        column = self._columns["remaining"]
        if span := self._numbers.span(column, text, without_unit(column.title)[1]):
            return self._units(span)
        raise CellError("is not a length of time. Write one such as 90 min, 1.5 h or 1:30.")

    def _units(self, span: Span) -> Fraction:
        if not span.unit:
            return _limited(span.amount)
        if self._clock is None:
            raise CellError(_NO_CLOCK)
        return _limited(span.amount * SECONDS[span.unit] / SECONDS[self._clock.unit])


def _limited(units: Fraction) -> Fraction:
    if abs(units) > MOST_TIME:
        raise CellError(f"is more than the limit of {MOST_TIME:,} units from the start. Check it.")
    return units


def _time_of_day(text: str) -> int | None:
    return parse_time_of_day(text) if TIME_OF_DAY.fullmatch(text) else None


def _without_times_of_day(column: Column) -> Column:
    return replace(column, cells=[cell if _time_of_day(cell) is None else "" for cell in column.cells])
