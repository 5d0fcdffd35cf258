"""Finds another firing sequence for a case whose work was not done in the order of the usual one."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from heapq import heappop, heappush
from typing import NamedTuple

from bpmsched.history import Course, fit_of
from bpmsched.model.cases import CaseNet, FiringSequence
from bpmsched.model.net import Net, Transition
from bpmsched.model.plan import Entry
from bpmsched.model.problem import Process
from bpmsched.unfolding.sequence import causal_net

_MOST_STATES = 5000

Tokens = frozenset[tuple[str, int]]


def reordered(process: Process, usual: CaseNet, course: Course, release: int) -> CaseNet:
    """The net that fits the course best. Most orders of a single firing sequence are no rule of the model."""
    sequence, best = usual.sequence, usual
    if sequence is None:
        return usual
    distance = fit_of(usual, course, release).distance
    begun = in_order([fact.entry for fact in course.facts])
    for work in dict.fromkeys((begun, begun + in_order(course.told))):
        if distance != (0, 0) and (found := _Search(sequence, work).run()):
            net = causal_net(process, sequence.net, found, sequence.goals, usual.goal)
            if (own := fit_of(net, course, release).distance) < distance:
                best, distance = replace(net, loops=usual.loops), own
    return best


def in_order(entries: Sequence[Entry]) -> tuple[str, ...]:
    """The ids of their activities, by start."""
    return tuple(entry.activity for entry in sorted(entries, key=lambda entry: (entry.start, entry.end)))


class _State(NamedTuple):
    tokens: Tokens
    done: int
    """How much of the given work has fired."""
    unfired: tuple[int, ...]
    """The positions in the usual sequence that are left."""


class _Search:
    """Fires the given work first, ends as the usual sequence does, and adds as few firings as it can."""

    def __init__(self, usual: FiringSequence, work: Sequence[str]) -> None:
        self._net, self._usual, self._work = usual.net, usual.transitions, work
        self._start = self._end = frozenset(usual.net.initial.items())
        for transition in usual.transitions:
            self._end = _after(self._end, transition)

    def run(self) -> list[Transition] | None:
        start = _State(self._start, 0, tuple(range(len(self._usual))))
        pending: list[tuple[int, int, int, _State, list[Transition]]] = [(0, 0, 0, start, [])]
        seen = {start}
        while pending and len(seen) < _MOST_STATES:
            added, _, _, state, path = heappop(pending)
            if state.done == len(self._work) and state.tokens == self._end:
                return path
            for transition, after in self._moves(state):
                if after not in seen:
                    seen.add(after)
                    cost = added + (after.unfired == state.unfired)
                    # Of equal ones, the longest path goes on.
                    heappush(pending, (cost, -len(path), len(seen), after, [*path, transition]))
        return None

    def _moves(self, state: _State) -> Iterator[tuple[Transition, _State]]:
        """The usual firings come first, in their order."""
        options: dict[str, tuple[Transition, int | None]] = {}
        for position in state.unfired:
            options.setdefault(self._usual[position].id, (self._usual[position], position))
        for transition in self._net.transitions:
            if transition.inputs and not transition.merges:
                options.setdefault(transition.id, (transition, None))
        marking = dict(state.tokens)
        for transition, fired in options.values():
            done = state.done
            if transition.activity is not None and done < len(self._work):
                if transition.activity != self._work[done]:
                    continue
                done += 1
            if _can_fire(self._net, marking, transition):
                unfired = tuple(position for position in state.unfired if position != fired)
                yield transition, _State(_after(state.tokens, transition), done, unfired)


def _can_fire(net: Net, marking: dict[str, int], transition: Transition) -> bool:
    if any(marking.get(place, 0) < count for place, count in transition.inputs.items()):
        return False
    if any(marking.get(place, 0) >= count for place, count in transition.inhibitors.items()):
        return False
    after = _after(frozenset(marking.items()), transition) if net.capacities else ()
    return all(count <= net.capacities.get(place, count) for place, count in after)


def _after(tokens: Tokens, transition: Transition) -> Tokens:
    marking = Counter(dict(tokens)) - Counter(transition.inputs)
    for place in transition.resets:
        del marking[place]
    return frozenset((marking + Counter(transition.outputs)).items())
