"""Searches the markings of a net for one short run that completes, without unfolding the net."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from heapq import heappop, heappush

from bpmsched.model.net import END, Transition
from bpmsched.unfolding.structure import Structure

_MOST_MARKINGS = 20_000
_SPARE_TOKENS = 2
_FAR = 10_000

State = tuple[tuple[str, ...], frozenset[str]]
"""The place of each token, and the branches that the run has yet to take."""


def one_run(
    structure: Structure, goals: Collection[str], wanted: Collection[str], barred: Collection[str]
) -> list[Transition] | None:
    """None if none is found within the limit. A merge in the run has only the inputs that it took from."""
    return _Search(structure, goals, wanted, barred).run()


class _Search:
    """Best first: the marking whose tokens are nearest to the end goes on."""

    def __init__(
        self, structure: Structure, goals: Collection[str], wanted: Collection[str], barred: Collection[str]
    ) -> None:
        self._structure, self._net = structure, structure.net
        self._goals = {*goals, END}
        self._usable = {
            number
            for number, transition in enumerate(self._net.transitions)
            if transition.on_request not in barred and not any(b.id in barred for b in transition.branches)
        }
        self._to_end = self._distances(self._goals)
        self._to_branch = {}
        for key in wanted:
            taking = (t for t in self._net.transitions if any(branch.id == key for branch in t.branches))
            self._to_branch[key] = self._distances({place for t in taking for place in t.inputs})
        weights = (
            count for t in self._net.transitions for count in (*t.inputs.values(), *t.outputs.values())
        )
        self._most_tokens = max([1, *weights, *self._net.initial.values()]) + _SPARE_TOKENS

    def _distances(self, targets: Iterable[str]) -> dict[str, int]:
        """For each place, the fewest firings that bring its token to a target."""
        found = dict.fromkeys(targets, 0)
        pending = list(found)
        for place in pending:
            for number in self._structure.producers.get(place, ()):
                for before in self._net.transitions[number].inputs:
                    if number in self._usable and before not in found:
                        found[before] = found[place] + 1
                        pending.append(before)
        return found

    def _estimate(self, state: State) -> int:
        places, wanted = state
        total = sum(self._to_end.get(place, 1) for place in places if place not in self._net.resting)
        for key in wanted:
            total += _FAR + 100 * min(
                (self._to_branch[key].get(place, _FAR) for place in places), default=_FAR
            )
        return total

    def run(self) -> list[Transition] | None:
        start: State = (tuple(sorted(Counter(self._net.initial).elements())), frozenset(self._to_branch))
        came_from: dict[State, tuple[State, Transition] | None] = {start: None}
        pending = [(0, 0, 0, start)]
        while pending and len(came_from) < _MOST_MARKINGS:
            _, _, length, state = heappop(pending)
            if self._is_complete(state):
                return _path(came_from, state)
            marking = Counter(state[0])
            for transition in self._moves(marking):
                after = marking - Counter(transition.inputs) + Counter(transition.outputs)
                if any(after[place] > self._most_tokens for place in transition.outputs.keys() - self._goals):
                    continue
                following = (tuple(sorted(after.elements())), state[1] - {b.id for b in transition.branches})
                if following not in came_from:
                    came_from[following] = (state, transition)
                    rank = length + 2 * self._estimate(following)
                    heappush(pending, (rank, len(came_from), length + 1, following))
        return None

    def _is_complete(self, state: State) -> bool:
        places = set(state[0]) - self._net.resting
        return not state[1] and bool(places) and places <= self._goals

    def _moves(self, marking: Counter[str]) -> list[Transition]:
        """Where a token's takers wait for nothing else, the order of firing makes no difference."""
        transitions, consumers = self._net.transitions, self._structure.consumers
        near = {number for place in marking for number in consumers.get(place, ())} & self._usable
        in_order = [transitions[number] for number in sorted(near, key=self._structure.ranks.__getitem__)]
        enabled = [
            t for t in in_order if not t.merges and all(marking[p] >= count for p, count in t.inputs.items())
        ]
        for transition in enabled:
            rivals = sorted({number for place in transition.inputs for number in consumers[place]} & near)
            if all(transitions[number].inputs == transition.inputs for number in rivals):
                return [transitions[number] for number in rivals]
        if enabled:
            return enabled
        # A merge waits until nothing else can move.
        for merge in (transition for transition in in_order if transition.merges):
            inputs = {
                place: marking[place] if merge.closes else 1 for place in merge.inputs if marking[place]
            }
            return [replace(merge, inputs=inputs)]
        return []


def _path(came_from: dict[State, tuple[State, Transition] | None], state: State) -> list[Transition]:
    path = []
    while (step := came_from[state]) is not None:
        state, transition = step
        path.append(transition)
    return path[::-1]
