"""What the shape of a net says: its order, its loops, its start and its goal."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace

from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.net import Marking, Net, Transition
from bpmsched.model.problem import Process

GOAL = "~goal"
OPEN = "~open"
"""Its one token lets only one final marking end a run."""


class Structure:
    """`first` names the branches whose part of the net is walked before that of their rivals."""

    def __init__(self, net: Net, first: Collection[str] = ()) -> None:
        self.net = net
        self.consumers: dict[str, list[int]] = defaultdict(list)
        self.producers: dict[str, list[int]] = defaultdict(list)
        for number, transition in enumerate(net.transitions):
            for place in transition.inputs:
                self.consumers[place].append(number)
            for place in transition.outputs:
                self.producers[place].append(number)
        self._is_first = [any(branch.id in first for branch in t.branches) for t in net.transitions]
        _, self.back_arcs = self._walk(lambda _, place: place not in net.resting)
        order, _ = self._walk(lambda number, place: (number, place) not in self.back_arcs)
        self.ranks = {number: rank for rank, number in enumerate(order)}
        self._ahead: dict[int, set[int]] = {}

    def _walk(self, follows: Callable[[int, str], bool]) -> tuple[list[int], set[tuple[int, str]]]:
        """Depth first: the transitions in reverse order of completion, and the arcs that close a cycle."""
        finished: list[int] = []
        back_arcs: set[tuple[int, str]] = set()
        is_open: dict[int | str, bool] = {}
        places = [
            *self.net.initial,
            *(p for p in self.consumers if not self.producers.get(p)),
            *self.consumers,
        ]
        stack: list[tuple[int | str, list[int] | list[str]]] = [(-1, places[::-1])]
        while stack:
            node, rest = stack[-1]
            if not rest:
                stack.pop()
                is_open[node] = False
                finished += [node] if isinstance(node, int) and node >= 0 else []
            elif (after := rest.pop()) not in is_open:
                is_open[after] = True
                if isinstance(after, str):
                    stack.append((after, sorted(self.consumers[after], key=lambda n: not self._is_first[n])))
                else:
                    stack.append(
                        (after, [p for p in self.net.transitions[after].outputs if follows(after, p)])
                    )
            elif is_open[after] and isinstance(node, int) and isinstance(after, str):
                back_arcs.add((node, after))
            elif is_open[after] and isinstance(node, str):
                # A cycle that re-enters a transition is cut at the arc into the place before it.
                back_arcs.update((n, node) for n in self.producers[node] if is_open.get(n))
        return finished[::-1], back_arcs

    def downstream(self, numbers: Iterable[int]) -> set[int]:
        outputs = [transition.outputs for transition in self.net.transitions]
        return _reached(
            numbers, lambda number: [n for place in outputs[number] for n in self.consumers[place]]
        )

    def ahead(self, number: int) -> set[int]:
        """This transition, and those that follow it without going back."""
        if number not in self._ahead:
            self._ahead[number] = _reached([number], self._after)
        return self._ahead[number]

    def _after(self, number: int) -> list[int]:
        places = (p for p in self.net.transitions[number].outputs if (number, p) not in self.back_arcs)
        return [taker for place in places for taker in self.consumers[place]]

    def repeated_steps(self, repeats: Mapping[str, int]) -> int:
        """About how many steps the largest nest of repeated loops has, without unfolding it."""
        transitions = self.net.transitions

        def before(number: int) -> list[int]:
            places = transitions[number].inputs
            return [n for place in places for n in self.producers[place] if (n, place) not in self.back_arcs]

        loops = []
        for number, transition in enumerate(transitions):
            if times := max((repeats.get(branch.id, 0) for branch in transition.branches), default=0):
                onward = self.ahead(number)
                heads = [
                    n for source, place in self.back_arcs if source in onward for n in self.consumers[place]
                ]
                loops.append((_reached(heads, self._after) & _reached([number], before) - {number}, times))
        sizes: list[tuple[set[int], int]] = []
        for body, times in sorted(loops, key=lambda loop: len(loop[0])):
            sizes.append(
                (body, times * (len(body) + max((size for inner, size in sizes if inner < body), default=0)))
            )
        return max((size for _, size in sizes), default=0)

    def choices_before(self, places: Iterable[str]) -> list[Transition]:
        """The nearest transitions upstream that take a branch."""
        pending, found = list(places), []
        seen = set(pending)
        for place in pending:
            for transition in (self.net.transitions[number] for number in self.producers[place]):
                if transition.branches:
                    found.append(transition)
                else:
                    pending += [each for each in transition.inputs if each not in seen]
                    seen.update(transition.inputs)
        return found


def _reached(numbers: Iterable[int], neighbours: Callable[[int], list[int]]) -> set[int]:
    found = set(numbers)
    pending = list(found)
    while pending:
        pending += (fresh := set(neighbours(pending.pop())) - found)
        found |= fresh
    return found


def completed(process: Process, initial: Marking, assumptions: list[Assumption]) -> Net:
    """The net with a start, and with sink places as its goal."""
    net = process.net
    transitions = list(net.transitions)
    initial = dict(initial) if initial or net.drawn else _source_places(process, assumptions)
    for number, transition in enumerate(transitions):
        if not transition.inputs and not net.drawn:
            text = "A transition has no input place, so it fires once, at the start"
            assumptions.append(Assumption(text, transition.label, transition.source))
            initial[f"{transition.id}~start"] = 1
            transition = replace(transition, inputs={f"{transition.id}~start": 1})
        if not transition.outputs and not net.finals and not net.drawn:
            transition = replace(transition, outputs={f"{transition.id}~end": 1})
        transitions[number] = transition
    return replace(net, transitions=tuple(transitions), initial=initial)


def _source_places(process: Process, assumptions: list[Assumption]) -> dict[str, int]:
    transitions = process.net.transitions
    sources = dict.fromkeys(process.net.source_places, 1)
    if sources:
        assumptions.append(
            Assumption("No initial marking is given, so each source place gets a token", process.name)
        )
    elif transitions and all(transition.inputs for transition in transitions):
        raise InputError(
            process.source.says(
                f'"{process.name}" has no token and no source place. Put a token where it starts.'
            )
        )
    return sources


def goal_places(net: Net, process: Process) -> tuple[Net, Collection[str]]:
    """The places on which a run ends. Final markings that are more than one sink become transitions."""
    taken = {place for transition in net.transitions for place in transition.inputs}
    if not net.finals:
        places = (*net.initial, *(place for transition in net.transitions for place in transition.outputs))
        sinks = {place: 1 for place in places if place not in taken and place not in net.resting}
        if not sinks and taken and not net.drawn:
            message = (
                f'"{process.name}" has no goal: no final marking, and no sink place. Add '
                "one, or name a place with --goal."
            )
            raise InputError(process.source.says(message))
        return net, sinks
    if len(net.finals) == 1 and list(net.finals[0].values()) == [1] and taken.isdisjoint(net.finals[0]):
        return net, net.finals[0]
    closing = (
        Transition(
            f"~final{number}",
            {**marking, OPEN: 1},
            {GOAL: 1},
            label="the final marking",
            source=process.source,
        )
        for number, marking in enumerate(net.finals, 1)
    )
    return replace(net, transitions=(*net.transitions, *closing), initial={**net.initial, OPEN: 1}), {GOAL: 1}
