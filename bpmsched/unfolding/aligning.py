"""Finds a firing sequence of a net that does some given work in its order, or comes close to that.

Its effort is counted in states and never in seconds, so the result is the same on any machine.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import product
from typing import NamedTuple

from bpmsched.model.net import Net, Transition

_DEVIATION = 10_000
"""The cost of work that only the net or only the case has. A silent step costs 1."""
_MOST_STATES = 2000
_BEAM = 6
_WIDEST_GAP = 4
_THE_END = -1

Tokens = tuple[int, ...]
"""The number of the place of each token, in order."""


class Alignment(NamedTuple):
    transitions: list[Transition]
    fits: bool
    """It has all the given work, and no other work that has a label."""


class _Move(NamedTuple):
    inputs: Tokens
    outputs: Tokens
    cost: int
    origin: Transition | None


class _Way(NamedTuple):
    deviations: int
    tokens: Tokens
    """Those at its end."""
    moves: tuple[int, ...]
    before: "_Way | None" = None


class Aligner:
    """`labels` says what the given work calls each activity. One without a label counts as silent.

    A token may vanish where it can rest or merge, and a run ends without any.
    """

    def __init__(self, net: Net, labels: Mapping[str, str]) -> None:
        self.effort = 0
        """About how many steps all searches so far have taken."""
        self._places: dict[str, int] = {}
        self._moves: list[_Move] = []
        self._takers: dict[int, list[int]] = defaultdict(list)
        self._givers: dict[int, list[int]] = defaultdict(list)
        self._labelled: dict[str, list[int]] = defaultdict(list)
        taken = {place for transition in net.transitions for place in transition.inputs}
        ends = {*net.resting, *(place for marking in net.finals for place in marking)}
        ends.update(net.initial.keys() - taken)
        for transition in net.transitions:
            ends.update(transition.outputs.keys() - taken, transition.inputs if transition.merges else ())
            label = labels.get(transition.activity or "")
            ways_in = [transition.inputs]
            if transition.merges:
                ways_in = [{place: 1} for place in transition.inputs]
            for inputs in ways_in:
                if label is not None:
                    self._labelled[label].append(len(self._moves))
                self._add(inputs, transition.outputs, 1 if label is None else _DEVIATION, transition)
        for place in sorted(ends):
            self._add({place: 1}, {}, 1, None)
        self._start = self._tokens(net.initial)
        self._stages = self._stages_of_places()
        self._distances: dict[int, dict[int, int]] = {}
        self._found: dict[Hashable, _Way | None] = {}

    def _tokens(self, marking: Mapping[str, int]) -> Tokens:
        numbers = self._places
        return tuple(sorted(numbers.setdefault(p, len(numbers)) for p in marking for _ in range(marking[p])))

    def _add(
        self, inputs: Mapping[str, int], outputs: Mapping[str, int], cost: int, origin: Transition | None
    ) -> None:
        move = _Move(self._tokens(inputs), self._tokens(outputs), cost, origin)
        for place in set(move.inputs):
            self._takers[place].append(len(self._moves))
        for place in set(move.outputs):
            self._givers[place].append(len(self._moves))
        self._moves.append(move)

    def _stages_of_places(self) -> dict[int, int]:
        """Tokens never move to an earlier stage. The places of a loop share theirs."""
        import networkx

        graph = networkx.DiGraph()
        graph.add_nodes_from(self._places.values())
        graph.add_edges_from(pair for move in self._moves for pair in product(move.inputs, move.outputs))
        components = reversed(list(networkx.strongly_connected_components(graph)))
        return {place: stage for stage, places in enumerate(components) for place in places}

    def in_order(self, work: Sequence[str]) -> tuple[str, ...]:
        """Moves work that comes too early or too late to where the net has it, so that it is not lost."""
        stages: dict[str, int] = {}
        for label in set(work):
            inputs = (self._moves[number].inputs for number in self._labelled.get(label, ()))
            own = {max(self._stages[place] for place in places) for places in inputs}
            if len(own) != 1:
                return tuple(work)
            stages[label] = own.pop()
        return tuple(sorted(work, key=stages.__getitem__))

    def run(self, work: Sequence[str], to_the_end: bool = True) -> Alignment | None:
        """None if no way is found that can be completed."""
        return self.exact_run(work, to_the_end) or self._run(work, to_the_end, _WIDEST_GAP)

    def exact_run(self, work: Sequence[str], to_the_end: bool = True) -> Alignment | None:
        """A run with exactly the given work, or None if none is found."""
        found = self._run(work, to_the_end, 0)
        return found if found and found.fits else None

    def _run(self, work: Sequence[str], to_the_end: bool, gap: int) -> Alignment | None:
        """Keeps the few best ways after each piece of work. `gap` is the most deviations in a row."""
        ways = [_Way(0, self._start, ())]
        for label in work:
            targets = self._labelled.get(label, ())
            options = [way for target in targets for way in self._onward(ways, target, gap)]
            if gap:
                options += [_Way(way.deviations + 1, way.tokens, (), way) for way in ways]
            if not (ways := _best(options)):
                return None
            self.effort += len(options)
        if to_the_end and not (ways := _best(self._onward(ways, _THE_END, len(self._moves)))):
            return None
        parts: list[tuple[int, ...]] = []
        way: _Way | None = ways[0]
        while way:
            parts.append(way.moves)
            way = way.before
        origins = (self._moves[number].origin for part in reversed(parts) for number in part)
        return Alignment([origin for origin in origins if origin], not ways[0].deviations)

    def _onward(self, ways: list[_Way], target: int, gap: int) -> Iterator[_Way]:
        for way in ways:
            if (key := (way.tokens, target, gap)) not in self._found:
                self._found[key] = self._search(way.tokens, target, gap)
            if found := self._found[key]:
                yield _Way(way.deviations + found.deviations, found.tokens, found.moves, way)

    def _search(self, start: Tokens, target: int, gap: int) -> _Way | None:
        """The cheapest way that ends with firing the target, by A*."""
        distances = self._distances_to(target)
        pending: list[tuple[int, int, Tokens, tuple[int, ...]]] = [(0, 0, start, ())]
        seen: set[Tokens] = set()
        while pending and len(seen) < _MOST_STATES:
            _, negative_cost, tokens, moves = heappop(pending)
            if tokens in seen:
                continue
            seen.add(tokens)
            if target == _THE_END:
                if not tokens:
                    return _Way(-negative_cost // _DEVIATION, tokens, moves)
            elif (after := _fired(tokens, self._moves[target])) is not None:
                return _Way(-negative_cost // _DEVIATION, after, (*moves, target))
            for number in self._useful(tokens, target):
                self.effort += 1
                if (after := _fired(tokens, self._moves[number])) is None:
                    continue
                known = [distances[place] for place in after if place in distances]
                if target == _THE_END:
                    rest = max(known, default=0) if len(known) == len(after) else None
                else:
                    rest = min(known, default=None)
                cost = self._moves[number].cost - negative_cost
                if rest is not None and (cost + rest) // _DEVIATION <= gap:
                    heappush(pending, (cost + rest, -cost, after, (*moves, number)))
        return None

    def _useful(self, tokens: Tokens, target: int) -> list[int]:
        """The moves of which one has to come first. Tokens in other parallel branches can stay for now."""
        if len(tokens) <= 1:
            return self._takers[tokens[0]] if tokens else []
        pending = list(self._takers[tokens[0]]) if target == _THE_END else [target]
        useful: list[int] = []
        traced: set[int] = set()
        earliest = min(self._stages[place] for place in tokens)
        for number in pending:
            inputs = self._moves[number].inputs
            lacking = next((place for place in inputs if tokens.count(place) < inputs.count(place)), None)
            if lacking is None:
                useful.append(number)
            elif lacking not in traced and self._stages[lacking] >= earliest:
                traced.add(lacking)
                pending += self._givers[lacking]
        self.effort += len(pending) // 4
        return useful

    def _distances_to(self, target: int) -> dict[int, int]:
        """The least cost from each place, if no join had to wait."""
        if target not in self._distances:
            lasts = [m for m in self._moves if not m.outputs] if target == _THE_END else [self._moves[target]]
            pending = sorted((0, place) for move in lasts for place in move.inputs)
            distances = self._distances[target] = {}
            while pending:
                distance, place = heappop(pending)
                if place not in distances:
                    distances[place] = distance
                    for move in (self._moves[number] for number in self._givers[place]):
                        for before in move.inputs:
                            heappush(pending, (distance + move.cost, before))
        return self._distances[target]


def _fired(tokens: Tokens, move: _Move) -> Tokens | None:
    left = list(tokens)
    for place in move.inputs:
        if place not in left:
            return None
        left.remove(place)
    return tuple(sorted((*left, *move.outputs)))


def _best(ways: Iterable[_Way]) -> list[_Way]:
    """The cheapest few that end differently. Of equal deviations, the earlier in the list wins."""
    best: dict[Tokens, _Way] = {}
    ranked = sorted(ways, key=lambda way: way.deviations)
    for way in ranked:
        if len(best) < _BEAM and way.deviations <= ranked[0].deviations + _WIDEST_GAP:
            best.setdefault(way.tokens, way)
    return list(best.values())
