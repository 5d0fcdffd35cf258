"""Which firings of a token game run beside one that interrupts their region."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property, reduce

from bpmsched.model.net import Transition
from bpmsched.unfolding.conditions import FALSE, TRUE
from bpmsched.unfolding.structure import Structure
from bpmsched.unfolding.tokens import Firing, Token, TokenGame, same_scopes


def played(
    structure: Structure,
    repeats: Mapping[str, int],
    barred: Collection[str],
    endless: bool,
    stops: bool = True,
    at_most: bool = False,
) -> TokenGame:
    """The game in which all that an interruption may overtake can stop. `Races` says when it does.

    Without `stops`, all work is done, and an interruption only drops the tokens that wait for others.
    """
    game = TokenGame(structure, repeats, barred, endless, at_most=at_most)
    regions = Regions(game)
    if not regions.interrupters:
        return game
    timed = (firing for firing in game.firings if stops and _takes_time(firing.transition))
    if stoppable := {firing.transition.id for firing in timed if regions.threats(firing)}:
        game = TokenGame(structure, repeats, barred, endless, stoppable, at_most)
        regions = Regions(game)
    if not stops:
        game.stops_work = game.exact = False
    conditions = game.conditions
    for firing in game.firings:
        if firing.instead_of:
            baseless = conditions.unless(firing.happens, regions.any_happens(regions.threats(firing)))
            game.impossible = conditions.either(game.impossible, baseless)
    drops = [(token, regions.dropped_when(token)) for tokens in game.tokens.values() for token in tokens]
    for token, condition in drops:
        if condition != FALSE:
            game.drop(token, condition, regions.around(token))
    return game


def _takes_time(transition: Transition) -> bool:
    """Or waits for something, or may come at the very moment of another interruption."""
    is_timed = transition.activity is not None or transition.timer is not None
    return is_timed or transition.merges or len(transition.inputs) > 1 or transition.interrupts is not None


class Regions:
    def __init__(self, game: TokenGame) -> None:
        self._game, self._conditions = game, game.conditions
        self.interrupters: dict[str, list[Firing]] = defaultdict(list)
        for firing in game.firings:
            if firing.transition.interrupts:
                self.interrupters[firing.transition.interrupts].append(firing)

    @cached_property
    def numbers(self) -> dict[Firing, int]:
        return {firing: number for number, firing in enumerate(self._game.firings)}

    @cached_property
    def producers(self) -> dict[Token, list[Firing]]:
        found: dict[Token, list[Firing]] = defaultdict(list)
        for firing in self._game.firings:
            for token in firing.outputs:
                found[token].append(firing)
        return found

    @cached_property
    def history(self) -> dict[Firing, int]:
        """Each firing and all that can lead to it, as a bit mask."""
        masks: dict[Firing, int] = {}
        for number, firing in enumerate(self._game.firings):
            masks[firing] = 1 << number
            for token in firing.inputs:
                for producer in self.producers[token]:
                    masks[firing] |= masks[producer]
        return masks

    def leads_to(self, one: Firing, other: Firing) -> bool:
        return bool(self.history[other] >> self.numbers[one] & 1)

    def any_happens(self, firings: Iterable[Firing]) -> int:
        return reduce(self._conditions.either, (firing.happens for firing in firings), FALSE)

    def over(self, token: Token, within: Iterable[str]) -> list[Firing]:
        """The firings that interrupt one of these regions, in the entry that the token belongs to."""
        firings = (firing for region in within for firing in self.interrupters.get(region, ()))
        return [firing for firing in firings if same_scopes([token, firing.inputs[0]])]

    def threats(self, firing: Firing) -> list[Firing]:
        """The interruptions that can come while this firing, or the one that it stands in for, is due."""
        firing = firing.instead_of or firing
        due = self._conditions.either(firing.happens, firing.stop.happens if firing.stop else FALSE)
        return [
            other
            for other in self.over(firing.inputs[0], firing.transition.within)
            if not (self.leads_to(other, firing) or self.leads_to(firing, other))
            and set(firing.inputs).isdisjoint(other.inputs)
            and self._conditions.overlap(due, other.happens)
        ]

    def around(self, token: Token) -> tuple[str, ...]:
        """The regions in which the token waits."""
        structure = self._game.structure
        takers = structure.consumers.get(token.place, ())
        return tuple(dict.fromkeys(each for n in takers for each in structure.net.transitions[n].within))

    def dropped_when(self, token: Token) -> int:
        """When an interruption takes it away, as it waits for another token."""
        if token.remains == FALSE or token.place in self._game.structure.net.resting:
            return FALSE
        causes = self.over(token, self.around(token))
        closings = [firing for firing in self._closings if lies_in(token, firing.inputs[0])] if causes else []
        # What comes only after its sub-process has closed cannot free it.
        causes = [cause for cause in causes if not any(self.leads_to(each, cause) for each in closings)]
        dropped = self._conditions.both(token.remains, self.any_happens(causes))
        for taker in token.takers if dropped != FALSE else ():
            dropped = self._conditions.unless(dropped, self._was_possible(taker.instead_of or taker))
        return dropped

    def _was_possible(self, firing: Firing) -> int:
        """When all its tokens came, and each is still there or went another way."""
        found = TRUE
        for token in firing.inputs:
            rivals = (t for t in token.takers if (t.instead_of or t).transition.id != firing.transition.id)
            found = self._conditions.both(
                found, self._conditions.either(token.remains, self.any_happens(rivals))
            )
        return found

    @cached_property
    def _closings(self) -> list[Firing]:
        return [firing for firing in self._game.firings if ends_sub_process(firing)]


def ends_sub_process(firing: Firing) -> bool:
    return firing.transition.merges and len(firing.transition.inputs) == 1


def lies_in(token: Token, other: Token) -> bool:
    """Whether it is in the sub-process of the other, or in one inside that."""
    return token.scopes[: len(other.scopes)] == other.scopes
