"""Turns the priorities, weights and races of transitions that compete for a place into probabilities."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import prod

from bpmsched.importers.draft import Span
from bpmsched.importers.pnml.fields import Fields
from bpmsched.importers.pnml.timing import Timing
from bpmsched.importers.xml import Element
from bpmsched.model import distributions
from bpmsched.model.distributions import Distribution
from bpmsched.model.net import Net, Transition

_DRAWS = 200
_MOST_RACERS = 20

_PRIORITY = "A rival with a higher priority cannot always fire, so its priority is not used against"
_RACE = "A race cannot be worked out, so it is dealt by the weights of"


def choices_of(net: Net) -> list[list[str]]:
    """The ids of the transitions that compete for each place."""
    rivals: dict[str, list[str]] = defaultdict(list)
    for transition, place in net.choice_places.items():
        rivals[place].append(transition)
    return list(rivals.values())


def probabilities(
    fields: Fields, net: Net, timings: Mapping[str, Timing], elements: Mapping[str, Element]
) -> dict[str, Fraction]:
    outranked = _outranked(fields, net, timings, elements)
    shares = {key: timing.weight for key, timing in timings.items() if timing.weight is not None}
    for rivals in choices_of(net):
        running = [key for key in rivals if key in timings and key not in outranked]
        # Where some have a weight, the tools give the others 1.
        if any(key in shares for key in running):
            shares |= {key: Fraction(1) for key in running if key not in shares}
        # Weight 0 only loses a tie, unless the transition has no time to race with.
        running = [key for key in running if timings[key].duration or shares.get(key) != 0]
        if len(running) > 1 and all(timings[key].races for key in running):
            if chances := _race([timings[key] for key in running]):
                shares.update(zip(running, chances, strict=True))
            else:
                for key in running:
                    fields.assume(_RACE, elements[key])
    return shares | dict.fromkeys(outranked, Fraction(0))


def _outranked(
    fields: Fields, net: Net, timings: Mapping[str, Timing], elements: Mapping[str, Element]
) -> list[str]:
    """The transitions that are never enabled without a rival of a higher priority."""
    if len({timing.priority for timing in timings.values()}) < 2:
        return []
    transitions = [each for each in net.transitions if each.id in timings]
    takers: dict[str, list[Transition]] = defaultdict(list)
    for transition in transitions:
        for place in transition.inputs:
            takers[place].append(transition)
    guarded = {guard.branch for choice in net.guarded for guard in choice.guards if guard.condition}

    def always_beats(high: Transition, low: Transition) -> bool:
        may_be_blocked = high.inhibitors or high.id in guarded or net.capacities.keys() & high.outputs.keys()
        return not may_be_blocked and all(low.inputs.get(place, 0) >= n for place, n in high.inputs.items())

    outranked = []
    for low in transitions:
        priority = timings[low.id].priority
        higher = [
            high for place in low.inputs for high in takers[place] if timings[high.id].priority > priority
        ]
        if any(always_beats(high, low) for high in higher):
            outranked.append(low.id)
        elif higher:
            fields.assume(_PRIORITY, elements[low.id])
    return outranked


def _race(racers: Sequence[Timing]) -> list[Fraction] | None:
    """Numbers in proportion to how often each ends first. Equal constants share by their weights."""
    times = [_distribution(racer.duration) for racer in racers if racer.duration]
    if len(times) < len(racers):
        return None
    if all(time.kind == "exponential" for time in times):
        return [1 / time.mean for time in times]
    varying = [time for time in times if time.varies]
    # The quantiles of observed values take too long to find.
    if len(varying) > _MOST_RACERS or any(time.kind == "discrete" for time in varying):
        return None
    first = min((time for time in times if not time.varies), key=lambda time: time.mean, default=None)
    weights = [Fraction(1) if racer.weight is None else racer.weight for racer in racers]
    tied = sum(weight for time, weight in zip(times, weights, strict=True) if time == first)
    chances = []
    for index, time in enumerate(times):
        if time.varies:
            chances.append(_chance_to_win(time, [*times[:index], *times[index + 1 :]]))
        elif time == first:
            chances.append(_chance_to_win(time, varying) * (weights[index] / tied if tied else 1))
        else:
            chances.append(Fraction(0))
    return chances


def _distribution(span: Span) -> Distribution:
    return span.distribution or distributions.constant(span.amount)


def _chance_to_win(time: Distribution, others: Sequence[Distribution]) -> Fraction:
    draws = (time.quantile((number + 0.5) / _DRAWS) for number in range(_DRAWS))
    chance = sum(prod(1 - other.family.cdf(draw) for other in others) for draw in draws) / _DRAWS
    return Fraction(round(chance * 10_000), 10_000)
