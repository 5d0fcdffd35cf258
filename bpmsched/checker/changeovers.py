"""Changeovers: between two activities, a resource has enough working time in which it does nothing else."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise

from bpmsched.checker.records import Record
from bpmsched.checker.timelines import Periods, Timeline, Use, between, within
from bpmsched.model.calendars import Interval, merged
from bpmsched.model.grouping import Changeover, family_key
from bpmsched.model.history import State
from bpmsched.model.plan import Interlude
from bpmsched.model.problem import Problem
from bpmsched.model.words import Place
from bpmsched.model.working_time import Cap

_HELD = " It is held or blocked before that."
_CAPPED = " Under a cap, a changeover lies in the same day or week as the start of the next activity."
_UNFORESEEN = " The earlier plan has other work next, so this changeover has not begun."


@dataclass(eq=False)
class Gap:
    """The time before planned work, in which a changeover has to take place."""

    resource: str
    rule: Changeover
    time: int
    families: tuple[str, str]
    previous: Record
    following: Record
    start: int
    end: int
    free: list[Interval]
    """Its working time."""
    why_no_earlier: str
    """A sentence for the message. Empty if the gap starts when the previous activity ends."""

    @property
    def spare(self) -> int:
        """What the changeover leaves for rests."""
        return _length(self.free) - self.time


def gaps_of(timelines: dict[str, Timeline], problem: Problem, state: State) -> dict[str, list[Gap]]:
    """The gaps of each resource that need a changeover, in order."""
    rules: dict[str, list[Changeover]] = defaultdict(list)
    for rule in problem.rules_of(Changeover):
        for member in rule.set.members:
            rules[member].append(rule)
    periods: dict[str, list[Periods]] = defaultdict(list)
    for cap in problem.rules_of(Cap):
        assert problem.clock
        own = Periods(partial(cap.period_start, problem.clock), problem.clock)
        for member in cap.set.members:
            periods[member].append(own)
    return {
        name: list(_gaps(name, timelines[name], own, periods[name], state, problem.now))
        for name, own in rules.items()
    }


def _gaps(
    name: str, timeline: Timeline, rules: list[Changeover], periods: list[Periods], state: State, now: int
) -> Iterator[Gap]:
    @cache
    def time_between(number: int, before: str, after: str) -> int:
        return rules[number].between(before, after)

    def families(use: Use, by: str | None) -> list[str]:
        if use.past and name in state.setups:
            return [each[by] for each in state.setups[name].last]
        return [record.family(by) for record in use.records]

    def was_foreseen(use: Use) -> bool:
        if name not in state.setups:
            return True
        expected = [[family_key(each[rule.by]) for rule in rules] for each in state.setups[name].expected]
        return all(
            [family_key(record.family(rule.by)) for rule in rules] in expected for record in use.records
        )

    last: Use | None = None
    free_from = 0
    for use in timeline.uses:
        # Work that overlaps has a message already.
        if last and use.working and not use.past and use.start >= free_from:
            changes = [
                (number, before, after)
                for number, rule in enumerate(rules)
                for before in families(last, rule.by)
                for after in families(use, rule.by)
            ]
            number, before, after = max(changes, key=lambda change: time_between(*change))
            if time := time_between(number, before, after):
                limits = [(last.work_end, ""), (free_from, _HELD)]
                limits += [(each.start_of(each.number_at(use.start)), _CAPPED) for each in periods]
                if last.past and not was_foreseen(use):
                    limits.append((min(now, use.start), _UNFORESEEN))
                start, reason = max(limits, key=lambda limit: limit[0])
                yield Gap(
                    name,
                    rules[number],
                    time,
                    (before, after),
                    previous=last.records[0],
                    following=use.records[0],
                    start=start,
                    end=use.start,
                    free=between(timeline.off, start, use.start),
                    why_no_earlier=reason,
                )
        if use.working and (last is None or use.work_end >= last.work_end):
            last = use
        free_from = max(free_from, use.end)


def short_gap(gap: Gap, problem: Problem) -> str:
    words, (before, after) = Place(problem), gap.families
    return gap.rule.source.says(
        f'"{gap.resource}" needs {words.length(gap.time)} for the changeover from "{before}" to "{after}" '
        f"between {gap.previous} and {gap.following}, but has {words.length(_length(gap.free))} of working "
        f"time from {words.moment(gap.start)} to {words.moment(gap.end)}.{gap.why_no_earlier} "
        f"Leave {words.length(-gap.spare)} more."
    )


def fits(parts: Sequence[Interlude], gap: Gap, rests: Sequence[Interval]) -> bool:
    """Whether these, in order of start, are the changeover of the gap. The rests are merged."""
    free = _without(gap.free, rests)
    return (
        sum(part.end - part.start for part in parts) == gap.time
        and all(one.end <= other.start for one, other in pairwise(parts))
        and all(any(start <= part.start < part.end <= end for start, end in free) for part in parts)
    )


def placed(gap: Gap, rests: Sequence[Interval], past_rests: Sequence[Interval], now: int) -> list[Interlude]:
    """As late as possible, in one part if that fits, and before now only if it has to be."""
    free = _without(gap.free, rests)
    choices = (list(within(free, now, gap.end)), _without(free, merged(past_rests, gap.end)))
    free = next((each for each in choices if _length(each) >= gap.time), free)
    free = [(start, end) for start, end in free if end - start >= gap.time] or free
    parts, left = [], gap.time
    while left and free:
        start, end = free.pop()
        parts.append(Interlude(gap.resource, max(start, end - left), end, *gap.families))
        left -= end - parts[-1].start
    return parts[::-1]


def _without(intervals: Sequence[Interval], others: Sequence[Interval]) -> list[Interval]:
    return [part for start, end in intervals for part in between(others, start, end)]


def _length(intervals: Sequence[Interval]) -> int:
    return sum(end - start for start, end in intervals)
