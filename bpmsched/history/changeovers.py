"""The changeovers between begun activities, and what each resource is set up for now."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from bpmsched.history.absences import Absences
from bpmsched.history.facts import subject_of
from bpmsched.history.timelines import Load, Timeline
from bpmsched.model.calendars import Interval, latest_parts, outside
from bpmsched.model.grouping import Changeover, Families, changeover_time, families_label
from bpmsched.model.history import Setup
from bpmsched.model.messages import Assumption
from bpmsched.model.plan import Interlude
from bpmsched.model.problem import Problem
from bpmsched.model.working_time import Cap

_TOO_SOON = "Work has started although there was not enough time for its changeover"


@dataclass(frozen=True)
class Gap:
    """The time before a load, of which a changeover needs `time`."""

    start: int
    before: Load
    after: Load
    time: int

    @property
    def end(self) -> int:
        return self.after.entry.start


class Changeovers:
    """The changeovers of one resource that has worked."""

    def __init__(self, problem: Problem, name: str, timeline: Timeline, absences: Absences) -> None:
        self._problem, self._name, self._timeline, self._absences = problem, name, timeline, absences
        self._rules = [rule for rule in problem.rules_of(Changeover) if name in rule.set.members]
        self._caps = [rule for rule in problem.rules_of(Cap) if name in rule.set.members]
        spans = [(load.entry.start, load.entry.end) for load in timeline.loads]
        spans = sorted([*spans, *((hold.start, hold.end) for hold in timeline.holds)])
        self._starts = [start for start, _ in spans]
        self._busy_until = list(accumulate((end for _, end in spans), max))
        self._begun = [gap for pair in pairwise(timeline.loads) if (gap := self._gap(*pair))]
        self._last = max(reversed(timeline.loads), key=lambda load: load.entry.end)
        self._gaps = list(self._begun)
        gap = self._gap(self._last, timeline.upcoming) if timeline.upcoming else None
        if gap and gap.end >= problem.now:
            self._gaps.append(gap)

    def _families(self, load: Load) -> tuple[Families, ...]:
        columns = {rule.by: load.families(rule.by) for rule in self._rules}
        return tuple(dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))

    def _gap(self, before: Load, after: Load) -> Gap | None:
        time = changeover_time(self._rules, self._families(before), self._families(after))
        # Work that overlaps is a batch, or has a warning of its own.
        if not time or after.entry.start < before.entry.end:
            return None
        free_from = self._busy_until[bisect_left(self._starts, after.entry.start) - 1]
        return Gap(max(free_from, self._period_start(after.entry.start)), before, after, time)

    def _period_start(self, time: int) -> int:
        if not self._caps or not (clock := self._problem.clock):
            return 0
        return max(cap.period_start(clock, cap.period_at(clock, time)) for cap in self._caps)

    def _free_time(self, gap: Gap, rests: Sequence[Interval]) -> list[Interval]:
        away = self._absences.gaps([self._name], gap.start, gap.end)
        return outside([(0, gap.start), *away, *_touching(rests, gap)], gap.end)

    def leave_room(self, rest: Interval, others: Sequence[Interval]) -> bool:
        """Whether the resource can have rested then, beside its other rests and the next changeover."""
        following = bisect_right(self._gaps, rest[0], key=lambda gap: gap.end)
        for gap in self._gaps[following : following + 1]:
            if gap.start < rest[1]:
                resting = _length([rest, *_touching(others, gap)])
                return _length(self._free_time(gap, ())) - resting >= gap.time
        return True

    def done(self, rests: Sequence[Interval], assumptions: list[Assumption]) -> Iterator[Interlude]:
        """The changeovers before begun work. One that was cut short took the time that there was."""
        for gap in self._begun:
            parts = latest_parts(self._free_time(gap, rests), gap.time)
            if _length(parts) < gap.time:
                subject = f"{subject_of(self._problem, gap.after.entry)} ({self._name})"
                assumptions.append(Assumption(_TOO_SOON, subject, self._rules[0].source))
            labels = [families_label(self._families(load)[0]) for load in (gap.before, gap.after)]
            yield from (Interlude(self._name, start, end, *labels) for start, end in parts)

    def setup(self, rests: Sequence[Interval]) -> Setup:
        now, upcoming = self._problem.now, self._timeline.upcoming
        free_from = vacated = self._busy_until[-1]
        since = max(vacated, self._period_start(now))
        if rested := _length([rest for rest in rests if rest[1] > since]):
            free_from = min(now, self._absences.finish([self._name], since, rested, resting=False))
        return Setup(
            self._families(self._last), free_from, self._families(upcoming) if upcoming else (), vacated
        )


def _touching(rests: Sequence[Interval], gap: Gap) -> list[Interval]:
    return [(start, end) for start, end in rests if start < gap.end and gap.start < end]


def _length(intervals: Sequence[Interval]) -> int:
    return sum(end - start for start, end in intervals)
