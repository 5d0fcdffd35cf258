"""A random walk through a net. It gives one run, and needs no unfolding however many loops there are."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count
from typing import NamedTuple

from bpmsched.model.cases import CaseNet, Step
from bpmsched.model.limits import MOST_STEPS
from bpmsched.model.net import Branch, Marking, Net, Transition
from bpmsched.model.problem import Process
from bpmsched.unfolding.quotas import Quotas
from bpmsched.unfolding.shares import chances_of
from bpmsched.unfolding.structure import GOAL, Structure, completed, goal_places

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
        if t.resets or t.single_server or any(branch.inclusive or branch.on_request for branch in t.branches):
            return False
        if sum(t.inputs.values()) > 1 and any(takers[place] > 1 for place in t.inputs):
            return False
    return True


def _picked(choice: _Choice, place: str, visits: int, quotas: Quotas) -> Transition:
    """`visits` says how often the case has been here before."""
    if choice.way_back and (visits + 1) % (choice.times + 1):
        return choice.way_back
    return choice.options[quotas.pick((place, min(visits, _ROUNDS_WITH_OWN_QUOTA - 1)), choice.chances)]


def _each_token(marking: Marking) -> list[str]:
    return [place for place, tokens in marking.items() for _ in range(tokens)]


def _only_passes_on(transition: Transition) -> bool:
    is_silent = transition.activity is None and transition.timer is None
    return is_silent and sum(transition.inputs.values()) == sum(transition.outputs.values()) == 1


def _without_relays(net: Net) -> Net:
    """Puts each token straight where it must go anyway, which halves the firings of a diagram."""
    takers = Counter(place for transition in net.transitions for place in transition.inputs)
    onward: dict[str, str] = {}

    def target(place: str) -> str:
        while place in onward:
            place = onward[place]
        return place

    kept = []
    for transition in net.transitions:
        if _only_passes_on(transition) and not transition.branches:
            [source], [place] = transition.inputs, transition.outputs
            if takers[source] == 1 and source not in net.initial and target(place) != source:
                onward[source] = place
                continue
        kept.append(transition)
    redirected = (replace(each, outputs=Counter(map(target, _each_token(each.outputs)))) for each in kept)
    return replace(net, transitions=tuple(redirected))


class Walker:
    """The net of the process has to be one that `can_be_walked`."""

    def __init__(self, process: Process) -> None:
        self._process = process
        net, self._goals = goal_places(completed(process, process.net.initial, []), process)
        self.net = _without_relays(net)
        self._structure = Structure(self.net)
        self._chances = chances_of(self.net, process.probabilities)
        consumers = self._structure.consumers
        self._choices = {place: self._choice(place) for place in consumers if consumers[place]}
        self._outputs = {id(t): _each_token(t.outputs)[::-1] for t in self.net.transitions}
        self._passing = {id(t): (*t.inputs, *t.outputs) for t in self.net.transitions if _only_passes_on(t)}
        self._nets: dict[tuple[int, ...], CaseNet] = {}

    def _choice(self, place: str) -> _Choice | None:
        """None if nothing says which way to go."""
        options = [self.net.transitions[number] for number in self._structure.consumers[place]]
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

    def walk(self, quotas: Quotas, begun: Sequence[Transition] = ()) -> list[Transition] | None:
        """Goes on from the given firings. None if it gets stuck."""
        run, tokens = list(begun), Counter(self.net.initial)
        visits: dict[str, int] = defaultdict(int)
        for transition in begun:
            tokens.subtract(transition.inputs)
            tokens.update(transition.outputs)
            for place in transition.inputs:
                visits[place] += 1
        moving, lying = list(tokens.elements())[::-1], Counter[str]()
        while moving:
            if (place := moving.pop()) not in self._choices:
                lying[place] += 1
                continue
            if (choice := self._choices[place]) is None or len(run) > MOST_STEPS:
                return None
            transition = choice.options[0]
            if choice.way_back or len(choice.options) > 1:
                transition = _picked(choice, place, visits[place], quotas)
                visits[place] += 1
            elif len(transition.inputs) > 1 or transition.inputs[place] > 1:
                lying[place] += 1
                if any(lying[each] < needed for each, needed in transition.inputs.items()):
                    continue
                lying.subtract(transition.inputs)
            run.append(transition)
            moving += self._outputs[id(transition)]
        left = set(lying.elements())
        return run if left and left.issubset(self._goals) else None

    def case_net(self, run: list[Transition]) -> CaseNet:
        """The net of one run. Cases with the same run share it."""
        if (key := tuple(map(id, run))) not in self._nets:
            steps = tuple(self._steps(run))
            initial = tuple(f"{place}#{nth}" for nth, place in enumerate(_each_token(self.net.initial)))
            runs = (frozenset(range(len(steps))),)
            self._nets[key] = CaseNet(steps, initial, GOAL, runs, loops=self._loops)
        return self._nets[key]

    def _steps(self, run: list[Transition]) -> Iterator[Step]:
        """Most firings only pass a token on. They get no step, and the next step names their branches."""
        lying: dict[str, list[tuple[str, tuple[Branch, ...]]]] = defaultdict(list)
        numbers, counts = count(), Counter[str]()
        for place in _each_token(self.net.initial):
            lying[place].append((f"{place}#{next(numbers)}", ()))
        for transition in run:
            if passing := self._passing.get(id(transition)):
                name, branches = lying[passing[0]].pop(0)
                lying[passing[1]].append((name, branches + transition.branches))
                continue
            taken = [lying[place].pop(0) for place in _each_token(transition.inputs)]
            outputs = []
            for place in _each_token(transition.outputs):
                outputs.append(f"{place}#{next(numbers)}")
                lying[place].append((outputs[-1], ()))
            nth = counts[transition.id] = counts[transition.id] + 1
            yield Step(
                transition.id if nth == 1 else f"{transition.id}#{nth}",
                tuple(name for name, _ in taken),
                tuple(outputs),
                transition.activity,
                self._process.timers.get(transition.timer or "", 0),
                branches=(*(branch for _, branches in taken for branch in branches), *transition.branches),
                timer=transition.timer,
            )
        taken = [token for place in self._goals for token in lying[place]]
        branches = tuple(branch for _, branches in taken for branch in branches)
        yield Step("~close", tuple(name for name, _ in taken), (GOAL,), branches=branches)

    @cached_property
    def _loops(self) -> frozenset[str]:
        """The branches after which a case cannot end without going back."""
        structure, transitions = self._structure, self.net.transitions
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
