"""How often each branch of a given model was taken, from aligning the log's cases with its net."""

import random
from collections import Counter, defaultdict
from collections.abc import Mapping

from bpmsched.mining.blocks import Variants
from bpmsched.mining.branching import Branching, fixed_repeats, share_of
from bpmsched.model.messages import Assumption
from bpmsched.model.net import Branch, Net
from bpmsched.model.problem import Process
from bpmsched.unfolding.aligning import Aligner, Alignment
from bpmsched.unfolding.structure import Structure, completed

_MOST_EFFORT = 1_500_000
_DEVIATING = "Some cases deviate from the model, so they count for the branches of its nearest run"
_UNUSED = "Some cases could not be replayed on the model, so they do not count for its branches"
_SAMPLED = "The log is slow to replay on the model, so its branches are learnt from a sample of the cases"

Picks = Counter[tuple[Branch, ...]]
"""How many cases took these branches of one choice, in this order."""


def branching_of(
    process: Process, variants: Variants, labels: Mapping[str, str], notes: list[Assumption]
) -> Branching:
    """`labels` gives the name in the log of each activity that has one."""
    choices: dict[str, list[Branch]] = defaultdict(list)
    for branch in process.net.branches:
        if not branch.on_request:
            choices[branch.choice].append(branch)
    branching = Branching()
    if all(len(branches) < 2 for branches in choices.values()):
        return branching
    net = completed(process, process.net.initial, [])
    picks: dict[str, Picks] = defaultdict(Counter)
    for alignment, count in _aligned(Aligner(net, labels), variants, notes):
        own: dict[str, list[Branch]] = defaultdict(list)
        for transition in alignment.transitions:
            for branch in transition.branches:
                if not branch.on_request:
                    own[branch.choice].append(branch)
        for choice, taken in own.items():
            picks[choice][tuple(taken)] += count
    for choice, branches in choices.items():
        if len(branches) > 1 and picks[choice]:
            _learn(branching, net, branches, picks[choice])
    return branching


def _aligned(aligner: Aligner, variants: Variants, notes: list[Assumption]) -> list[tuple[Alignment, int]]:
    """Each with its number of cases. They are shuffled, so that any first part is a fair sample."""
    cases = list(variants.elements())
    shuffle = random.Random(0)
    cases.sort(key=lambda _: shuffle.random())
    found: dict[tuple[str, ...], Alignment | None] = {}
    counts: Variants = Counter()
    for done, variant in enumerate(cases):
        if variant not in found:
            if aligner.effort > _MOST_EFFORT:
                notes.append(Assumption(_SAMPLED, f"{done:,} of {len(cases):,}"))
                break
            found[variant] = aligner.exact_run(variant) or _nearest(aligner, variant)
        counts[variant] += 1
    aligned = [(alignment, counts[variant]) for variant, alignment in found.items() if alignment]
    deviating = sum(count for alignment, count in aligned if not alignment.fits)
    unused = counts.total() - sum(count for _, count in aligned)
    for count, text in ((deviating, _DEVIATING), (unused, _UNUSED)):
        if count:
            notes.append(Assumption(text, f"{count:,} of {counts.total():,}"))
    return aligned


def _nearest(aligner: Aligner, variant: tuple[str, ...]) -> Alignment | None:
    found = aligner.run(aligner.in_order(variant))
    return found._replace(fits=False) if found else None


def _learn(branching: Branching, net: Net, branches: list[Branch], picks: Picks) -> None:
    taken = {branch.id: sum(own.count(branch) * count for own, count in picks.items()) for branch in branches}
    if any(branch.inclusive for branch in branches):
        passes = sum(max(Counter(own).values()) * count for own, count in picks.items())
        branching.probabilities.update({key: share_of(count, passes) for key, count in taken.items()})
        return
    for key in list(taken):
        times = fixed_repeats(([branch.id for branch in own] for own in picks), key)
        if times and _leads_back(net, key, branches):
            branching.repeats[key] = times
            del taken[key]
            break
    if len(taken) > 1:
        branching.add_shares(taken)


def _leads_back(net: Net, key: str, branches: list[Branch]) -> bool:
    """Whether it closes a loop of its own. Branches that only take turns in a wider loop meet again."""
    structure = Structure(net, [key])
    ahead: dict[bool, set[int]] = {True: set(), False: set()}
    for number, transition in enumerate(net.transitions):
        for branch in transition.branches:
            if branch in branches:
                ahead[branch.id == key] |= structure.ahead(number)
    goes_back = any(number in ahead[True] for number, _ in structure.back_arcs)
    return goes_back and ahead[True].isdisjoint(ahead[False])
