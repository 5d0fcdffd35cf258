"""The start and end of each row of a table, which may stand there as units, as dates, or as both."""

import re
from collections import Counter
from dataclasses import replace
from datetime import date, datetime

from bpmsched.importers.dates import DAY_OR_MONTH, cell_dates, date_readings, midnight
from bpmsched.importers.tables import Record
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.values import parse_number

EDGES = ("start", "end")


def whole_number(record: Record, key: str, text: str | None = None) -> int:
    """`text` is a part of the cell."""
    text = record[key] if text is None else text
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        raise record.fault(
            key, f'{key} "{text}" is ambiguous: thousands or decimals? Write it without the mark.'
        )
    number = parse_number(text)
    if number is None or number.denominator != 1:
        raise record.fault(key, f'{key} "{text[:40]}" is not a whole number. Write one, such as 12.')
    if abs(number) > MOST_TIME:
        raise record.fault(
            key, f'{key} "{text}" is above the limit of {MOST_TIME:,}. Write a smaller number.'
        )
    return int(number)


class TableTimes:
    """With `start_is_open`, time 0 was only assumed, so the table knows it better than the clock.

    With `any_clock`, it counts as it likes, if all its rows agree on that.
    """

    def __init__(
        self, records: list[Record], clock: Clock | None, start_is_open: bool, any_clock: bool
    ) -> None:
        self.clock = clock
        self._readings: dict[str, tuple[date | None, date | None]] = {}
        stated = [self._stated(record, edge) for record in records for edge in EDGES]
        pairs = [(parse_number(units), self._read(text)) for units, _, text in stated if text]
        both = [
            (int(units), readings)
            for units, readings in pairs
            if units is not None and abs(units) <= MOST_TIME
        ]
        if clock and start_is_open and both:
            self.clock = _clock_of(both, clock)
        if self.clock and any_clock and not all(self._agrees(*pair) for pair in both):
            self.clock = _own_clock(both, self.clock) or self.clock
        # One order of day and month holds for the whole table.
        scores = [
            (
                sum(readings[order] is not None for _, readings in pairs),
                sum(self._agree(readings[order], units) for units, readings in both),
            )
            for order in (0, 1)
        ]
        self._orders = [order for order in (0, 1) if scores[order] == max(scores)]

    def time(self, record: Record, edge: str) -> int:
        units, key, text = self._stated(record, edge)
        if not text or (units and not self.clock):
            if not units:
                raise record.fault(edge, f"this row has no {edge}. Fill it in, or delete the row.")
            return whole_number(record, edge)
        if not self.clock:
            raise record.fault(
                key, f"this is a date, but the problem has no <time>. Add it, or write {edge} in units."
            )
        moments = {self._read(text)[order] for order in self._orders} - {None}
        if len(moments) > 1 and not units:
            raise record.fault(key, f'{key} "{text}" {DAY_OR_MONTH}')
        if not (moment := next(iter(moments), None)):
            raise record.fault(
                key,
                f'{key} "{text[:40]}" is not a date, or not in the order of the '
                "others. Write 2027-01-04 08:00.",
            )
        if not units:
            exact = self.clock.units_until(midnight(moment))
            if exact != self.clock.units_until(midnight(moment).replace(fold=1)):
                raise record.fault(
                    key,
                    f'{key} "{text}" is ambiguous, since the clocks change then. Add its '
                    f"offset, or give {edge} in units.",
                )
            if exact.denominator != 1 or abs(exact) > MOST_TIME:
                raise record.fault(
                    key,
                    f'{key} "{text}" is no whole {self.clock.unit} from the start, '
                    f"{self.clock.at(0):%Y-%m-%d %H:%M}. Round it.",
                )
            return int(exact)
        time = whole_number(record, edge)
        if not any(self._agree(each, time) for each in moments):
            raise record.fault(
                key,
                f'{key} "{text}" disagrees with {edge} {time}, which is '
                f"{self.clock.at(time):%Y-%m-%d %H:%M}. "
                "Empty the cell or delete the column that you did not mean.",
            )
        return time

    def _stated(self, record: Record, edge: str) -> tuple[str, str, str]:
        """The units, the column of the date, and the date."""
        units, key = record[edge], f"{edge}_at"
        if units and not record[key] and any(date_readings(units)):
            return "", edge, units
        return units, key, record[key]

    def _read(self, text: str) -> tuple[date | None, date | None]:
        if text not in self._readings:
            self._readings[text] = cell_dates(text)
        return self._readings[text]

    def _agrees(self, time: int, readings: tuple[date | None, date | None]) -> bool:
        return any(self._agree(moment, time) for moment in readings)

    def _agree(self, moment: date | None, time: int) -> bool:
        """A spreadsheet may have dropped the offset, the seconds, or the time of day."""
        if moment is None or self.clock is None:
            return False
        meant = self.clock.at(time)
        if not isinstance(moment, datetime):
            return moment == meant.date()
        lost = (
            meant.timestamp() - moment.timestamp()
            if moment.tzinfo
            else (meant.replace(tzinfo=None) - moment).total_seconds()
        )
        return lost in (0, meant.second)


def _clock_of(both: list[tuple[int, tuple[date | None, date | None]]], clock: Clock) -> Clock:
    """An assumed start is a midnight. Of those, it is the one that most rows agree on, and else a Monday."""
    origins = Counter(
        clock.origin + int((clock.units_until(midnight(moment)) - units) * SECONDS[clock.unit])
        for units, readings in both
        for moment in dict.fromkeys(filter(None, readings))
    )
    clocks = {replace(clock, origin=origin): count for origin, count in origins.items() if origin > 0}
    midnights = [each for each in clocks if each.at(0).time() == datetime.min.time()]
    return max(
        midnights, key=lambda each: (clocks[each], each == clock, each.at(0).weekday() == 0), default=clock
    )


def _own_clock(both: list[tuple[int, tuple[date | None, date | None]]], clock: Clock) -> Clock | None:
    """The unit and start with which every number of units gives the date beside it."""
    epoch = Clock("second", 0, clock.zone)
    for unit in (clock.unit, *SECONDS):
        origins = [
            {
                int(epoch.units_until(moment.replace(fold=fold))) - units * SECONDS[unit]
                for moment in map(midnight, filter(None, readings))
                for fold in (0, 1)
            }
            for units, readings in both
        ]
        if len(shared := set.intersection(*origins)) == 1:
            return Clock(unit, shared.pop(), clock.zone)
    return None
