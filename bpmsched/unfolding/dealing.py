"""Deals the open choices, loops and events of one case after the other by their probabilities."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.net import Branch
from bpmsched.unfolding.choosing import Chooser
from bpmsched.unfolding.conditions import FALSE
from bpmsched.unfolding.decisions import Demands
from bpmsched.unfolding.findings import branch_name
from bpmsched.unfolding.ledger import Ledger
from bpmsched.unfolding.runs import Runs
from bpmsched.unfolding.shares import Chances, chances_of
from bpmsched.unfolding.tokens import Token
from bpmsched.unfolding.variants import Variants

_MOST_ROUNDS = 100
_NONE = ""
"""The option to take no branch."""

_NEVER_LEFT = "By its probabilities a loop is never left, so it is repeated once"
_CUT_SHORT = "A loop cannot be repeated as often as its probability says, so less work is planned for it"


@dataclass(frozen=True, eq=False)
class _Site:
    """One arrival at a choice. A choice in a loop has one for each round."""

    place: str
    reached: int
    options: Mapping[str, int]
    """The condition under which each is taken."""
    chances: Mapping[str, float]
    loops: tuple[Branch, ...]
    branch: Branch
    """One of those of the choice. If it is inclusive, the site is about this one alone."""


@dataclass
class Hand:
    """What one case has been dealt so far."""

    chooser: Chooser
    demands: Demands
    settled: set[str]
    """The branches that are not left to their probability, and the loops that the case has left."""
    picks: dict[tuple[str, int], str] = field(default_factory=dict)
    """By place, and by the number of the arrival there."""
    allowed: int = FALSE


class Dealer:
    def __init__(self, assumptions: list[Assumption]) -> None:
        self._assumptions = assumptions
        self._ledger = Ledger()
        self._sites: dict[Runs, list[_Site]] = {}

    def deal(self, variants: Variants, hand: Hand) -> None:
        self._ledger.next_case([*hand.demands.pinned, *hand.demands.decisions][::-1])
        while not self._walk(variants, hand, self._ledger):
            pass

    def _walk(self, variants: Variants, hand: Hand, ledger: Ledger) -> bool:
        """False if a loop got another round. That changes the runs, so the walk has to start over."""
        runs = hand.chooser.runs
        runs.conditions.make_room()
        overlap = runs.conditions.overlap
        hand.allowed = hand.chooser.meeting(hand.demands).allowed
        arrivals: Counter[str] = Counter()
        for site in self._sites_of(runs):
            if not overlap(hand.allowed, site.reached):
                continue
            arrivals[site.place] += 1
            possible = [option for option, taken in site.options.items() if overlap(hand.allowed, taken)]
            for loop in site.loops:
                if loop.id not in hand.settled:
                    if self._goes_round(site, loop, possible, hand, ledger) and self._repeat(
                        loop, variants, hand
                    ):
                        return False
                    hand.settled.add(loop.id)
            if site.chances.keys() >= set(possible) and possible:
                key = (site.place, arrivals[site.place])
                if hand.picks.get(key) not in possible:
                    hand.picks[key] = _pick(site, possible, hand, ledger)
                others = (site.options[option] for option in possible if option != hand.picks[key])
                hand.allowed = runs.without(hand.allowed, others)
        return True

    def _goes_round(self, site: _Site, loop: Branch, possible: list[str], hand: Hand, ledger: Ledger) -> bool:
        chance, rounds = site.chances[loop.id], hand.chooser.runs.game.repeats.get(loop.id, 0)
        if chance and not loop.inclusive:
            rivals = {*possible, *(other.id for other in site.loops if other.id not in hand.settled)}
            chance /= sum(share for option, share in site.chances.items() if option in rivals)
        if chance >= 1:
            self._assume(_NEVER_LEFT, loop)
            return not rounds
        # The first round has an account of its own, so that the loop occurs in its share of the cases.
        shares = {_NONE: 1 - chance, loop.id: chance}
        return ledger.pick((loop.id, "again" if rounds else "first"), shares, list(shares)) == loop.id

    def _repeat(self, loop: Branch, variants: Variants, hand: Hand) -> bool:
        longer = _one_more_round(variants, hand.chooser, loop.id)
        try:
            fits = longer and longer.may_take(longer.meeting(hand.demands).allowed, loop.id)
        except InputError:
            fits = False
        if longer and fits:
            hand.chooser = longer
            return True
        self._assume(_CUT_SHORT, loop)
        return False

    def _assume(self, text: str, loop: Branch) -> None:
        self._assumptions.append(Assumption(text, branch_name(loop), loop.source))

    def _sites_of(self, runs: Runs) -> list[_Site]:
        if runs not in self._sites:
            tokens = dict.fromkeys(token for firing in runs.game.firings for token in firing.inputs)
            chances = _chances(runs)
            self._sites[runs] = [site for token in tokens for site in self._site(runs, token, chances)]
        return self._sites[runs]

    def _site(self, runs: Runs, token: Token, known: Chances) -> Iterator[_Site]:
        structure = runs.game.structure
        chances = {
            branch: known[branch.id, transition.beside_others]
            for transition in (structure.net.transitions[n] for n in structure.consumers[token.place])
            for branch in transition.branches
            if (branch.id, transition.beside_others) in known
        }
        if not chances or any(firing.repeats for firing in token.takers):
            return
        options: dict[str, int] = {}
        for firing in token.takers:
            option = next((branch.id for branch in firing.transition.branches), _NONE)
            options[option] = runs.conditions.either(options.get(option, FALSE), firing.happens)
        shares = {branch.id: chance for branch, chance in chances.items()}
        yield _Site(
            token.place,
            token.exists,
            options,
            {**shares, _NONE: max(0, 1 - sum(shares.values()))},
            tuple(branch for branch in chances if branch.id in runs.loops),
            next(iter(chances)),
        )


def _chances(runs: Runs) -> Chances:
    return chances_of(runs.game.structure.net, runs.process.probabilities)


def _one_more_round(variants: Variants, chooser: Chooser, loop: str) -> Chooser | None:
    rounds = chooser.runs.game.repeats.get(loop, 0) + 1
    return variants.changing(chooser, {loop: rounds}) if rounds <= _MOST_ROUNDS else None


def _pick(site: _Site, possible: list[str], hand: Hand, ledger: Ledger) -> str:
    branch = site.branch
    if branch.inclusive and branch.id not in hand.settled:
        # Even a forced pick counts. Of two events that exclude each other, each then gets its share.
        return ledger.pick(branch.id, site.chances, possible)
    if len(possible) == 1:
        return possible[0]
    total = sum(site.chances[option] for option in possible)
    shares = {option: site.chances[option] / total if total else 1 / len(possible) for option in possible}
    return ledger.pick((branch.choice, *possible), shares, possible)
