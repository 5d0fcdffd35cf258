"""Real time. Units count elapsed time, so they stay right when the clocks change."""

from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from functools import cached_property
from zoneinfo import ZoneInfo

SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400, "week": 604800}

_FIRST_SECOND = -2_208_988_800
_LAST_SECOND = 253_370_000_000


@dataclass(frozen=True)
class Clock:
    unit: str
    origin: int
    """Time 0, in seconds since 1970."""
    zone: str = "UTC"

    @cached_property
    def tzinfo(self) -> ZoneInfo:
        return ZoneInfo(self.zone)

    @property
    def last(self) -> int:
        """The last time that has a date."""
        return (_LAST_SECOND - self.origin) // SECONDS[self.unit]

    def at(self, time: int) -> datetime:
        return datetime.fromtimestamp(
            min(max(self.origin + time * SECONDS[self.unit], _FIRST_SECOND), _LAST_SECOND), self.tzinfo
        )

    def exactly_at(self, time: Fraction) -> datetime:
        return Clock("second", self.origin, self.zone).at(int(time * SECONDS[self.unit]))

    def units_until(self, moment: datetime) -> Fraction:
        """A moment without an offset is local time."""
        aware = moment if moment.tzinfo else moment.replace(tzinfo=self.tzinfo)
        return Fraction(round(aware.timestamp()) - self.origin, SECONDS[self.unit])


def time_of_day(seconds: int) -> str:
    """`11:30`, with seconds only if it has any."""
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00")
