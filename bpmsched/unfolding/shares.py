"""Turns the stated probabilities into the chance of each transition, once a token is before it."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from bpmsched.model.net import Branch, Net, Transition

Chances = dict[tuple[str, bool], float]
"""By the id of a branch, and whether it is taken beside others."""


def stated_shares(branches: Sequence[Branch], given: Mapping[str, Fraction]) -> dict[str, Fraction]:
    """Those without a number share the rest. With any number above 1, all are percentages or weights."""
    stated = [given[branch.id] for branch in branches if branch.id in given]
    whole = 100 if any(share > 1 for share in stated) else 1
    rest = max(Fraction(0), whole - sum(stated, Fraction(0))) / max(1, len(branches) - len(stated))
    return {branch.id: given.get(branch.id, rest) / whole for branch in branches}


def chances_of(net: Net, given: Mapping[str, Fraction]) -> Chances:
    """For each branch of the choices that have probabilities."""
    choices: dict[str, dict[Branch, list[Transition]]] = defaultdict(lambda: defaultdict(list))
    for transition in net.transitions:
        for branch in transition.branches:
            choices[branch.choice][branch].append(transition)
    takers = Counter(place for transition in net.transitions for place in transition.inputs)
    chances: Chances = {}
    for transitions in choices.values():
        shares = stated_shares(list(transitions), given)
        if shares.keys().isdisjoint(given) or (len(shares) > 1 and not any(shares.values())):
            continue
        last, ways = list(transitions.items())[-1]
        is_last_resort = last.inclusive and all(takers[place] == 1 for place in ways[0].inputs)
        is_default = any(transition.on_request for transition in ways)
        if is_last_resort and (last.id in given or not is_default):
            chances |= _at_least_one(shares)
        else:
            chances |= {(key, beside): float(shares[key]) for key in shares for beside in (False, True)}
    return chances


def _at_least_one(shares: Mapping[str, Fraction]) -> Chances:
    """The branches of an inclusive choice are independent, as far as that leaves each its share.

    A case that has taken none must take the last. So no more cases may be without a branch than the later
    branches have room for.
    """
    chances: Chances = {}
    scale = min(Fraction(1), sum(shares.values(), Fraction(0))) or 1
    without, later = Fraction(1), sum(shares.values(), Fraction(0)) / scale
    for key, stated in shares.items():
        share = min(Fraction(1), stated / scale)
        later -= stated / scale
        as_first = max(share * without, without - later)
        chances[key, False] = float(as_first / without if without else share)
        chances[key, True] = float(max(Fraction(0), share - as_first) / (1 - without) if without < 1 else 0)
        without -= as_first
    return chances
