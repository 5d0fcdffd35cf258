"""Gives rests fixed times where work has to pause for them, which then are time off like any other."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import count

from bpmsched.model.calendars import Interval
from bpmsched.model.cases import Unfolding
from bpmsched.model.clock import Clock
from bpmsched.model.history import OwedRest, State
from bpmsched.model.problem import Activity, Problem
from bpmsched.model.working_time import Rest
from bpmsched.solver.instance.rest_days import RestDays, days_by_member

_DAYS_TO_TRY = range(1, 22)


@dataclass(eq=False)
class PinnedRota:
    rule: Rest
    clock: Clock
    members: dict[str, RestDays]
    alternates: bool
    """Every other day is filled from the end of the window, which leaves room for long work."""
    _starts: dict[int, dict[str, int | None]] = field(default_factory=dict)

    def starts_on(self, day: int) -> dict[str, int | None]:
        """When each member rests who is owed a rest if it works. None for whoever finds no turn."""
        if day not in self._starts:
            owed = {name: days.owed(day) for name, days in self.members.items()}
            self._starts[day] = self._as_usual(day, owed) or dict(self._in_turn(day, owed))
        return self._starts[day]

    def _as_usual(self, day: int, owed: dict[str, OwedRest]) -> dict[str, int | None]:
        """The times of a day without a past, if they are still open. A replanning then moves no pause."""
        if not any(day in days.begun for days in self.members.values()):
            return {}
        fresh = {name: replace(days, begun={}).owed(day) for name, days in self.members.items()}
        usual = dict(self._in_turn(day, fresh))
        opening = {name: each.opens for name, each in owed.items() if each.opens is not None}
        if any((start := usual.get(name)) is None or start < opens for name, opens in opening.items()):
            return {}
        return {name: usual[name] for name in opening}

    def _in_turn(self, day: int, owed: dict[str, OwedRest]) -> Iterator[tuple[str, int | None]]:
        length, closes = self.rule.length, self.rule.day(self.clock, day).closes
        waiting = [
            (not each.is_due, each.opens, name) for name, each in owed.items() if each.opens is not None
        ]
        from_the_end = self.alternates and day % 2 == 1 and len({opens for _, opens, _ in waiting}) == 1
        lanes = [0] * (self.rule.at_once or len(waiting))
        for turn, (_, opens, name) in enumerate(sorted(waiting, key=lambda each: each[:2])):
            start = max(opens, lanes[turn % len(lanes)])
            lanes[turn % len(lanes)] = start + length
            if start + length > closes:
                yield name, None
            else:
                yield name, closes - length - (start - opens) if from_the_end else start


@dataclass(frozen=True)
class PinnedRests:
    """The pinned rests of one member."""

    rota: PinnedRota
    name: str

    def time_off(self, until: int) -> Iterator[Interval]:
        for number in count():
            day = self.rota.rule.day(self.rota.clock, number)
            if day.start >= until:
                return
            starts = self.rota.starts_on(number)
            if self.name in starts:
                start = starts[self.name]
                yield (day.start, day.end) if start is None else (start, start + self.rota.rule.length)


def pausing_rests(problem: Problem, unfolding: Unfolding) -> list[int]:
    """The numbers of the rules for whose rests some work could pause. The solver misses some such plans."""
    rests = {number: rule for number, rule in enumerate(problem.rules) if isinstance(rule, Rest)}
    activities = _activities(problem, unfolding) if rests else []
    return [
        number
        for number, rule in rests.items()
        if any(each.pausable and each.draws_on(rule.set) for each in activities)
    ]


def pinned_rotas(problem: Problem, unfolding: Unfolding, reach: int) -> dict[int, PinnedRota]:
    """By the number of the rule. Time off would not keep a hold away, and needs a turn for everybody."""
    rotas = {}
    for number in pausing_rests(problem, unfolding):
        rule, activities = problem.rules[number], _activities(problem, unfolding)
        assert isinstance(rule, Rest) and problem.clock
        held = {
            member
            for activity in activities
            for need in activity.needs
            if need.until is not None or not need.works
            for member in need.set.members
        }
        rota = rota_for(problem, unfolding.state, number, activities, reach)
        today = rule.day_at(problem.clock, problem.now)
        has_turns = all(None not in rota.starts_on(today + later).values() for later in _DAYS_TO_TRY)
        if has_turns and held.isdisjoint(rule.set.members):
            rotas[number] = rota
    return rotas


def rota_for(
    problem: Problem, state: State, number: int, activities: Iterable[Activity], reach: int
) -> PinnedRota:
    """`number` is that of a rest in the problem's rules."""
    rule = problem.rules[number]
    assert isinstance(rule, Rest) and problem.clock
    day = rule.day(problem.clock, 1)
    lengths = (each.duration for each in activities if not each.pausable and each.draws_on(rule.set))
    members = days_by_member(problem, state, number, reach)
    return PinnedRota(
        rule, problem.clock, members, alternates=max(lengths, default=0) > day.closes - day.opens
    )


def _activities(problem: Problem, unfolding: Unfolding) -> list[Activity]:
    usual = [activity for process in problem.processes for activity in process.activities.values()]
    own = [activity for _, activity in unfolding.tailored_activities if not activity.id.startswith("~")]
    return [variant for activity in (*usual, *own) for variant in activity.variants]
