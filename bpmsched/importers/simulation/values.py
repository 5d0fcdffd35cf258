"""Numbers, lengths of time and weekly hours, as simulation tools write them."""

import math
import re
from collections.abc import Callable
from fractions import Fraction

from bpmsched.importers.dates import parse_time_of_day, parse_weekdays, shifts_of
from bpmsched.importers.draft import Span
from bpmsched.importers.simulation import MEAN, UNREADABLE
from bpmsched.model.calendars import Shift
from bpmsched.model.clock import SECONDS
from bpmsched.model.distributions import Distribution
from bpmsched.model.messages import Assumption, Source
from bpmsched.model.values import parse_number

# Tools write the largest float for "no limit". This is as good, and can still be squared.
_LARGEST = 1e100
_TIME = re.compile(r"(?:\d{4}-\d\d-\d\d[T ])?(.*?)(?:(?<=:\d\d)\.\d+)?(Z|[+-]\d\d:?\d\d)?")
_OFFSET = "The time zone of a simulation's working hours is not used, so they count in that of the plan"


def number(text: str) -> Fraction:
    """Raises `ValueError` for anything else."""
    if (exact := parse_number(text)) is not None:
        return exact
    try:
        value = float(text.replace("INF", "inf"))
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise ValueError(f'"{text[:40]}" is no number' if text else "a number is missing")
    return Fraction(repr(min(max(value, -_LARGEST), _LARGEST)))


class Values:
    """Each method gives nothing for a value that it cannot read, and says so. `subject` names the value."""

    def __init__(self, assumptions: list[Assumption]) -> None:
        self._assumptions = assumptions

    def unreadable(self, subject: str, cause: object, source: Source) -> None:
        self._assumptions.append(Assumption(UNREADABLE, f"{subject} ({cause})", source))

    def amount(self, text: str, subject: str, source: Source) -> Fraction | None:
        """A number from 0 up. A field that was left empty needs no warning."""
        if text in ("", "NaN"):
            return None
        try:
            if (value := number(text)) >= 0:
                return value
            self.unreadable(subject, "it is negative", source)
        except ValueError as error:
            self.unreadable(subject, error, source)
        return None

    def head_count(self, text: str, subject: str, source: Source) -> int | None:
        if (value := self.amount(text, f"the head count of {subject}", source)) is None:
            return None
        return self.whole(value, subject, source)

    def whole(self, value: Fraction, subject: str, source: Source) -> int:
        if value.denominator != 1:
            self._assumptions.append(Assumption("A head count is rounded down", subject, source))
        return int(value)

    def length(self, seconds: Callable[[], Distribution], subject: str, source: Source) -> Span | None:
        """`seconds` reads the distribution, and raises `ValueError` with the cause if it cannot."""
        try:
            distribution = seconds()
            if distribution.mean < 0:
                raise ValueError("it is negative")
        except ValueError as error:
            self.unreadable(subject, error, source)
            return None
        except ArithmeticError:
            self.unreadable(subject, "its numbers are out of range", source)
            return None
        if distribution.varies:
            self._assumptions.append(Assumption(MEAN, subject, source))
        return Span.of(distribution, Span(Fraction(1), "second"))

    def shifts(
        self, days: tuple[str, str], times: tuple[str, str], subject: str, source: Source
    ) -> list[Shift]:
        """The same hours on each day from the first to the last, such as `09:00:00.000+00:00` to `17:00`."""
        weekdays = parse_weekdays(f"{days[0]}-{days[1] or days[0]}")
        (start, offset), (end, _) = (_time_of_day(text) for text in times)
        if not weekdays or start is None or end is None:
            self.unreadable(subject, f"{' to '.join(days)}, {' to '.join(times)}", source)
            return []
        if offset.strip("Z+-:0"):
            self._assumptions.append(Assumption(_OFFSET, subject, source))
        if start == end and start:
            return []
        # An hour ends at its second 59, and a day at its minute 59.
        if end >= SECONDS["day"] - 60:
            end = SECONDS["day"]
        elif end % 60 == 59:
            end += 1
        return shifts_of(weekdays, start, end)


def _time_of_day(text: str) -> tuple[int | None, str]:
    """The seconds after midnight, and the offset."""
    found = _TIME.fullmatch(text)
    return (parse_time_of_day(found[1]), found[2] or "") if found else (None, "")
