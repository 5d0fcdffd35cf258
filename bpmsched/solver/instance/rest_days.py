"""On which days a resource is owed a rest, and when that may start."""

from dataclasses import dataclass

from bpmsched.model.clock import Clock
from bpmsched.model.history import OwedRest, State
from bpmsched.model.problem import Problem
from bpmsched.model.time_off import breaks_by_member
from bpmsched.model.working_time import Rest
from bpmsched.solver.instance.timetable import Timetable, timetable_for


@dataclass(frozen=True)
class RestDays:
    """The days of one rest rule for one of its members."""

    rule: Rest
    clock: Clock
    shifts: Timetable | None
    """By its calendars alone."""
    breaks: tuple[tuple[int, int], ...]
    begun: dict[int, OwedRest]
    """By day, where the past bears on it."""

    def owed(self, number: int) -> OwedRest:
        """The rest that is owed on the day with that number."""
        if number in self.begun:
            return self.begun[number]
        _, _, opens, closes = self.rule.day(self.clock, number)
        length = self.rule.length
        is_in_shift = self.shifts is None or self.shifts.fit(opens, closes - opens) == opens
        has_a_break = any(min(end, closes) - max(start, opens) >= length for start, end in self.breaks)
        return OwedRest(opens if closes - opens >= length and is_in_shift and not has_a_break else None)


def days_by_member(problem: Problem, state: State, number: int, reach: int) -> dict[str, RestDays]:
    """`number` is that of a rest in the problem's rules."""
    rule, clock = problem.rules[number], problem.clock
    assert isinstance(rule, Rest) and clock
    begun: dict[str, dict[int, OwedRest]] = {name: {} for name in rule.set.members}
    for (other, name, day), owed in state.owed_rests.items():
        if other == number and name in begun:
            begun[name][day] = owed
    members = [resource for resource in problem.resources if resource.id in begun]
    breaks = breaks_by_member(problem)
    shifts = {each.calendars: timetable_for(each.calendars, (), clock, reach) for each in members}
    return {
        member.id: RestDays(
            rule,
            clock,
            shifts[member.calendars],
            tuple(breaks[member.id]),
            begun[member.id],
        )
        for member in members
    }
