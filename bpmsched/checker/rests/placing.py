"""Gives each owed rest a time, or says who cannot rest."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

from bpmsched.checker.changeovers import Gap
from bpmsched.checker.occupation import Pause
from bpmsched.checker.rests import messages
from bpmsched.checker.rests.owed import DayRest, owed_rests
from bpmsched.checker.rests.search import find_starts, in_turns, independent_parts, queues
from bpmsched.checker.rests.ties import CoveredPause, KeptRest, SharedGap, Tie
from bpmsched.checker.rests.turns import Effort, TooHard
from bpmsched.checker.timelines import Timeline
from bpmsched.model.history import State
from bpmsched.model.plan import Interlude
from bpmsched.model.problem import Problem

_STEPS = 500_000
_STEPS_FOR_DETAILS = 20_000


class RestPlacing:
    """Listed rests keep their times, unless that leaves no time for another one."""

    def __init__(self, timelines: dict[str, Timeline], problem: Problem, state: State) -> None:
        self.starts: dict[DayRest, int] = {}
        self.faults: list[str] = []
        self._timelines, self._problem = timelines, problem
        self._rests = list(owed_rests(timelines, problem, state))
        self._own: dict[str, dict[int, list[DayRest]]] = defaultdict(lambda: defaultdict(list))
        for rest in self._rests:
            self._own[rest.resource][rest.number].append(rest)

    def place(self, gaps: Sequence[Gap], pauses: Sequence[Pause], listed: Sequence[Interlude]) -> None:
        for rest in self._rests:
            if not rest.starts and not rest.is_excused:
                self.faults.append(messages.never_free(rest, self._timelines[rest.resource], self._problem))
        ties: list[Tie] = [*self._shared_gaps(gaps), *self._covered_pauses(pauses), *self._kept_rests(listed)]
        for rests, own_ties in independent_parts([rest for rest in self._rests if rest.starts], ties):
            try:
                self._place_part(rests, own_ties)
            except TooHard:
                self.faults.append(messages.undecided(rests, self._problem))

    def _around(self, resource: str, start: int, end: int) -> list[DayRest]:
        """The rests of a resource that can overlap that time."""
        found = []
        for days in self._own.get(resource, {}).values():
            index = bisect_right(days, start, key=lambda rest: rest.day.closes)
            while index < len(days) and days[index].day.opens < end:
                found.append(days[index])
                index += 1
        return [rest for rest in found if rest.starts & rest.touching(start, end)]

    def _shared_gaps(self, gaps: Sequence[Gap]) -> list[SharedGap]:
        """Also keeps each rest out of the gaps that have no room for it at all."""
        for gap in gaps:
            for rest in self._around(gap.resource, gap.start, gap.end):
                if rest.rule.length > gap.spare:
                    rest.starts &= ~rest.touching(gap.start, gap.end)
                    if not rest.starts and not rest.is_excused:
                        self.faults.append(messages.crowded_gap([rest], gap, self._problem))
        shared = [SharedGap(self._around(gap.resource, gap.start, gap.end), gap) for gap in gaps]
        return [each for each in shared if sum(rest.rule.length for rest in each.rests) > each.gap.spare]

    def _covered_pauses(self, pauses: Sequence[Pause]) -> Iterator[CoveredPause]:
        for pause in pauses:
            if rests := [rest for name in pause.team for rest in self._around(name, pause.start, pause.end)]:
                yield CoveredPause(rests, pause)
            else:
                self.faults.append(messages.idle_pause(pause, could_rest=False))

    def _kept_rests(self, listed: Sequence[Interlude]) -> Iterator[KeptRest]:
        for each in dict.fromkeys(listed):
            rests = [
                rest
                for rest in self._around(each.resource, each.start, each.end)
                if rest.at(each.start) == each and rest.starts & rest.starting(each.start, each.start)
            ]
            if rests:
                yield KeptRest(rests, each)

    def _place_part(self, rests: list[DayRest], ties: list[Tie]) -> None:
        options = {rest: rest.starts for rest in rests if not rest.is_excused}
        binding = [tie for tie in ties if not isinstance(tie, KeptRest)]
        listed = [tie for tie in ties if isinstance(tie, KeptRest)]
        starts = None
        if listed:
            with suppress(TooHard):
                starts = _keeping(listed, options, binding, Effort(_STEPS))
        if starts is None:
            starts = find_starts(options, binding, Effort(_STEPS))
            if starts is None:
                self.faults += self._blame(options, binding)
                return
            kept: list[KeptRest] = []
            effort = Effort(_STEPS_FOR_DETAILS)
            with suppress(TooHard):
                for each in listed:
                    if (found := _keeping([*kept, each], options, binding, effort)) is not None:
                        kept, starts = [*kept, each], found
        self.starts.update(starts)

    def _blame(self, options: dict[DayRest, int], ties: Sequence[Tie]) -> list[str]:
        crowds = [
            queue
            for queue in queues(options)
            if in_turns({rest: rest.starts for rest in queue}, Effort(_STEPS)) is None
        ]
        if crowds:
            return [messages.too_many(_fewest(crowd), self._problem) for crowd in crowds]
        # The last of the fewest ties that cannot hold together is as good a culprit as any.
        count = 1
        while find_starts(options, ties[:count], Effort(_STEPS)) is not None:
            count += 1
        tie = ties[count - 1]
        if isinstance(tie, SharedGap):
            return [messages.crowded_gap(tie.rests, tie.gap, self._problem)]
        assert isinstance(tie, CoveredPause)
        return [messages.idle_pause(tie.pause, could_rest=True)]


def _keeping(
    listed: list[KeptRest], options: dict[DayRest, int], ties: Sequence[Tie], effort: Effort
) -> dict[DayRest, int] | None:
    """Most listed rests can only be that of one rule, and fixing those leaves nothing to search."""
    options = dict(options)
    for each in listed:
        if len(each.rests) == 1:
            rest, start = each.rests[0], each.listed.start
            options[rest] = options.get(rest, rest.starts) & rest.starting(start, start)
    return find_starts(options, [*ties, *listed], effort)


def _fewest(crowd: list[DayRest]) -> list[DayRest]:
    """Leaves out those without whom the others still cannot take turns."""
    effort = Effort(_STEPS_FOR_DETAILS)
    with suppress(TooHard):
        for rest in sorted(crowd, key=lambda rest: -rest.starts.bit_count()):
            others = {other: other.starts for other in crowd if other is not rest}
            if in_turns(others, effort) is None:
                crowd = list(others)
    return crowd
