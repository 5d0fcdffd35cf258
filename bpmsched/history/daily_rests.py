"""Who has had their rest, who has missed it, and who is still owed it.

Nobody reports rests. A member has rested when the earlier plan said so, if it was free then. Where that plan
says nothing, it has rested as soon as it was free for long enough.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from bpmsched.history.changeovers import Changeovers
from bpmsched.history.timelines import Timeline
from bpmsched.model.calendars import Interval, merged, outside
from bpmsched.model.history import OwedRest
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.messages import Assumption
from bpmsched.model.problem import Problem
from bpmsched.model.words import Place
from bpmsched.model.working_time import Rest, RestDay

_MISSED = "Work that has begun leaves no time for a rest, so the plan goes on without it"
_NO_TURN = "It is too late for all to rest in turn, so the plan goes on without a rest"


class _Member:
    def __init__(self, problem: Problem, name: str, timeline: Timeline, off_shift: list[Interval]) -> None:
        self.name, self._off_shift = name, off_shift
        self._breaks = [(each.start, each.end) for each in problem.breaks if name in each.set.members]
        self.work = merged((each for load in timeline.loads for each in load.entry.working), MOST_TIME)
        self.busy = merged([*self.work, *((hold.start, hold.end) for hold in timeline.holds)], MOST_TIME)
        self.free_from = self.busy[-1][1] if self.busy else 0
        self.likely_free_from = max([self.free_from, *(hold.likely_end for hold in timeline.holds)])

    def is_owed(self, day: RestDay, length: int) -> bool:
        """Whether it is owed a rest, supposing that it works on that day."""
        has_a_break = any(
            min(end, day.closes) - max(start, day.opens) >= length for start, end in self._breaks
        )
        is_in_shift = not _touching(self._off_shift, day.opens, day.closes)
        return day.closes - day.opens >= length and is_in_shift and not has_a_break


@dataclass(frozen=True)
class _Waiting:
    """A member that can still take the rest of a day."""

    member: _Member
    opens: int
    fallback: int | None
    """When it was free, if it gets no turn."""


class DailyRests:
    def __init__(
        self,
        problem: Problem,
        timelines: Mapping[str, Timeline],
        changeovers: Mapping[str, Changeovers],
        assumptions: list[Assumption],
    ) -> None:
        self.owed: dict[tuple[int, str, int], OwedRest] = {}
        self.taken: dict[str, list[Interval]] = defaultdict(list)
        """By member. Those of a day on which it has not worked yet are only needed if it still does."""
        self.listed: list[tuple[str, Interval]] = []
        """Those that the plan shows."""
        self._problem, self._changeovers, self._assumptions = problem, changeovers, assumptions
        self._told: dict[str, list[Interval]] = defaultdict(list)
        for rest in sorted(problem.earlier_plan.rests if problem.earlier_plan else (), key=lambda r: r.start):
            self._told[rest.resource].append((rest.start, rest.end))
        for number, rule in enumerate(problem.rules):
            if isinstance(rule, Rest):
                self._go_through_days(number, rule, timelines)

    def _go_through_days(self, number: int, rule: Rest, timelines: Mapping[str, Timeline]) -> None:
        problem, clock = self._problem, self._problem.clock
        assert clock
        own = {name: timelines[name] for name in rule.set.members}
        entries = [load.entry for timeline in own.values() for load in timeline.loads]
        first = rule.day_at(clock, min([problem.now, *(entry.start for entry in entries)]))
        last = rule.day_at(clock, max([problem.now, *(entry.end for entry in entries)]))
        today, until = rule.day_at(clock, problem.now), rule.day(clock, last).end
        members = []
        for resource in (each for each in problem.resources if each.id in own):
            off_shift = (gap for calendar in resource.calendars for gap in calendar.time_off(clock, until))
            members.append(_Member(problem, resource.id, own[resource.id], merged(off_shift, until)))
        for count in range(first, last + 1):
            day = rule.day(clock, count)
            concerned = [
                m for m in members if m.is_owed(day, rule.length) and (count >= today or _has_worked(m, day))
            ]
            for name, owed in self._settle(rule, day, concerned).items():
                if count >= today:
                    self.owed[number, name, count] = owed

    def _settle(self, rule: Rest, day: RestDay, members: list[_Member]) -> dict[str, OwedRest]:
        now, length = self._problem.now, rule.length
        owed = {member.name: OwedRest(None) for member in members}
        told = {member.name: self._told_start(member, rule, day) for member in members}
        starts: list[int] = []
        waiting = []
        for member in sorted(members, key=lambda each: (told[each.name] is None, not _has_worked(each, day))):
            planned, slots = told[member.name], list(self._slots(member, rule, day))
            if planned is not None and any(first <= planned <= last for first, last in slots):
                self._take(member, planned, length, starts, is_listed=True)
                continue
            start, has_room = self._best_start(member, rule, slots, starts)
            opens = max(day.opens, member.free_from, now - length + 1)
            is_planned_later = planned is not None and planned + length > now
            if planned is not None and is_planned_later:
                opens = max(opens, min(planned, now))
            can_wait = max(opens, member.likely_free_from) + length <= day.closes
            if can_wait and (is_planned_later or not has_room):
                waiting.append(_Waiting(member, opens, start))
            else:
                self._take_or_miss(member, rule, day, start, starts, _MISSED)
        turns = [0] * (rule.at_once or len(waiting))
        for each in sorted(waiting, key=lambda each: max(each.opens, each.member.likely_free_from)):
            is_due = _has_worked(each.member, day)
            if is_due:
                end = max(each.opens, each.member.likely_free_from, min(turns)) + length
                if end > day.closes:
                    self._take_or_miss(each.member, rule, day, each.fallback, starts, _NO_TURN)
                    continue
                turns[turns.index(min(turns))] = end
            owed[each.member.name] = OwedRest(each.opens, is_due)
        return owed

    def _told_start(self, member: _Member, rule: Rest, day: RestDay) -> int | None:
        """With several rules, a listed rest that fits this one may be another's, which is then taken."""
        told = self._told[member.name]
        inside = told[bisect_left(told, (day.opens, 0)) : bisect_left(told, (day.closes, 0))]
        fitting = [each for each in inside if each[1] - each[0] == rule.length and each[1] <= day.closes]
        fitting.sort(key=lambda each: each in self.taken[member.name])
        return fitting[0][0] if fitting else None

    def _slots(self, member: _Member, rule: Rest, day: RestDay) -> Iterator[Interval]:
        """The first and last start in each free stretch that is over, or is a pause of running work."""
        until = min(day.closes, max(self._problem.now, member.free_from))
        for start, end in outside([(0, day.opens), *_touching(member.busy, day.opens, until)], until):
            if end - start >= rule.length:
                yield start, end - rule.length

    def _best_start(
        self, member: _Member, rule: Rest, slots: list[Interval], starts: list[int]
    ) -> tuple[int | None, bool]:
        """A start for the rest, if possible in turn, and whether it leaves room for a changeover."""
        changeovers, length = self._changeovers.get(member.name), rule.length
        ranked = []
        for first, last in slots:
            has_room = not changeovers or changeovers.leave_room(
                (first, first + length), self.taken[member.name]
            )
            turns = (
                {other + length for other in starts if first < other + length <= last}
                if rule.at_once
                else set()
            )
            for start in (first, *turns):
                is_crowded = rule.at_once is not None and rule.at_once <= sum(
                    abs(other - start) < length for other in starts
                )
                ranked.append((not has_room, is_crowded, start))
        if not ranked:
            return None, False
        lacks_room, _, start = min(ranked)
        return start, not lacks_room

    def _take(self, member: _Member, start: int, length: int, starts: list[int], is_listed: bool) -> None:
        self.taken[member.name].append((start, start + length))
        if is_listed:
            starts.append(start)
            self.listed.append((member.name, (start, start + length)))

    def _take_or_miss(
        self, member: _Member, rule: Rest, day: RestDay, start: int | None, starts: list[int], warning: str
    ) -> None:
        if start is not None:
            self._take(member, start, rule.length, starts, is_listed=_has_worked(member, day))
        elif _has_worked(member, day):
            subject = f'"{member.name}" from {Place(self._problem).moment(day.opens)}'
            self._assumptions.append(Assumption(warning, subject, rule.source))


def _has_worked(member: _Member, day: RestDay) -> bool:
    return bool(_touching(member.work, day.start, day.end))


def _touching(intervals: list[Interval], start: int, end: int) -> list[Interval]:
    """Those of merged intervals that overlap a time."""
    first = bisect_right(intervals, start, key=lambda each: each[1])
    return intervals[first : bisect_left(intervals, end, key=lambda each: each[0])]
