"""Rules about how long a resource works: daily rests, and caps for each day or week."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import lru_cache
from math import ceil, floor
from typing import Annotated, NamedTuple

from bpmsched.model.clock import Clock, time_of_day
from bpmsched.model.declaring import Declaration, Field, Kind, Rule, Sentence, Words
from bpmsched.model.messages import NOWHERE, Source
from bpmsched.model.resources import RESOURCES, ResourceSet


class RestDay(NamedTuple):
    """Work from `start` to before `end` calls for a rest between `opens` and `closes`. None is below 0."""

    start: int
    end: int
    opens: int
    closes: int


@dataclass(frozen=True)
class Rest(Rule):
    """On each day on which a member works on an activity, nothing occupies or holds it for `length` on end.

    That is owed only if the window lies in the working time of its calendars, and no single break gives it
    that much of the window anyway. Pausable work may pause for the rests of those who work on it.
    """

    DECLARATION = Declaration(
        "rest",
        inside="resources",
        predicate="rest",
        sheet="Rests",
        about="A daily rest, such as lunch, which the plan places somewhere in its window.",
    )

    set: Annotated[ResourceSet, RESOURCES]
    length: Annotated[int, Field("length", Kind.LENGTH, "Such as 30 min.", is_positive=True)]
    opens: Annotated[int, Field("from", Kind.TIME_OF_DAY, "Its earliest start, such as 11:00.")]
    """In seconds after local midnight."""
    closes: Annotated[int, Field("to", Kind.TIME_OF_DAY, "Its latest end, such as 14:00.")]
    """Likewise. If that is not after `opens`, it is on the next day."""
    at_once: Annotated[
        int | None,
        Field("at-once", Kind.COUNT, "How many may rest together. Empty means all.", is_positive=True),
    ] = None
    source: Source = NOWHERE

    @property
    def window(self) -> str:
        return f"between {time_of_day(self.opens)} and {time_of_day(self.closes)}"

    def day(self, clock: Clock, number: int) -> RestDay:
        """Days are counted from the one that holds time 0. A window over midnight ends its day."""
        is_overnight = self.closes <= self.opens
        turn = self.closes if is_overnight else 0
        first = number if _moment(clock, 0, turn) <= 0 else number - 1
        times = (
            floor(_moment(clock, first, turn)),
            floor(_moment(clock, first + 1, turn)),
            ceil(_moment(clock, first, self.opens)),
            floor(_moment(clock, first + is_overnight, self.closes)),
        )
        return RestDay(*(max(0, each) for each in times))

    def day_at(self, clock: Clock, time: int) -> int:
        return _number_at(time, lambda number: self.day(clock, number).start)

    def sentence(self, words: Words) -> Sentence:
        statement = f'each of "{self.set.id}" rests for {words.length(self.length)} {self.window}'
        if self.at_once is not None:
            statement += f", at most {self.at_once} at once"
        return Sentence(statement, "widen its window, or shorten the rest")


@dataclass(frozen=True)
class Cap(Rule):
    """No member works for longer than `work` in a local day, or in a week from Monday."""

    DECLARATION = Declaration(
        "cap",
        inside="resources",
        predicate="cap",
        sheet="Caps",
        about="The longest that each resource may work in a day or a week.",
    )

    set: Annotated[ResourceSet, RESOURCES]
    work: Annotated[int, Field("work", Kind.LIMIT, "Such as 6 h.", is_positive=True)]
    per: Annotated[str, Field("per", Kind.WORD, "Empty means day.", choices=("day", "week"))] = "day"
    source: Source = NOWHERE

    def period_start(self, clock: Clock, number: int) -> int:
        """Periods are counted from the one that holds time 0."""
        day = number if self.per == "day" else 7 * number - clock.at(0).weekday()
        return max(0, floor(_moment(clock, day, 0)))

    def period_at(self, clock: Clock, time: int) -> int:
        return _number_at(time, lambda number: self.period_start(clock, number))

    def sentence(self, words: Words) -> Sentence:
        statement = f'each of "{self.set.id}" works at most {words.length(self.work)} a {self.per}'
        return Sentence(statement, "raise the cap, or split long activities")


def _number_at(time: int, start_of: Callable[[int], int]) -> int:
    beyond = 1
    while start_of(beyond) <= time and beyond < date.max.toordinal():
        beyond *= 2
    return bisect_right(range(beyond), time, key=start_of) - 1


@lru_cache(maxsize=16_384)
def _moment(clock: Clock, day: int, second: int) -> Fraction:
    """The units up to a local time of day, so many days after the date of time 0."""
    ordinal = min(clock.at(0).toordinal() + day, date.max.toordinal() - 2)
    midnight = datetime.fromordinal(ordinal)
    return clock.units_until(midnight + timedelta(seconds=second))
