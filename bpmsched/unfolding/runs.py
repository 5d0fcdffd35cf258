"""The runs of a token game that complete, and the case nets that hold some of them."""

import random
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cached_property, reduce

from bpmsched.model.cases import CaseNet, Step
from bpmsched.model.limits import MOST_STEPS
from bpmsched.model.net import END
from bpmsched.model.problem import Process
from bpmsched.unfolding.conditions import FALSE, TRUE, TooLargeError
from bpmsched.unfolding.regions import played
from bpmsched.unfolding.structure import GOAL, Structure
from bpmsched.unfolding.tokens import Firing, Token, TokenGame

_SAMPLE_RUNS = 6
_MOST_STEPS_SAMPLED = 4000


class Runs:
    """With `untidy`, tokens may stay behind anywhere once the goal is marked."""

    def __init__(self, game: TokenGame, process: Process, goals: Collection[str], untidy: bool) -> None:
        self.game, self.process, self.conditions = game, process, game.conditions
        self.goals, self._untidy = goals, untidy
        self._goal = next(iter(goals)) if len(goals) == 1 else GOAL
        self._arrived = [
            token for place in dict.fromkeys((*goals, END)) for token in game.tokens.get(place, ())
        ]
        self.stuck = [
            token
            for place, tokens in game.tokens.items()
            if place not in goals and place != END and place not in game.structure.net.resting
            for token in tokens
            if token.remains != FALSE
        ]
        self.loop_free = self.without(TRUE, () if game.endless else (firing.happens for firing in game.loops))
        reached = self.any_of(token.exists for token in self._arrived)
        reached = TRUE if (game.structure.net.drawn and not self._arrived) or not game.initial else reached
        self.complete = self.without(
            self.conditions.both(self.loop_free, reached), () if untidy else (t.remains for t in self.stuck)
        )
        self.complete = self.conditions.unless(self.complete, game.impossible)
        self.absent: dict[str, str] = {}

    def repeating(self, repeats: Mapping[str, int]) -> "Runs":
        """The runs of the same net with other repeats."""
        return self._replayed(repeats, self.game.barred, at_most=False)

    def opened(self, repeats: Mapping[str, int], barred: Collection[str]) -> "Runs":
        """Those with any number of repeats up to these, and with other events barred."""
        return self._replayed(repeats, barred, at_most=True)

    def _replayed(self, repeats: Mapping[str, int], barred: Collection[str], at_most: bool) -> "Runs":
        structure = Structure(self.game.structure.net, repeats)
        if structure.repeated_steps(repeats) > MOST_STEPS:
            raise TooLargeError
        game = played(structure, repeats, barred, self.game.endless, self.game.stops_work, at_most)
        game.exact &= self.game.exact
        return Runs(game, self.process, self.goals, self._untidy)

    def any_of(self, conditions: Iterable[int]) -> int:
        return reduce(self.conditions.either, sorted(conditions), FALSE)

    def without(self, allowed: int, conditions: Iterable[int]) -> int:
        return self.conditions.unless(allowed, self.any_of(conditions))

    def possible(self, allowed: int) -> list[Firing]:
        return [firing for firing in self.game.firings if self.conditions.overlap(allowed, firing.happens)]

    def only_loops(self, branch: str) -> bool:
        """Whether the branch can be taken, but not without going round a loop again."""
        taken = self.taken_when.get(branch, FALSE)
        return taken != FALSE and not self.conditions.overlap(taken, self.loop_free)

    @cached_property
    def loops(self) -> frozenset[str]:
        """The branches at which a run decides to go round a loop again."""
        found = set(self.game.repeats)
        for firing in self.game.firings:
            for branch in firing.transition.branches:
                if self.only_loops(branch.id) and any(
                    self.conditions.overlap(token.exists, self.loop_free) for token in firing.inputs
                ):
                    found.add(branch.id)
        return frozenset(found)

    @cached_property
    def taken_when(self) -> dict[str, int]:
        found: dict[str, int] = {}
        for firing in self.game.firings:
            for branch in firing.transition.branches:
                found[branch.id] = self.conditions.either(found.get(branch.id, FALSE), firing.happens)
        return found

    def duration(self, firing: Firing) -> int:
        transition = firing.transition
        if transition.activity is not None:
            return self.process.activities[transition.activity].least_duration
        return self.process.timers.get(transition.timer or "", 0)

    @cached_property
    def contested(self) -> list[Token]:
        """The tokens that several firings compete for, in their order."""
        tokens = (token for firing in self.game.firings for token in firing.inputs if len(token.takers) > 1)
        return list(dict.fromkeys(tokens))

    def decide(self, allowed: int, rank: Callable[[Firing], float | tuple[int, int]]) -> int:
        """Settles each choice in turn for the lowest-ranked branch with which a run still completes."""
        for token in self.contested:
            for chosen in sorted(token.takers, key=rank):
                if self.conditions.overlap(allowed, chosen.happens):
                    allowed = self.conditions.both(allowed, chosen.happens)
                    break
        return allowed

    def net(self, allowed: int) -> CaseNet:
        """Its steps begin with the possible firings, in their order."""
        firings = self.possible(allowed)
        tokens = list(
            dict.fromkeys([*self.game.initial, *(token for firing in firings for token in firing.outputs)])
        )
        # A cue or a message that nobody waits for would only clutter the net.
        possible, restful, initial = set(firings), self.game.structure.net.resting, set(self.game.initial)
        tokens = [
            t for t in tokens if t.place not in restful or t in initial or not possible.isdisjoint(t.takers)
        ]
        places = dict(zip(tokens, distinct(token.place for token in tokens), strict=True))
        arrived = [token for token in self._arrived if token in places]
        closing = []
        if len(arrived) == 1:
            places[arrived[0]] = self._goal
        elif arrived:
            places.update({token: f"{places[token]}~reached" for token in arrived})
            closing = [Step("~close", tuple(places[token] for token in arrived), (self._goal,), merges=True)]
        names = distinct(firing.transition.id for firing in firings)
        steps = [self._step(name, firing, places) for name, firing in zip(names, firings, strict=True)]
        resting = [token for token in tokens if token.place in restful] + (self.stuck if self._untidy else [])
        return CaseNet(
            (*steps, *closing),
            tuple(places[token] for token in self.game.initial) + (self._goal,) * (not arrived),
            self._goal,
            tuple(
                run | frozenset(range(len(steps), len(steps) + len(closing)))
                for run in self._samples(allowed, firings)
            ),
            frozenset(places[token] for token in resting if token in places),
            self.game.exact,
            self.absent,
            frozenset(
                branch
                for branch in self.taken_when
                if branch in self.process.repeats or branch in self.game.repeats or self.only_loops(branch)
            ),
        )

    def _step(self, name: str, firing: Firing, places: Mapping[Token, str]) -> Step:
        transition = firing.transition
        inputs = tuple(places[token] for token in firing.inputs if token in places)
        return Step(
            name,
            inputs,
            tuple(places[token] for token in firing.outputs if token in places),
            transition.activity,
            0 if transition.activity is not None else self.duration(firing),
            transition.merges and len(inputs) > 1,
            tuple(
                places[token]
                for token in firing.outputs
                if token.place in transition.early and token in places
            ),
            transition.branches,
            timer=transition.timer,
        )

    def _samples(self, allowed: int, firings: list[Firing]) -> list[frozenset[int]]:
        to_go: dict[Firing, float] = {}
        for firing in reversed(firings):
            onward = (
                min((to_go[taker] for taker in token.takers if taker in to_go), default=0)
                for token in firing.outputs
            )
            to_go[firing] = self.duration(firing) + max(onward, default=0)
        if all(
            sum(taker in to_go for taker in token.takers) == 1
            for firing in firings
            for token in firing.inputs
        ):
            count = 1
        else:
            count = max(1, min(_SAMPLE_RUNS, _MOST_STEPS_SAMPLED // len(firings)))
        shuffle = random.Random(0)
        # Where two branches end equally soon, the one that passes on fewer tokens means less work.
        ranks: list[Callable[[Firing], float]] = [
            lambda firing: to_go.get(firing, 0) + len(firing.outputs) / 1000
        ]
        ranks += [lambda _: shuffle.random()] * (count - 1)
        conditions = [firing.happens for firing in firings]
        examples = (self.conditions.example(self.decide(allowed, rank), conditions) for rank in ranks)
        return list(
            dict.fromkeys(frozenset(index for index, fires in enumerate(run) if fires) for run in examples)
        )


def distinct(names: Iterable[str]) -> list[str]:
    seen: Counter[str] = Counter()
    found = []
    for name in names:
        seen[name] += 1
        found.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
    return found
