"""Drops branches from a net that is too tangled to unfold whole."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from bpmsched.model.net import Net, Transition
from bpmsched.model.problem import Process
from bpmsched.unfolding.structure import Structure


@dataclass(frozen=True)
class Detail:
    """How much of a net is unfolded."""

    tangled: bool = False
    spare_branches: int | None = None
    """How many each choice keeps beside those of one complete run. None keeps all."""


DETAILS = (Detail(), Detail(True), Detail(True, 2), Detail(True, 1), Detail(True, 0))
"""Each is tried if the one before it does not fit."""


def thinned(structure: Structure, process: Process, run: Sequence[Transition], spare: int) -> Net:
    """Each choice keeps the branches of the run, and `spare` more: the likeliest, else the longest."""
    net, work = structure.net, _longest_paths(structure, process)
    choices: dict[str, list[int]] = defaultdict(list)
    for number, transition in enumerate(net.transitions):
        if transition.branches and not transition.branches[0].on_request:
            choices[next(iter(transition.inputs))].append(number)

    def rank(number: int) -> tuple[float, float]:
        return -float(process.probabilities.get(net.transitions[number].branches[0].id, 0)), -work[number]

    dropped = set()
    for numbers in choices.values():
        onward = sorted((number for number in numbers if number in work), key=rank)
        dropped |= set(numbers) - set(onward[:spare])
    fired = {transition.id for transition in run}
    kept = (t for number, t in enumerate(net.transitions) if number not in dropped or t.id in fired)
    return replace(net, transitions=tuple(kept))


def _longest_paths(structure: Structure, process: Process) -> dict[int, float]:
    """The work on the longest path from each transition that can get to an end without going back."""
    work: dict[int, float] = {}
    for number in sorted(structure.ranks, key=structure.ranks.__getitem__, reverse=True):
        transition = structure.net.transitions[number]
        paths = [0.0]
        for place in transition.outputs.keys() - structure.net.resting:
            takers = structure.consumers.get(place, ())
            onward = [work[taker] for taker in takers if taker in work]
            if (number, place) in structure.back_arcs or (takers and not onward):
                break
            paths += onward
        else:
            own = 0 if transition.activity is None else process.activities[transition.activity].least_duration
            work[number] = own + max(paths)
    return work
