"""When each firing ends if nothing waits for a resource, under each outcome of the choices before it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from bpmsched.model.net import Transition
from bpmsched.unfolding.conditions import FALSE, TRUE, Conditions
from bpmsched.unfolding.regions import Regions
from bpmsched.unfolding.tokens import Firing, Token

_MOST_TIMES = 48

Times = dict[int, int]
"""Each time that it can be, with the condition under which it is. They count from the case's release."""


@dataclass(frozen=True)
class Timing:
    """What decides the races of one case."""

    durations: tuple[tuple[str, int], ...] = ()
    """The shortest of each activity."""
    timers: tuple[tuple[str, int], ...] = ()
    dates: tuple[tuple[str, int], ...] = ()
    """The timers that run out at a given time."""
    asked: frozenset[str] = frozenset()
    """The events that may occur even if they are not sure to."""
    assumed: frozenset[str] = frozenset()
    """The activities whose duration nobody has stated."""
    is_open: bool = False
    """The times of a given plan decide instead."""
    begun: frozenset[str] = frozenset()
    """The activities that have really started. No interruption can leave those out any more."""

    @cached_property
    def _lookups(self) -> tuple[Mapping[str, int], Mapping[str, int], Mapping[str, int]]:
        return dict(self.durations), dict(self.timers), dict(self.dates)

    @cached_property
    def sure(self) -> "Timing":
        """Without the durations that are only assumed, since those make no timer sure to fire."""
        if not self.assumed:
            return self
        durations = tuple((key, 0 if key in self.assumed else each) for key, each in self.durations)
        return replace(self, durations=durations, assumed=frozenset())

    def knows(self, timer: str) -> bool:
        _, timers, dates = self._lookups
        return timer in dates or timers.get(timer, 0) > 0

    def runs_out(self, timer: str, start: int) -> int:
        _, timers, dates = self._lookups
        return max(start, dates[timer]) if timer in dates else start + timers.get(timer, 0)

    def end(self, transition: Transition, start: int) -> int:
        if transition.activity is not None:
            return start + self._lookups[0][transition.activity]
        return self.runs_out(transition.timer, start) if transition.timer else start


class Earliest:
    def __init__(
        self, firings: Iterable[Firing], regions: Regions, conditions: Conditions, timing: Timing
    ) -> None:
        """`firings` are in their order, and have all that leads to them."""
        self._conditions, self._producers = conditions, regions.producers
        self.ends: dict[Firing, Times] = {}
        self._starts: dict[Firing, Times] = {}
        self._arrivals: dict[Token, Times] = {}
        self.rounded: list[Firing] = []
        """Those with so many times that some were moved to an earlier one."""
        for firing in firings:
            start = {0: TRUE}
            for token in firing.inputs:
                arrival = self.arrival(token)
                if firing.transition.merges:
                    arrival = self._collected([*arrival.items(), (0, conditions.unless(TRUE, token.exists))])
                start = self._collected(
                    (max(one, other), conditions.both(first, second))
                    for one, first in start.items()
                    for other, second in arrival.items()
                )
            if len(start) > _MOST_TIMES:
                self.rounded.append(firing)
                times = sorted(start)
                start = self._collected((times[n - n % 2], start[time]) for n, time in enumerate(times))
            self._starts[firing] = start
            self.ends[firing] = self._collected(
                (timing.end(firing.transition, time), condition) for time, condition in start.items()
            )

    def arrival(self, token: Token) -> Times:
        if token not in self._arrivals:
            found = [] if self._producers[token] else [(0, TRUE)]
            for firing in self._producers[token]:
                times = (self._starts if token.place in firing.transition.early else self.ends)[firing]
                found += [(time, self._conditions.both(when, firing.happens)) for time, when in times.items()]
            self._arrivals[token] = self._collected(found)
        return self._arrivals[token]

    def when(self, times: Times, test: Callable[[int], bool]) -> int:
        found = FALSE
        for time, condition in times.items():
            if test(time):
                found = self._conditions.either(found, condition)
        return found

    def later(self, one: Times, other: Times, or_equal: bool = False) -> int:
        """When the first time is after the second."""
        found = FALSE
        for limit, condition in other.items():
            late = self.when(one, (limit - or_equal).__lt__)
            found = self._conditions.either(found, self._conditions.both(condition, late))
        return found

    def moved(self, times: Times, move: Callable[[int], int]) -> Times:
        return self._collected((move(time), condition) for time, condition in times.items())

    def _collected(self, pairs: Iterable[tuple[int, int]]) -> Times:
        found: Times = {}
        for time, condition in pairs:
            if condition != FALSE:
                found[time] = self._conditions.either(found.get(time, FALSE), condition)
        return found
