"""Deals a case by a random walk through the net, which needs no unfolding however many loops there are."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from bpmsched.history import Course, fit_of
from bpmsched.model.cases import CaseNet
from bpmsched.model.limits import MOST_COPIES
from bpmsched.model.net import Net, Transition
from bpmsched.model.problem import Process
from bpmsched.unfolding.aligning import Aligner
from bpmsched.unfolding.quotas import Quotas
from bpmsched.unfolding.reordering import in_order
from bpmsched.unfolding.sequence import causal_net
from bpmsched.unfolding.shares import chances_of
from bpmsched.unfolding.structure import Structure, completed, goal_places

_ROUNDS_WITH_OWN_QUOTA = 3
"""With one quota for all rounds, all cases would have nearly equally many. With one for each, the total
of a few cases would stray."""


class _Choice(NamedTuple):
    options: list[Transition]
    chances: list[float]
    way_back: Transition | None = None
    times: int = 0
    """How often the way back is taken before one of the options."""


def can_be_walked(net: Net) -> bool:
    """Whether it has only work, timers, exclusive choices, and parallel splits and joins."""
    takers = Counter(place for transition in net.transitions for place in transition.inputs)
    if net.resting or net.capacities or net.initial_by_instance or len(net.finals) > 1:
        return False
    for t in net.transitions:
        if t.merges or t.opens or t.early or t.interrupts or t.timeout or t.on_request or t.inhibitors:
            return False
        if t.resets or any(branch.inclusive or branch.on_request for branch in t.branches):
            return False
        if sum(t.inputs.values()) > 1 and any(takers[place] > 1 for place in t.inputs):
            return False
    return True


class Walker:
    """The net of the process has to be one that `can_be_walked`."""

    def __init__(self, process: Process) -> None:
        self._process = process
        self._net, self._goals = goal_places(completed(process, process.net.initial, []), process)
        self._structure = Structure(self._net)
        self._chances = chances_of(self._net, process.probabilities)
        consumers = self._structure.consumers
        self._choices = {place: self._choice(place) for place in consumers if consumers[place]}
        self._quotas = Quotas()
        self._nets: dict[tuple[str, ...], CaseNet] = {}
        self._is_stuck = False

    def net(self, course: Course | None, release: int) -> CaseNet | None:
        """That of the next case. None once a walk has not got to the end.

        The past plays no part at first, so that it does not change what the other cases are dealt.
        """
        if self._is_stuck or (run := self._walk([], self._quotas)) is None:
            self._is_stuck = True
            return None
        self._quotas.is_typical = False
        net = self._case_net(run)
        return self._along(course, net, release) if course else net

    def _choice(self, place: str) -> _Choice | None:
        """None if nothing says which way to go."""
        options = [self._net.transitions[number] for number in self._structure.consumers[place]]
        way_back, times = None, 0
        for option in options:
            for branch in option.branches:
                if branch.id in self._process.repeats:
                    if way_back:
                        return None
                    way_back, times = option, self._process.repeats[branch.id]
        options = [option for option in options if option is not way_back]
        if len(options) == 1:
            return _Choice(options, [1.0], way_back, times)
        chances = [self._chances.get((t.branches[0].id, False), 0) if t.branches else 0 for t in options]
        likely = [option for option, chance in zip(options, chances, strict=True) if chance]
        return _Choice(likely, list(filter(None, chances)), way_back, times) if likely else None

    def _walk(self, begun: Sequence[Transition], quotas: Quotas) -> list[Transition] | None:
        run: list[Transition] = []
        marking, visits = Counter(self._net.initial), Counter[str]()

        def fire(transition: Transition) -> None:
            run.append(transition)
            for place, count in transition.inputs.items():
                marking[place] -= count
                visits[place] += 1
            marking.update(transition.outputs)

        for transition in begun:
            fire(transition)
        pending = list(marking.elements())[::-1]
        while pending:
            place = pending.pop()
            if place not in self._choices or not marking[place]:
                continue
            if (choice := self._choices[place]) is None or len(run) > MOST_COPIES:
                return None
            if choice.way_back and (visits[place] + 1) % (choice.times + 1):
                transition = choice.way_back
            elif len(choice.options) == 1:
                transition = choice.options[0]
            else:
                question = place, min(visits[place], _ROUNDS_WITH_OWN_QUOTA - 1)
                transition = choice.options[quotas.pick(question, choice.chances)]
            if all(marking[each] >= count for each, count in transition.inputs.items()):
                fire(transition)
                pending += [each for each, count in transition.outputs.items() for _ in range(count)][::-1]
        left = set(marking.elements())
        return run if left and left.issubset(self._goals) else None

    def _case_net(self, run: list[Transition]) -> CaseNet:
        if (key := tuple(transition.id for transition in run)) not in self._nets:
            net = causal_net(self._process, self._net, run, self._goals)
            self._nets[key] = replace(net, exact=True, absent={}, sequence=None, loops=self._loops)
        return self._nets[key]

    def _along(self, course: Course, dealt: CaseNet, release: int) -> CaseNet:
        """The net that fits the past best, and after that the earlier plan."""
        best, distance = dealt, fit_of(dealt, course, release).distance
        begun = in_order([fact.entry for fact in course.facts])
        for work, is_whole in ((begun + in_order(course.told), True), (begun, False)):
            if distance == (0, 0) or (is_whole and not course.told and not course.facts):
                continue
            found = self._aligner.run(work, to_the_end=is_whole)
            if found and (run := self._walk(found.transitions, Quotas())):
                net = self._case_net(run)
                if (own := fit_of(net, course, release).distance) < distance:
                    best, distance = net, own
        return best

    @cached_property
    def _aligner(self) -> Aligner:
        return Aligner(self._net, {key: key for key in self._process.activities})

    @cached_property
    def _loops(self) -> frozenset[str]:
        """The branches after which a case cannot end without going back."""
        structure, transitions = self._structure, self._net.transitions
        ending = set(self._goals)
        ends: set[int] = set()
        for number in sorted(structure.ranks, key=lambda number: -structure.ranks[number]):
            if any(
                p in ending and (number, p) not in structure.back_arcs for p in transitions[number].outputs
            ):
                ends.add(number)
                ending.update(transitions[number].inputs)
        return frozenset(
            branch.id
            for number, transition in enumerate(transitions)
            if number not in ends and ending.issuperset(transition.inputs)
            for branch in transition.branches
        ).union(self._process.repeats)
