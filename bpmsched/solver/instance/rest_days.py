"""On which days a resource is owed a rest, and when that may start."""

from dataclasses import dataclass

from bpmsched.model.clock import Clock
from bpmsched.model.history import OwedRest
from bpmsched.model.working_time import Rest
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.instance.timetable import Timetable, timetable_for


@dataclass(frozen=True)
class RestDays:
    """Of one rule and one of its members."""

    rule: Rest
    clock: Clock
    shifts: Timetable | None
    """By its calendars alone."""
    breaks: tuple[tuple[int, int], ...]
    begun: dict[int, OwedRest]
    """By day, where the past bears on it."""

    def owed(self, number: int) -> OwedRest:
        """On the day with that number."""
        if number in self.begun:
            return self.begun[number]
        _, _, opens, closes = self.rule.day(self.clock, number)
        length = self.rule.length
        is_in_shift = self.shifts is None or self.shifts.fit(opens, closes - opens) == opens
        has_a_break = any(min(end, closes) - max(start, opens) >= length for start, end in self.breaks)
        return OwedRest(opens if closes - opens >= length and is_in_shift and not has_a_break else None)


def rest_days(instance: Instance, number: int, pool: int) -> RestDays:
    """`number` is that of the rule."""
    problem, name = instance.problem, instance.pools[pool].units[0]
    assert problem.clock
    resource = next(each for each in problem.resources if each.id == name)
    return RestDays(
        instance.rules_on(pool, Rest)[number],
        problem.clock,
        timetable_for(resource.calendars, (), problem.clock, instance.reach),
        tuple((each.start, each.end) for each in problem.breaks if name in each.set.members),
        {
            day: owed
            for (rule, who, day), owed in instance.state.owed_rests.items()
            if (rule, who) == (number, name)
        },
    )
