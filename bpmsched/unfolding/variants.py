"""The runs of one net, with its loops repeated as often as each case needs."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

from bpmsched.model.net import Branch, Net
from bpmsched.unfolding.choosing import Chooser
from bpmsched.unfolding.conditions import FALSE, TooLargeError
from bpmsched.unfolding.findings import absences
from bpmsched.unfolding.runs import Runs

_MOST_FIRINGS = 150_000


class Variants:
    """Unfolds each set of repeats once. Tangled loops have so many that the work needs a limit."""

    def __init__(self, runs: Runs) -> None:
        self.usual = Chooser(runs)
        self._known: dict[object, Chooser | None] = {frozenset(runs.game.repeats.items()): self.usual}
        self._firings_left = _MOST_FIRINGS

    def changing(self, chooser: Chooser, changes: Mapping[str, int]) -> Chooser | None:
        """The variant with these repeats changed. None if it is too large, or no run of it completes."""
        repeats = {key: times for key, times in {**chooser.runs.game.repeats, **changes}.items() if times}
        if (key := frozenset(repeats.items())) not in self._known:
            self._known[key] = self._unfold(repeats) if self._firings_left > 0 else None
        return self._known[key]

    def _unfold(self, repeats: Mapping[str, int]) -> Chooser | None:
        try:
            runs = self.usual.runs.repeating(repeats)
            self._firings_left -= len(runs.game.firings)
            if runs.complete == FALSE:
                return None
            runs.absent = absences(runs)
            return Chooser(runs)
        except TooLargeError:
            self._firings_left -= _MOST_FIRINGS // 2
            return None


def with_ways_back_first(net: Net, loops: Collection[str]) -> Net:
    """Decides these branches of inclusive choices before the others, and takes each of them alone.

    An inclusive choice is a chain that takes or skips one branch after the other. In there, a round of a
    loop would also start the work that is meant to follow the loop.
    """
    branches: dict[str, list[Branch]] = defaultdict(list)
    for branch in net.branches:
        branches[branch.choice].append(branch)
    firsts = {own[0] for own in branches.values() if any(branch.id in loops for branch in own)}
    heads = {place for t in net.transitions if firsts.intersection(t.branches) for place in t.inputs}
    transitions, head = [], ""
    for transition in net.transitions:
        place = next(iter(transition.inputs), "")
        if place in heads and transition.branches:
            head = place
            onward = {f"{head}~onward": 1}
            transitions.append(replace(transition, id=f"{head}~leave", outputs=onward, branches=()))
        if not any(branch.id in loops for branch in transition.branches):
            inputs = {f"{place}~onward": 1} if place in heads else transition.inputs
            transitions.append(replace(transition, inputs=inputs))
        elif not transition.beside_others:
            flow = next(iter(transition.outputs))
            transitions.append(replace(transition, inputs={head: 1}, outputs={flow: 1}))
    # Where the chain ended with a way back, skipping all before it now leads nowhere.
    taken = {place for transition in net.transitions for place in transition.inputs}
    while dead_ends := taken.difference(heads, *(transition.inputs for transition in transitions)):
        taken -= dead_ends
        transitions = [transition for transition in transitions if dead_ends.isdisjoint(transition.outputs)]
    return replace(net, transitions=tuple(transitions))
