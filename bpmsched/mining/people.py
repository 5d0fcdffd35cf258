"""When the people of a log work, on how many things at once, and how much of their time they give."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from math import ceil
from typing import NamedTuple

from bpmsched.mining.hours import ALWAYS, DAY, HOUR, WEEK, Hours, busy_hours, on_clock, usual_hours
from bpmsched.mining.work import Work
from bpmsched.model.messages import Assumption

_FEWEST_FOR_OWN_HOURS = 10
_LEAST_MEAN_AT_ONCE = 1.25
_HEADROOM = 1.25
# A few minutes between two pieces of work do not show that somebody had nothing to do.
_SHORTEST_IDLE_TIME = 300


class Share(NamedTuple):
    """How much somebody works at most."""

    seconds: float
    per: str
    out_of: int
    """The seconds that their hours have in that period."""


@dataclass
class Person:
    name: str
    works: list[Work]
    hours: Hours

    @property
    def is_rare(self) -> bool:
        return len(self.works) < _FEWEST_FOR_OWN_HOURS

    @cached_property
    def stretches(self) -> list[tuple[int, int]]:
        """The stretches of their work in order, on a clock that runs only in their hours."""
        until = self.hours.until
        return sorted(
            (until(on_clock(start)), until(on_clock(end)))
            for work in self.works
            for start, end in work.stretches
        )

    @cached_property
    def busy_periods(self) -> list[tuple[int, int]]:
        """The stretches, joined where no idle time lies between them."""
        periods: list[tuple[int, int]] = []
        for start, end in self.stretches:
            if periods and start < periods[-1][1] + _SHORTEST_IDLE_TIME:
                periods[-1] = periods[-1][0], max(periods[-1][1], end)
            else:
                periods.append((start, end))
        return periods

    @cached_property
    def _time_at(self) -> Counter[int]:
        """For how long they work on each number of things at once."""
        changes = sorted(change for start, end in self.stretches for change in ((start, 1), (end, -1)))
        time_at: Counter[int] = Counter()
        level = 0
        for (time, step), (until, _) in pairwise(changes):
            level += step
            if level > 0:
                time_at[level] += until - time
        return time_at

    @property
    def most_at_once(self) -> int:
        """The number of things at once that they do not exceed in nine tenths of their busy time."""
        levels = sorted(self._time_at)
        passed = list(accumulate(self._time_at[level] for level in levels))
        return levels[bisect_left(passed, 0.9 * passed[-1])] if levels else 1

    @property
    def usually_at_once(self) -> int:
        """A little overlap counts as none."""
        total = sum(level * time for level, time in self._time_at.items())
        return self.most_at_once if total > _LEAST_MEAN_AT_ONCE * self._time_at.total() else 1


class People:
    def __init__(self, works: Sequence[Work], notes: list[Assumption]) -> None:
        by_person: dict[str, list[Work]] = defaultdict(list)
        for work in works:
            for name in work.team:
                by_person[name].append(work)
        self._weeks = Counter(on_clock(work.start) // WEEK for work in works)
        self._period = on_clock(min(work.start for work in works)), on_clock(max(work.end for work in works))
        self.is_whole_week = self._period[1] - self._period[0] >= 6 * DAY
        self.has_times_of_day = any(work.end.hour or work.end.minute for work in works)
        self.by_name = {name: Person(name, by_person[name], ALWAYS) for name in sorted(by_person)}
        self.common_hours = ALWAYS
        if not by_person:
            notes.append(
                Assumption("The log names no resources, so it cannot tell who does what, or working hours")
            )
        elif not self.has_times_of_day:
            notes.append(Assumption("The log has no times of day, so it cannot tell working hours"))
        else:
            self._find_hours(notes)

    def _find_hours(self, notes: list[Assumption]) -> None:
        if not self.is_whole_week:
            notes.append(
                Assumption("The log covers less than a week, so Monday to Friday are taken as working days")
            )
        busy = {name: busy_hours(person.works) for name, person in self.by_name.items()}
        self.common_hours = usual_hours(sum(busy.values(), Counter()), self.is_whole_week)
        for name, person in self.by_name.items():
            if person.is_rare:
                person.hours = self.common_hours
                notes.append(
                    Assumption(
                        "Some people are seen too seldom, so they get the hours of the whole staff", name
                    )
                )
            else:
                person.hours = usual_hours(busy[name], self.is_whole_week)

    def hours_of(self, work: Work) -> Hours:
        return self.by_name[work.team[0]].hours if work.team else ALWAYS

    def units(self, person: Person) -> int:
        """How many resources stand for them."""
        return ceil(person.usually_at_once * self._presence(person))

    def share(self, person: Person, lengths: Mapping[int, float]) -> Share:
        """What they give in a busy day, or in a busy week if they miss most days.

        A resource is there in all weeks, so the weeks of somebody who was not are spread over all.
        `lengths` go by the id of a work.
        """
        hours = person.hours
        days: dict[int, float] = defaultdict(float)
        weeks: dict[int, float] = defaultdict(float)
        for work in person.works:
            start = on_clock(work.start) - hours.first * HOUR
            days[start // DAY] += lengths[id(work)]
            weeks[start // WEEK] += lengths[id(work)]
        shift = hours.length * HOUR
        available = max(shift, hours.until(self._period[1]) - hours.until(self._period[0]))
        if person.is_rare or 2 * len(days) * shift < available:
            per, out_of, totals = "week", hours.weekly, sorted(weeks.values())
        else:
            per, out_of, totals = "day", shift, sorted(days.values())
        busy = totals[int(0.98 * len(totals))] * self._presence(person)
        # With no more than the mean, queues would grow for ever.
        return Share(max(busy, _HEADROOM * sum(totals) / available * out_of), per, out_of)

    def _presence(self, person: Person) -> float:
        """The share of the log that lies in the weeks in which they are seen."""
        weeks = {on_clock(work.start) // WEEK for work in person.works}
        return sum(self._weeks[week] for week in weeks) / self._weeks.total()
