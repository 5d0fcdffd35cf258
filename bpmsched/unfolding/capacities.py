"""Keeps the capacities of places, and lets a single server do one firing at a time.

The token game knows neither. Where they can be exceeded, one of its runs is ordered to keep them.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace

from bpmsched.model.cases import CaseNet
from bpmsched.model.messages import Assumption, InputError, listing
from bpmsched.model.net import Net, Transition
from bpmsched.unfolding.runs import Runs
from bpmsched.unfolding.sequence import causal_net
from bpmsched.unfolding.tokens import Firing, Token

_ONE_ORDER = (
    "A capacity or single server is kept by planning one order of firings, and a better one may exist"
)
_EACH_CASE = "Each case has the capacities and single servers to itself; give a resource to share them"


class Capacities:
    def __init__(self, assumptions: list[Assumption]) -> None:
        self._assumptions = assumptions
        self._nets: dict[CaseNet, CaseNet] = {}

    def net(self, runs: Runs, allowed: int, whole: CaseNet) -> CaseNet:
        """The `whole` net of the `allowed` runs, or that of one of them if they can exceed a capacity."""
        if whole not in self._nets:
            self._nets[whole] = self._limited(runs, allowed, whole)
        return self._nets[whole]

    def _limited(self, runs: Runs, allowed: int, whole: CaseNet) -> CaseNet:
        net, process = runs.game.structure.net, runs.process
        if not net.capacities and not any(transition.single_server for transition in net.transitions):
            return whole
        if process.instances > 1:
            self._assumptions.append(Assumption(_EACH_CASE, process.name, process.source))
        firings = runs.possible(allowed)
        if not _may_exceed(runs, firings):
            return whole
        for run in whole.runs:
            chosen = [firing for index, firing in enumerate(firings) if index in run]
            sequence = _ordered(runs, net, chosen, by_time=True) or _ordered(runs, net, chosen, by_time=False)
            if sequence:
                self._assumptions.append(Assumption(_ONE_ORDER, process.name, process.source))
                found = causal_net(process, net, sequence, runs.goals, whole.goal)
                return replace(found, absent={**found.absent, **whole.absent}, loops=whole.loops)
        places = listing(f'"{place}"' for place in net.capacities)
        fault = f"no order of firings is found that keeps the capacity of {places}. Raise it."
        raise InputError(process.source.says(fault))


def _may_exceed(runs: Runs, firings: Sequence[Firing]) -> bool:
    """False if the flow alone keeps every capacity and single server, however long the work takes."""
    capacities, overlap = runs.game.structure.net.capacities, runs.conditions.overlap
    bits: dict[Token, int] = defaultdict(lambda: 1 << len(bits))
    # For each token, those that are sure to have been taken before it exists.
    taken_before: dict[Token, int] = {}
    earlier_firings: dict[str, list[Firing]] = defaultdict(list)
    earlier_tokens: dict[str, dict[Token, None]] = defaultdict(dict)
    for token in runs.game.initial:
        earlier_tokens[token.place][token] = None
    for firing in firings:
        taken = 0
        for token in firing.inputs:
            taken |= bits[token] | taken_before.get(token, 0)
        if firing.transition.single_server:
            for other in earlier_firings[firing.transition.id]:
                has_ended = any(taken & bits[token] for token in other.outputs)
                if not has_ended and overlap(other.happens, firing.happens):
                    return True
            earlier_firings[firing.transition.id].append(firing)
        for token in firing.outputs:
            taken_before[token] = taken_before.get(token, taken) & taken
            if token.place in capacities:
                earlier_tokens[token.place][token] = None
                lying = sum(
                    not taken & bits[other] and overlap(other.exists, firing.happens)
                    for other in earlier_tokens[token.place]
                )
                if lying > capacities[token.place]:
                    return True
    return False


def _ordered(runs: Runs, net: Net, firings: Sequence[Firing], by_time: bool) -> list[Transition] | None:
    """Of those that can fire, the next is the one that would end first, or else the first that was given."""
    pending: dict[str, deque[tuple[int, Firing]]] = defaultdict(deque)
    for index, firing in enumerate(firings):
        pending[firing.transition.id].append((index, firing))
    arrivals = defaultdict(list, {place: [0] * count for place, count in net.initial.items()})
    last_ends: Counter[str] = Counter()

    def can_fire(transition: Transition) -> bool:
        return all(len(arrivals[place]) >= count for place, count in transition.inputs.items()) and all(
            len(arrivals[place]) + count - transition.inputs.get(place, 0) <= net.capacities[place]
            for place, count in transition.outputs.items()
            if place in net.capacities
        )

    def end_of(firing: Firing) -> int:
        transition = firing.transition
        start = max(arrivals[place][count - 1] for place, count in transition.inputs.items())
        if transition.single_server:
            start = max(start, last_ends[transition.id])
        return start + runs.duration(firing)

    sequence = []
    for _ in firings:
        ready = [own[0] for own in pending.values() if own and can_fire(own[0][1].transition)]
        if not ready:
            return None
        _, firing = min(ready, key=lambda each: (end_of(each[1]) if by_time else 0, each[0]))
        transition = firing.transition
        last_ends[transition.id] = end_of(firing)
        pending[transition.id].popleft()
        for place, count in transition.inputs.items():
            del arrivals[place][:count]
        for place, count in transition.outputs.items():
            arrivals[place] += [last_ends[transition.id]] * count
        sequence.append(transition)
    return sequence
