"""Carries the outcome of its races into the net of a case."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from heapq import heappop, heappush

from bpmsched.model.cases import CaseNet, Race
from bpmsched.model.messages import Assumption
from bpmsched.model.net import Transition
from bpmsched.unfolding.conditions import FALSE, TooLargeError
from bpmsched.unfolding.consistency import Consistency
from bpmsched.unfolding.findings import FOLLOWS_EVENT, UNASKED, branch_name
from bpmsched.unfolding.permits import with_outcomes
from bpmsched.unfolding.races import Races
from bpmsched.unfolding.runs import Runs, distinct
from bpmsched.unfolding.tokens import Firing, Token

_MOST_OUTCOMES = 32
_SOME_OUTCOMES = (
    "Too many open choices bear on what is interrupted, so only some of their combinations are tried"
)


@dataclass(frozen=True, order=True)
class TimeLimit:
    """Of a task with an interrupting timer."""

    length: int
    always_fires: bool


class RaceNets:
    """A net cannot say that a choice here decides a race there. So its runs are split into outcomes, in each
    of which all races end alike, and one first step picks the outcome."""

    def __init__(self, races: Races, consistency: Consistency, assumptions: list[Assumption]) -> None:
        self._races, self._consistency, self._assumptions = races, consistency, assumptions
        self._runs, self._conditions, self._regions = races.runs, races.runs.conditions, races.regions
        self._stops = [firing for firing in self._runs.game.firings if firing.stops]
        self._nets: dict[tuple[int, bool, bool], tuple[CaseNet, dict[str, TimeLimit]]] = {}

    def net(self, allowed: int, is_open: bool, exact: bool) -> tuple[CaseNet, dict[str, TimeLimit]]:
        """With `is_open`, work that may be stopped may also be done."""
        if not (self._races.exist or self._stops):
            return self._consistency.net(allowed), {}
        if (key := (allowed, is_open, exact)) not in self._nets:
            outcomes, is_whole = self._outcomes(allowed, is_open)
            if not is_whole:
                self._assumptions.append(Assumption(_SOME_OUTCOMES, self._runs.process.name))
                allowed = self._runs.any_of(outcomes)
            net = self._with_races(self._consistency.net(allowed), allowed, outcomes)
            self._nets[key] = replace(net, exact=net.exact and exact and is_whole), self._time_limits(allowed)
            self._assumptions += self._unfired(allowed)
        return self._nets[key]

    def _unfired(self, allowed: int) -> Iterator[Assumption]:
        watches = [watch for watch in self._races.watches if watch.fires]
        fired = {watch.timeout.branches[0] for watch in watches if self._possible(allowed, watch.fires)}
        for watch in watches:
            [branch] = watch.timeout.branches
            if branch not in fired and branch.id not in self._runs.process.probabilities:
                yield Assumption(UNASKED, branch_name(branch), branch.source)

    def _outcomes(self, allowed: int, is_open: bool) -> tuple[list[int], bool]:
        """Also says if they have all the runs."""
        found: list[int] = []
        pending = [allowed]
        with suppress(TooLargeError):
            while pending and len(found) + len(pending) <= _MOST_OUTCOMES:
                runs = pending[-1]
                splits = (self._split(runs, firings) for firings in self._undecided(runs, is_open))
                parts = next((each for each in splits if len(each) > 1), [])
                pending[-1:] = reversed(parts)
                if not parts:
                    found.append(runs)
        if not pending:
            return found, True
        self._conditions.make_room()
        # Single runs need no split: those with the first and with the last branch of each choice.
        number = self._regions.numbers.__getitem__
        single = [self._runs.decide(allowed, rank) for rank in (number, lambda firing: -number(firing))]
        return [*single, *found], False

    def _possible(self, runs: int, firings: list[Firing]) -> list[Firing]:
        return [firing for firing in firings if self._conditions.overlap(runs, firing.happens)]

    def _undecided(self, runs: int, is_open: bool) -> Iterator[list[Firing]]:
        """For each race that does not end alike in all these runs, the firings that take part."""
        for watch in self._races.watches:
            if not is_open and len(self._possible(runs, watch.token.takers)) > 1:
                yield [*watch.work, *watch.token.takers]
        for stop in self._possible(runs, self._stops):
            token = stop.inputs[0]
            causes = self._possible(runs, self._regions.over(token, stop.transition.within))
            is_sure = any(self._comes_with(runs, token, cause) for cause in causes)
            if not is_sure or not (is_open or len(self._possible(runs, token.takers)) == 1):
                yield [*causes, *token.takers]

    def _comes_with(self, runs: int, token: Token, cause: Firing) -> bool:
        """Whether the choices that bring the token also bring the cause, with no other left in between."""
        if self._conditions.unless(self._conditions.both(runs, token.exists), cause.happens) != FALSE:
            return False
        return set(self._open_before(runs, [cause])) <= set(
            self._open_before(runs, self._regions.producers[token])
        )

    def _open_before(self, runs: int, firings: list[Firing]) -> list[Token]:
        history = 0
        for firing in firings:
            history |= self._regions.history[firing]
        return [
            token
            for token in self._runs.contested
            if any(history >> self._regions.numbers[taker] & 1 for taker in token.takers)
            and len(self._possible(runs, token.takers)) > 1
        ]

    def _choice_before(self, runs: int, firings: list[Firing]) -> Token | None:
        """The last that is open. Whether something is stopped is a choice only where no other is left."""
        tokens = self._open_before(runs, firings)
        plain = [t for t in tokens if not any(each.stops or each.transition.watches for each in t.takers)]
        return plain[-1] if plain else next(iter(tokens), None)

    def _split(self, runs: int, firings: list[Firing]) -> list[int]:
        token = self._choice_before(runs, firings)
        parts = []
        for firing in token.takers if token else firings:
            parts.append(self._conditions.both(runs, firing.happens))
            runs = self._conditions.unless(runs, firing.happens)
        return [part for part in (*parts, runs) if part != FALSE]

    def _with_races(self, net: CaseNet, allowed: int, outcomes: list[int]) -> CaseNet:
        firings = self._runs.possible(allowed)
        names = dict(zip(firings, distinct(firing.transition.id for firing in firings), strict=True))
        if len(outcomes) > 1:
            barred = [frozenset(names[f] for f in self._barred(each, firings)) for each in outcomes]
            if any(barred):
                net = with_outcomes(net, "~race", list(dict.fromkeys(barred)))
        net = _in_order(net, [(names[one], names[other]) for one, other in self._turns(allowed, names)])
        return replace(
            net, races=tuple(self._limits(names)), absent={**self._absences(allowed, net), **net.absent}
        )

    def _barred(self, runs: int, firings: list[Firing]) -> list[Firing]:
        """Those that the runs lack, although their tokens may be there."""
        possible = set(self._possible(runs, firings))
        tokens = {*self._runs.game.initial, *(token for firing in possible for token in firing.outputs)}
        lacking = (firing for firing in firings if firing not in possible and not firing.transition.merges)
        return [firing for firing in lacking if tokens.issuperset(firing.inputs)]

    def _limits(self, names: Mapping[Firing, str]) -> Iterator[Race]:
        for firing, threats in self._races.threats.items():
            for other in threats if firing in names and firing.transition.activity is not None else ():
                if other in names:
                    yield Race(names[firing], names[other], other.transition.label)
        for watch in self._races.watches:
            wait = self._runs.process.timers.get(watch.timer, 0)
            for passes in watch.passes if wait else ():
                since = watch.task or passes
                for firing in watch.work if passes in names and since in names else ():
                    if firing in names and firing.transition.activity is not None:
                        yield Race(names[firing], names[passes], watch.timeout.label, names[since], wait)

    def _turns(self, allowed: int, names: Mapping[Firing, str]) -> Iterator[tuple[Firing, Firing]]:
        """Work that is done in time comes before the task that interrupts, if one resource does both."""
        both = self._conditions.both
        for firing, threats in self._races.threats.items():
            for other in threats if firing in names and firing.transition.activity is not None else ():
                last = self._task_before(other)
                if (
                    last
                    and not self._regions.leads_to(last, firing)
                    and not self._sole_resources(firing).isdisjoint(self._sole_resources(last))
                    and len({both(allowed, each.happens) for each in (firing, other, last)}) == 1
                ):
                    yield firing, last

    def _task_before(self, firing: Firing) -> Firing | None:
        """The one whose end is at once this firing."""
        while firing.transition.activity is None:
            producers = self._regions.producers[firing.inputs[0]]
            if firing.transition.timer or len(firing.inputs) > 1 or len(producers) != 1:
                return None
            [firing] = producers
        return firing

    def _sole_resources(self, firing: Firing) -> set[str]:
        activity = self._runs.process.activities[firing.transition.activity or ""]
        needs = (need for need in activity.needs if need.works and need.count == len(need.set.members))
        return {member for need in needs for member in need.set.members if activity.least_duration}

    def _absences(self, allowed: int, net: CaseNet) -> dict[str, str]:
        """Why the races leave out an activity."""
        causes: list[tuple[Firing, str]] = []
        for watch in self._races.watches:
            if not self._conditions.overlap(allowed, watch.token.exists):
                continue
            if not self._possible(allowed, watch.fires):
                causes += [
                    (f, FOLLOWS_EVENT) for f in self._runs.game.firings if f.transition.timer == watch.timer
                ]
            elif (
                watch.task and _cuts(self._runs, watch.timeout) and not self._possible(allowed, watch.passes)
            ):
                causes.append((watch.task, f"{watch.timeout.label} interrupts the task before it"))
        for stop in self._possible(allowed, self._stops):
            threats = self._possible(allowed, self._regions.over(stop.inputs[0], stop.transition.within))
            for taker in stop.inputs[0].takers if threats else ():
                causes.append((taker, f"{threats[0].transition.label} comes before it can be done"))
        found: dict[str, str] = {}
        for firing in self._runs.game.firings:
            if (activity := firing.transition.activity) is not None and activity not in net.steps_of:
                for cause, reason in causes:
                    if self._regions.leads_to(cause, firing):
                        found.setdefault(activity, reason)
        return found

    def _time_limits(self, allowed: int) -> dict[str, TimeLimit]:
        """By activity. Of several, the shortest counts."""
        limits: dict[str, TimeLimit] = {}
        for watch in self._races.watches:
            length, task = self._runs.process.timers.get(watch.timer, 0), watch.task
            if length and task and _cuts(self._runs, watch.timeout) and self._possible(allowed, [task]):
                limit = TimeLimit(length, always_fires=not self._possible(allowed, watch.passes))
                key = task.transition.activity or ""
                limits[key] = min(limit, limits.get(key, limit))
        return limits


def _cuts(runs: Runs, timeout: Transition) -> bool:
    transitions = runs.game.structure.net.transitions
    return any(each.interrupts and each.timer == timeout.timeout for each in transitions)


def _in_order(net: CaseNet, turns: list[tuple[str, str]]) -> CaseNet:
    """Lets the second step of each pair wait for the first, and sorts the steps anew."""
    if not turns:
        return net
    steps = {step.id: step for step in net.steps}
    for first, second in turns:
        place = f"{first}~before~{second}"
        steps[first] = replace(steps[first], outputs=(*steps[first].outputs, place))
        steps[second] = replace(steps[second], inputs=(*steps[second].inputs, place))
    tied = replace(net, steps=tuple(steps.values()))
    waiting = [len(before) for before in tied.predecessors]
    successors: list[list[int]] = [[] for _ in waiting]
    for index, before in enumerate(tied.predecessors):
        for other in before:
            successors[other].append(index)
    ready, positions = [index for index, count in enumerate(waiting) if not count], dict[int, int]()
    while ready:
        positions[index := heappop(ready)] = len(positions)
        for other in successors[index]:
            waiting[other] -= 1
            if not waiting[other]:
                heappush(ready, other)
    if len(positions) < len(steps):
        return net
    runs = tuple(frozenset(positions[index] for index in run) for run in net.runs)
    return replace(net, steps=tuple(tied.steps[index] for index in positions), runs=runs)
