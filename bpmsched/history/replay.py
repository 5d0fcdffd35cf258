"""Finds the run of a case's net that fits best what has happened, and then what the earlier plan says."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from bpmsched.history.facts import Course
from bpmsched.model.cases import CaseNet, Step
from bpmsched.model.history import Fact
from bpmsched.model.plan import Entry

_MOST_WAYS = 2000
_MOST_WAYS_IN_ANY_ORDER = 200
# A fact without a step is worse than any number of steps that were skipped or done too early.
_EXTRA, _DISORDERED, _SKIPPED = 1 << 20, 3, 2

Item = Fact | Entry
Trail = tuple["Trail", int, Item | None] | None


@dataclass(frozen=True)
class Fit:
    run: Mapping[int, Item | None]
    """Each step of the run in order, with the fact or the entry of the earlier plan that it stands for."""
    extra: tuple[Fact, ...]
    dropped: tuple[Entry, ...]
    """The entries of the earlier plan that the run has no step for."""
    added: int
    """How many activities it has that are neither facts nor in the earlier plan."""
    misplaced: int
    """How many entries of the earlier plan start before what they follow in this run."""
    faults: int
    """How far the facts break the order of the net."""

    @property
    def distance(self) -> tuple[int, int]:
        """From the facts first, and then from the earlier plan."""
        return self.faults, 2 * (len(self.dropped) + self.added) + self.misplaced


def fit_of(net: CaseNet, course: Course, release: int) -> Fit:
    fit = _Replay(net, course, release, in_any_order=False).best()
    if fit.faults and any(len(steps) > 1 for steps in net.steps_of.values()):
        other = _Replay(net, course, release, in_any_order=True).best()
        return min(fit, other, key=lambda each: each.distance)
    return fit


class _Token(NamedTuple):
    time: int
    unstarted: int
    """The activities that come before it and have not started, as a bit mask of their steps."""


@dataclass(slots=True)
class _Way:
    tokens: dict[str, _Token]
    used: dict[str, tuple[int, int]]
    """How many facts and entries of each activity have their step."""
    faults: int = 0
    differences: int = 0
    misplaced: int = 0
    end: int = 0
    skipped: int = 0
    """The steps that have been counted as skipped, as a bit mask."""
    trail: Trail = None

    def copy(self) -> "_Way":
        return replace(self, tokens=dict(self.tokens), used=dict(self.used))

    def rank(self) -> tuple[int, ...]:
        times = sum(token.time for token in self.tokens.values())
        return self.faults, self.differences, self.misplaced, self.end, times


class _Replay:
    """Goes through the steps in their order, and keeps the best way to each marking.

    Occurrences take their steps in turn, unless they may do so `in_any_order`: copies of a sub-process can
    overtake each other, and a round of a loop can lack one of its steps.
    """

    def __init__(self, net: CaseNet, course: Course, release: int, in_any_order: bool) -> None:
        self._net, self._course, self._release, self._in_any_order = net, course, release, in_any_order
        self._facts: dict[str, list[Fact]] = defaultdict(list)
        self._told: dict[str, list[Entry]] = defaultdict(list)
        for fact in sorted(course.facts, key=lambda fact: fact.entry.occurrence):
            self._facts[fact.entry.activity].append(fact)
        for entry in sorted(course.told, key=lambda entry: entry.occurrence):
            self._told[entry.activity].append(entry)

    def best(self) -> Fit:
        ways = self._ways(only=None) or self._ways(only=self._net.runs[0])
        best = min(ways, key=_Way.rank)
        run: dict[int, Item | None] = {}
        trail = best.trail
        while trail:
            trail, index, item = trail
            run[index] = item
        placed = set(map(id, run.values()))
        extra = tuple(fact for fact in self._course.facts if id(fact) not in placed)
        is_new = (item is None and self._net.steps[index].activity is not None for index, item in run.items())
        return Fit(
            dict(reversed(run.items())),
            extra,
            dropped=tuple(entry for entry in self._course.told if id(entry) not in placed),
            added=sum(is_new) if self._course.was_planned else 0,
            misplaced=best.misplaced,
            faults=best.faults % _EXTRA + _EXTRA * len(extra),
        )

    def _ways(self, only: frozenset[int] | None) -> list[_Way]:
        """The ways to the goal. Only the best are kept at each step, and they may all lead into dead ends.
        That cannot happen with `only` the steps of one known run."""
        net, most = self._net, _MOST_WAYS_IN_ANY_ORDER if self._in_any_order else _MOST_WAYS
        ways = [_Way(dict.fromkeys(net.initial, _Token(self._release, 0)), {})]
        for index, step in enumerate(net.steps):
            may_fire, may_pass = only is None or index in only, only is None or index not in only
            ways = [after for way in ways for after in self._moves(way, index, step, may_fire, may_pass)]
            if step.activity is not None and net.steps_of[step.activity][-1] == index:
                for way in ways:
                    facts, told = way.used.pop(step.activity, (0, 0))
                    way.faults += _EXTRA * (len(self._facts[step.activity]) - facts)
                    way.differences += len(self._told[step.activity]) - told
            if len(ways) > 1:
                best: dict[object, _Way] = {}
                for way in sorted(ways, key=_Way.rank):
                    pending = frozenset((place, bool(token.unstarted)) for place, token in way.tokens.items())
                    best.setdefault((pending, frozenset(way.used.items())), way)
                ways = list(best.values())[:most]
        return [way for way in ways if net.goal in way.tokens]

    def _moves(self, way: _Way, index: int, step: Step, may_fire: bool, may_pass: bool) -> Iterator[_Way]:
        held = [place for place in step.inputs if place in way.tokens]
        is_enabled = bool(held) if step.merges else len(held) == len(step.inputs)
        for item in self._items(way, step) if is_enabled and may_fire else ():
            if self._fire(fired := way.copy(), index, step, held, item):
                yield fired
        last_chance = [place for place in held if self._net.last_takers[place] == index]
        if may_pass and self._net.resting.issuperset(last_chance) and not (step.merges and held):
            for place in last_chance:
                del way.tokens[place]
            yield way

    def _items(self, way: _Way, step: Step) -> list[Item | None]:
        """What the step may stand for. None is work that is neither begun nor in the earlier plan."""
        if step.activity is None:
            return [None]
        facts, told = way.used.get(step.activity, (0, 0))
        own_facts, own_told = self._facts[step.activity], self._told[step.activity]
        fact = own_facts[facts] if facts < len(own_facts) else None
        entry = own_told[told] if told < len(own_told) else None
        if fact and self._in_any_order:
            return [fact, entry]
        if fact and entry and not self._course.is_reported and entry.occurrence < fact.entry.occurrence:
            return [entry]
        return [fact or entry]

    def _fire(self, way: _Way, index: int, step: Step, held: list[str], item: Item | None) -> bool:
        """False if the way can be no run, since it leaves a token that nothing takes, or two on a place."""
        start, unstarted = step.not_before, 0
        for place in held:
            token = way.tokens.pop(place)
            start, unstarted = max(start, token.time), unstarted | token.unstarted
        end = start + step.wait
        if step.activity is not None and item is not None:
            facts, told = way.used.get(step.activity, (0, 0))
            way.used[step.activity] = (facts + 1, told) if isinstance(item, Fact) else (facts, told + 1)
        if isinstance(item, Fact):
            way.faults += _SKIPPED * (unstarted & ~way.skipped).bit_count()
            if item.entry.start < start and not unstarted:
                way.faults += _DISORDERED
            way.skipped |= unstarted
            start, end, unstarted = item.entry.start, item.entry.end, 0
        elif step.activity is not None:
            if item is not None:
                # Right after reported work, it may just be that this ran late.
                if item.start < start and (unstarted or not self._course.is_reported):
                    way.misplaced += 1
                start, end = item.start, item.end
            unstarted |= 1 << index
        if self._course.was_planned:
            differs = item is None and step.activity is not None
        else:
            differs = index not in self._net.runs[0]
        if differs:
            way.differences += 1
        way.end, way.trail = max(way.end, end), (way.trail, index, item)
        for place in step.outputs:
            if place in way.tokens:
                return False
            if place in self._net.last_takers or place == self._net.goal:
                way.tokens[place] = _Token(start if place in step.early else end, unstarted)
            elif place not in self._net.resting:
                return False
        return True
