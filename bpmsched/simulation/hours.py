"""The timetables of a scenario. Rests are time off in them."""

from collections.abc import Iterable, Sequence
from itertools import chain

from bpmsched.model.calendars import Calendar, Interval
from bpmsched.model.clock import SECONDS
from bpmsched.model.history import State
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem
from bpmsched.model.time_off import breaks_by_member
from bpmsched.model.working_time import Rest
from bpmsched.solver.compile.tables import NONE
from bpmsched.solver.instance.horizon import reach_of
from bpmsched.solver.instance.pinned_rests import PinnedRests, rota_for
from bpmsched.solver.instance.timetable import Timetable, timetable_for

_WEEKS_TO_FIND_A_TURN = 3


class Hours:
    def __init__(self, problem: Problem, plan: Plan | None) -> None:
        """With a plan, its rests count. Otherwise each member has a fixed turn."""
        self._clock = problem.clock
        self.week = SECONDS["week"] // SECONDS[problem.clock.unit] if problem.clock else 0
        self._reach = reach_of(self.week)
        self.timetables: list[Timetable] = []
        self._numbers: dict[object, int] = {}
        off = breaks_by_member(problem)
        if plan:
            for rest in plan.rests:
                off[rest.resource].append((rest.start, rest.end))
        activities = [
            way for each in problem.processes for one in each.activities.values() for way in one.variants
        ]
        rotas = [
            rota_for(problem, State(), number, activities, self._reach)
            for number, rule in enumerate(problem.rules)
            if isinstance(rule, Rest) and plan is None
        ]
        self.of_resource: dict[str, int] = {}
        self.without_a_turn: list[str] = []
        """Those who can never rest, since others take all the turns, and who therefore never work."""
        days_off = (gap for each in problem.resources for calendar in each.calendars for gap in calendar.off)
        regular_from = max((end for _, end in chain(days_off, *off.values())), default=0)
        probe = min(self._reach, regular_from + _WEEKS_TO_FIND_A_TURN * self.week)
        for each in problem.resources:
            rests = [PinnedRests(rota, each.id) for rota in rotas if each.id in rota.members]
            if self._never_works(each.calendars, rests, probe):
                # Its timetable would else be rolled out for decades, in search of a first working day.
                self.without_a_turn.append(each.id)
                self.of_resource[each.id] = self.number((), [(0, self._reach)])
            else:
                self.of_resource[each.id] = self.number(each.calendars, off[each.id], rests)

    def _never_works(self, calendars: Sequence[Calendar], rests: Sequence[PinnedRests], until: int) -> bool:
        if not any(rest.rota.rule.at_once for rest in rests):
            return False
        timetable = timetable_for(calendars, (), self._clock, until, rests)
        return timetable is not None and timetable.worked_by(until) == 0

    def number(
        self, calendars: Sequence[Calendar], off: Iterable[Interval] = (), rests: Sequence[PinnedRests] = ()
    ) -> int:
        timetable = timetable_for(calendars, off, self._clock, self._reach, rests)
        if timetable is None:
            return NONE
        if (key := (timetable.weeks, timetable.off, timetable.rests)) not in self._numbers:
            self._numbers[key] = len(self.timetables)
            self.timetables.append(timetable)
        return self._numbers[key]
