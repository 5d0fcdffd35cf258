"""Plays the token game for all choices at once.

Each token and each firing carries the condition under which it exists. Tokens on one place whose
conditions exclude each other become one, so the result grows with the net, not with its runs.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from heapq import heappop, heappush
from itertools import combinations, product
from math import comb, prod

from bpmsched.model.limits import MOST_STEPS
from bpmsched.model.net import END, Transition
from bpmsched.unfolding.conditions import FALSE, TRUE, Conditions, TooLargeError
from bpmsched.unfolding.structure import Structure

_MOST_PAIRINGS = 40
_MOST_RIVAL_TOKENS = 50


@dataclass(eq=False, slots=True)
class Token:
    place: str
    exists: int
    remains: int
    """The condition under which nothing has taken it so far."""
    scopes: tuple[tuple[str, int], ...] = ()
    """The sub-processes that it is in, each with the firing that entered it."""
    may_loop: frozenset[int] = frozenset()
    """The repeated transitions that it has passed, each of which lets it go back once."""
    takers: list["Firing"] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class Firing:
    transition: Transition
    happens: int
    inputs: list[Token]
    outputs: list[Token] = field(default_factory=list)
    round: int = 0
    """Which of the repeats that were asked for it is, from 1 each time that its loop is entered."""
    stops: bool = False
    """It takes tokens away because their region is interrupted."""
    instead_of: "Firing | None" = None
    """The firing that it stops."""
    stop: "Firing | None" = None
    """What happens if this one is stopped."""

    @property
    def repeats(self) -> bool:
        return self.round > 0


class TokenGame:
    """`repeats` says how often a loop's branch is taken, and `barred` which branches never are.

    With `endless`, a token that would go round a loop again ends there, instead of ruling its run out.
    A transition in `stoppable` either fires or is stopped, as if that were a choice.
    With `at_most`, a loop may be left after fewer repeats.
    """

    def __init__(
        self,
        structure: Structure,
        repeats: Mapping[str, int],
        barred: Collection[str],
        endless: bool,
        stoppable: Collection[str] = (),
        at_most: bool = False,
    ) -> None:
        self.structure = structure
        self.conditions = Conditions(structure.net.tangled)
        self.firings: list[Firing] = []
        self.tokens: dict[str, list[Token]] = defaultdict(list)
        self.loops: list[Firing] = []
        """The firings that would start a loop again."""
        self.exact = True
        self.impossible = FALSE
        """The runs in which something is stopped although nothing interrupts it."""
        self.stops_work = True
        """False if that was left out to keep the game small."""
        self._stoppable, self._at_most = stoppable, at_most
        self.repeats, self.barred, self.endless = repeats, barred, endless
        self._visits: Counter[str] = Counter()
        self._visit_limits: dict[str, int] = {}
        self._live: dict[str, list[Token]] = defaultdict(list)
        self._tried: set[tuple[object, ...]] = set()
        self._pending: list[tuple[int, int]] = []
        self._queued: set[int] = set()
        if sum(structure.net.initial.values()) > MOST_STEPS:
            raise TooLargeError
        self.initial = [
            self._put(place, TRUE, (), frozenset())
            for place, count in structure.net.initial.items()
            for _ in range(count)
        ]
        while self._pending:
            number = heappop(self._pending)[1]
            self._queued.discard(number)
            self._visit(number, structure.net.transitions[number])

    def _put(
        self, place: str, condition: int, scopes: tuple[tuple[str, int], ...], may_loop: frozenset[int]
    ) -> Token:
        for number in self.structure.consumers[place]:
            if number not in self._queued:
                self._queued.add(number)
                heappush(self._pending, (self.structure.ranks[number], number))
        for token in self._live[place][-_MOST_RIVAL_TOKENS:] if condition != TRUE else ():
            alike = not token.takers and (token.scopes, token.may_loop) == (scopes, may_loop)
            if alike and not self.conditions.overlap(token.exists, condition):
                token.exists = token.remains = self.conditions.either(token.exists, condition)
                return token
        token = Token(place, condition, condition, scopes, may_loop)
        self.tokens[place].append(token)
        self._live[place].append(token)
        return token

    def _is_barred(self, transition: Transition) -> bool:
        return transition.on_request in self.barred or any(
            branch.id in self.barred for branch in transition.branches
        )

    def _visit(self, number: int, transition: Transition) -> None:
        if self._is_barred(transition):
            return
        for place in transition.inputs:
            self._live[place] = [token for token in self._live[place] if token.remains != FALSE]
        if transition.merges:
            for tokens in self._merged(transition):
                self._fire(
                    number, reduce(self.conditions.either, (token.remains for token in tokens)), tokens
                )
            return
        repeated = next((branch.id for branch in transition.branches if branch.id in self.repeats), None)
        pairings, may_wait = self._pairings(transition)
        if not _passes_failure_on(transition):
            may_wait = may_wait or self._has_later_rival(number, transition)
        for tokens in pairings:
            enabled = reduce(self.conditions.both, (token.remains for token in tokens))
            if transition.closes:
                enabled = self.conditions.unless(enabled, self._cut_short(number, tokens[0]))
            if enabled == FALSE or (key := (number, *tokens)) in self._tried:
                continue
            self._tried.add(key)
            if repeated is None:
                near = enabled if transition.within and not transition.branches else TRUE
                self._fire(
                    number,
                    self.conditions.both(enabled, self.conditions.fresh(near)) if may_wait else enabled,
                    tokens,
                )
                continue
            # Each time the loop is entered, it is repeated as asked and then left.
            self._visits[repeated] += 1
            if self._visits[repeated] > self._most_visits(repeated):
                raise self.conditions.overflow()
            if nth := self._visits[repeated] % (self.repeats[repeated] + 1):
                taken = self.conditions.both(enabled, self.conditions.fresh()) if self._at_most else enabled
                self._fire(number, taken, tokens, nth)

    def _cut_short(self, number: int, token: Token) -> int:
        """When an event has to close the token's activity instead.

        To go on beside the handler could never complete, but in a loop it would double the tokens each round.
        """
        net, consumers = self.structure.net, self.structure.consumers
        cuts = [
            other.exists
            for rival in consumers[token.place]
            if rival != number
            and (net.transitions[rival].closes or _passes_failure_on(net.transitions[rival]))
            for place in net.transitions[rival].inputs.keys() - net.resting
            if consumers[place] == [rival]
            for other in self.tokens.get(place, ())
            if other.scopes == token.scopes
        ]
        return reduce(self.conditions.either, cuts, FALSE)

    def _most_visits(self, branch: str) -> int:
        """Far more than nested loops need. Where loops cross, each round may start another for ever."""
        if branch not in self._visit_limits:
            transitions = self.structure.net.transitions
            copies = sum(any(each.id == branch for each in t.branches) for t in transitions)
            tokens = len(self.initial) + sum(weight - 1 for t in transitions for weight in t.outputs.values())
            rounds = prod(times + 1 for times in self.repeats.values())
            self._visit_limits[branch] = _MOST_RIVAL_TOKENS * copies * tokens * rounds
        return self._visit_limits[branch]

    def _has_later_rival(self, number: int, transition: Transition) -> bool:
        """The last branch of a plain choice needs no variable: it takes what the others left."""
        transitions, ranks = self.structure.net.transitions, self.structure.ranks
        return any(
            rival != number
            and not self._is_barred(transitions[rival])
            and (ranks[rival] > ranks[number] or transitions[rival].inputs != transition.inputs)
            for place in transition.inputs
            for rival in self.structure.consumers[place]
        )

    def _pairings(self, transition: Transition) -> tuple[list[list[Token]], bool]:
        """The ways to pick the input tokens, and whether they compete with each other."""
        offers = [(self._live[place], weight) for place, weight in transition.inputs.items()]
        if any(len(tokens) < weight for tokens, weight in offers):
            return [], False
        count = prod(comb(len(tokens), weight) for tokens, weight in offers)
        if sum(transition.inputs.values()) == 1 or count <= _MOST_PAIRINGS:
            picks = product(*(combinations(tokens, weight) for tokens, weight in offers))
            found = [
                tokens for pick in picks if same_scopes(tokens := [token for part in pick for token in part])
            ]
            used = [token for tokens in found for token in tokens]
            return found, len(set(used)) < len(used)
        self.exact = False
        rounds = range(min(len(tokens) // weight for tokens, weight in offers))
        return [
            [t for tokens, weight in offers for t in tokens[nth * weight : (nth + 1) * weight]]
            for nth in rounds
        ], False

    def _merged(self, transition: Transition) -> Iterator[list[Token]]:
        """The end of a sub-process takes all its tokens, any other merge one from each input."""
        groups: dict[object, list[Token]] = defaultdict(list)
        for place in transition.inputs:
            seen: Counter[object] = Counter()
            for token in self._live[place]:
                seen[token.scopes] += len(transition.inputs) > 1
                groups[token.scopes, seen[token.scopes]].append(token)
        yield from groups.values()

    def _fire(self, number: int, condition: int, tokens: list[Token], round: int = 0) -> None:
        transition = self.structure.net.transitions[number]
        if len(self.firings) + sum(transition.outputs.values()) > MOST_STEPS:
            raise TooLargeError
        firing = Firing(transition, condition, tokens, round=round)
        if transition.id in self._stoppable:
            firing = self._stoppable_firing(firing)
        else:
            self._note(firing)
        scopes = tokens[0].scopes[:-1] if transition.closes else tokens[0].scopes
        scopes += ((transition.id, len(self.firings)),) if transition.opens else ()
        may_loop = frozenset([number] if round else ()).union(*(token.may_loop for token in tokens))
        for place, weight in transition.outputs.items():
            goes_back = (number, place) in self.structure.back_arcs
            is_message = place in self.structure.net.messages
            if not goes_back or may_loop:
                inside = () if is_message else scopes
                onward = self._after_going_back(may_loop, place) if goes_back else may_loop
                # What is stopped has started all the same, and so have its timers.
                producers = [firing, firing.stop] if firing.stop and place in transition.early else [firing]
                exists = condition if place in transition.early else firing.happens
                put = [
                    self._put(place, exists, inside, frozenset() if is_message else onward)
                    for _ in range(weight)
                ]
                for producer in producers:
                    producer.outputs += put
            elif not is_message:
                self.loops.append(firing)
                if self.endless:
                    firing.outputs.append(
                        self._put(
                            self.structure.net.exits.get(place, END), firing.happens, scopes, frozenset()
                        )
                    )

    def _note(self, firing: Firing) -> None:
        self.firings.append(firing)
        for token in firing.inputs:
            token.remains = self.conditions.unless(token.remains, firing.happens)
            token.takers.append(firing)

    def _stoppable_firing(self, firing: Firing) -> Firing:
        transition, due, tokens = firing.transition, firing.happens, firing.inputs
        silent = Transition(
            transition.id,
            transition.inputs,
            {},
            label=transition.label,
            source=transition.source,
            within=transition.within,
        )
        if transition.merges:
            # Nothing may compete with a merge, so the tokens become one first.
            merged = Token(f"{transition.id}~merged", due, due, tokens[0].scopes)
            self._note(
                Firing(replace(silent, id=f"{transition.id}~merge", merges=True), due, tokens, [merged])
            )
            transition, tokens = replace(transition, merges=False), [merged]
        goes_on = self.conditions.both(due, self.conditions.fresh(near=due))
        firing = Firing(transition, goes_on, tokens, round=firing.round)
        silent = replace(silent, id=f"{transition.id}~stopped", early=transition.early)
        firing.stop = Firing(
            silent, self.conditions.unless(due, goes_on), tokens, stops=True, instead_of=firing
        )
        self._note(firing)
        self._note(firing.stop)
        return firing

    def drop(self, token: Token, condition: int, within: tuple[str, ...]) -> None:
        """Takes away a token that waits in a region when that is interrupted."""
        transition = Transition(f"{token.place}~dropped", {token.place: 1}, {}, within=within)
        self._note(Firing(transition, condition, [token], stops=True))

    def _after_going_back(self, may_loop: frozenset[int], place: str) -> frozenset[int]:
        """A token that repeats an inner loop may still be on the way back of an outer one."""
        if len(may_loop) == 1:
            return frozenset()
        heads = self.structure.consumers[place]
        outer = frozenset(number for number in may_loop if not self.structure.ahead(number).isdisjoint(heads))
        return outer if outer != may_loop else frozenset()


def _passes_failure_on(transition: Transition) -> bool:
    """It takes a closed sub-process with the token that says why it failed, and so is no choice."""
    return bool(transition.interrupts) and not transition.closes and len(transition.inputs) == 2


def same_scopes(tokens: list[Token]) -> bool:
    entries: dict[str, int] = {}
    return all(entries.setdefault(scope, entry) == entry for token in tokens for scope, entry in token.scopes)
