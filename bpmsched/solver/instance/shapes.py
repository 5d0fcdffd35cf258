"""Reads off a case's net what the search asks about each step."""

import random
from collections import defaultdict
from functools import reduce
from itertools import groupby
from operator import and_

from bpmsched.model.cases import Case, CaseNet
from bpmsched.solver.instance.tasks import Shape

# What each step follows takes memory by the square, and knowing less of it only costs speed.
_MOST_ORDERED = 30_000


def shapes_of(case: Case) -> list[Shape]:
    net = case.net
    producers: dict[str, list[tuple[int, bool]]] = defaultdict(list)
    consumers: dict[str, list[int]] = defaultdict(list)
    for index, step in enumerate(net.steps):
        for place in step.outputs:
            producers[place].append((index, place in step.early))
        for place in step.inputs:
            consumers[place].append(index)
    initial = set(net.initial)
    options = _options(net)
    certain = _certain_steps(net, producers, consumers, options)
    shapes: list[Shape] = []
    for index, step in enumerate(net.steps):
        inputs = tuple(tuple(producers[place]) if place not in initial else () for place in step.inputs)
        activity = case.activity_of(step)
        shapes.append(
            Shape(
                inputs=inputs,
                outputs=tuple(
                    (tuple(consumers[place]), place in step.early)
                    for place in step.outputs
                    if consumers[place] and place not in net.resting
                ),
                predecessors=tuple(dict.fromkeys(producer for place in inputs for producer in place)),
                successors=tuple(dict.fromkeys(step for place in step.outputs for step in consumers[place])),
                merges=step.merges,
                certain=certain[index] and len(options[index]) == 1,
                options=options[index],
                step_is_certain=certain[index],
                follows=_sure_to_have_ended(inputs, step.merges, shapes) if index < _MOST_ORDERED else 0,
                releases={
                    number: tuple(net.next_occurrences(index, need.until))
                    for number, need in enumerate(activity.needs if activity else ())
                    if need.until is not None
                },
            )
        )
    return shapes


def _options(net: CaseNet) -> list[range]:
    found: list[range] = []
    for _, rivals in groupby(net.split_from or range(len(net.steps))):
        count = len(list(rivals))
        found += [range(len(found), len(found) + count)] * count
    return found


def _sure_to_have_ended(
    inputs: tuple[tuple[tuple[int, bool], ...], ...], merges: bool, shapes: list[Shape]
) -> int:
    mask = 0
    for producers in filter(None, inputs):
        if not merges:
            mask |= reduce(and_, (shapes[producer].follows for producer, _ in producers))
        for producer, early in producers:
            mask |= (not early) << producer
            if shapes[producer].step_is_certain:
                mask |= shapes[producer].follows
    return mask


def _certain_steps(
    net: CaseNet,
    producers: dict[str, list[tuple[int, bool]]],
    consumers: dict[str, list[int]],
    options: list[range],
) -> list[bool]:
    """Follows the balance of tokens through the net, to see past choices that merge again.

    How often a step fires is a linear form in the open choices. Giving each choice a huge random value
    evaluates those forms, and only the constant form comes out as 1. A step's last option stands for all.
    """
    unknown, initial = random.Random(0), set(net.initial)
    fires: list[int] = []
    for index, step in enumerate(net.steps):
        if index != options[index][-1]:
            fires.append(0)
            continue
        closed = [
            place for place in step.inputs if consumers[place][-1] == index and place not in net.resting
        ]
        counts = [
            (place in initial)
            + sum(fires[producer] for producer, _ in producers[place])
            - sum(fires[rival] for rival in consumers[place][:-1])
            for place in closed
        ]
        if 1 in counts:
            fires.append(1)
        else:
            fires.append(counts[0] if counts and not step.merges else unknown.getrandbits(96))
    closers = {options[producer][-1] for producer, _ in producers[net.goal]}
    if len(closers) == 1 and net.goal not in net.initial:
        fires[closers.pop()] = 1
    return [fires[rivals[-1]] == 1 for rivals in options]
