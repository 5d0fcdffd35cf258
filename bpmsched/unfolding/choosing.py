"""Settles the choices that are not left to the solver: pinned, likely or longest."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from bpmsched.model.messages import InputError
from bpmsched.model.net import Branch
from bpmsched.model.rules import Take
from bpmsched.unfolding.conditions import FALSE
from bpmsched.unfolding.runs import Runs
from bpmsched.unfolding.tokens import Firing


class Chooser:
    """Narrows the runs for one case after the other."""

    def __init__(self, runs: Runs, mode: str | None) -> None:
        self._runs, self._mode, self._conditions = runs, mode, runs.conditions
        firings: dict[Branch, list[int]] = defaultdict(list)
        for firing in runs.game.firings:
            for branch in () if firing.repeats else firing.transition.branches:
                firings[branch].append(firing.happens)
        self._taken_when = {branch: runs.any_of(conditions) for branch, conditions in firings.items()}
        self._choices: dict[str, list[Branch]] = defaultdict(list)
        for branch in firings:
            self._choices[branch.choice].append(branch)
        self._owed: Counter[str] = Counter()
        self._longest: dict[int, int] = {}

    def allowed(self, takes: Sequence[Take], started: Mapping[str, int]) -> int:
        allowed = self._runs.complete
        for activity, count in started.items():
            allowed = self._having_started(allowed, activity, count)
        for take in takes:
            allowed = self._pin(allowed, take)
        if self._mode == "longest":
            if allowed not in self._longest:
                work = self._work_to_go(allowed)
                self._longest[allowed] = self._runs.decide(allowed, lambda firing: -work.get(firing, 0))
            return self._longest[allowed]
        if self._mode != "fastest" and self._runs.process.probabilities:
            pinned = {take.branch for take in takes}
            for branches in self._choices.values():
                if pinned.isdisjoint(branch.id for branch in branches):
                    allowed = self._share_out(allowed, branches)
        return allowed

    def _having_started(self, allowed: int, activity: str, count: int) -> int:
        for firing in self._runs.game.firings if count else ():
            if (
                count
                and firing.transition.activity == activity
                and self._conditions.overlap(allowed, firing.happens)
            ):
                allowed, count = self._conditions.both(allowed, firing.happens), count - 1
        if count:
            name = self._runs.process.activities[activity].name
            raise InputError(
                f'--from: "{name}" has started, but no run has it that often beside the '
                "rest. Check <repeat> and <take>."
            )
        return allowed

    def _only(self, allowed: int, chosen: Sequence[Branch]) -> int:
        return self._runs.without(
            allowed, (self._taken_when[b] for b in self._choices[chosen[0].choice] if b not in chosen)
        )

    def _pin(self, allowed: int, take: Take) -> int:
        firings = [
            f
            for f in self._runs.game.firings
            if any(branch.id == take.branch for branch in f.transition.branches)
        ]
        allowed = self._conditions.both(allowed, self._runs.any_of(firing.happens for firing in firings))
        if allowed == FALSE:
            raise InputError(
                take.source.says(
                    f'no complete run takes "{take.branch}" together with the other '
                    "pinned branches. Drop one."
                )
            )
        branch = next((branch for branch in self._taken_when if branch.id == take.branch), None)
        if branch is None or branch.inclusive or any(firing.repeats for firing in firings):
            return allowed
        return self._only(allowed, [branch]) or allowed

    def _share_out(self, allowed: int, branches: list[Branch]) -> int:
        """Each case takes the branch that is furthest behind its share."""
        given = self._runs.process.probabilities
        open_ones = [
            branch for branch in branches if self._conditions.overlap(allowed, self._taken_when[branch])
        ]
        stated = sum((given[branch.id] for branch in branches if branch.id in given), Fraction(0))
        if not stated or len(open_ones) < 2:
            return allowed
        whole = 100 if any(given.get(branch.id, 0) > 1 for branch in branches) else 1
        unstated = max(Fraction(0), whole - stated) / max(
            1, sum(branch.id not in given for branch in branches)
        )
        shares = {branch: given.get(branch.id, unstated) for branch in open_ones}
        total = whole if branches[0].inclusive else sum(shares.values()) or 1
        for branch, share in shares.items():
            self._owed[branch.id] += share / total  # type: ignore[assignment]
        ranked = sorted(open_ones, key=lambda branch: -self._owed[branch.id])
        chosen = [ranked[0], *(b for b in ranked[1:] if b.inclusive and self._owed[b.id] >= Fraction(1, 2))]
        self._owed.subtract(branch.id for branch in chosen)
        narrowed = self._only(allowed, chosen)
        for branch in chosen:
            narrowed = (
                self._conditions.both(narrowed, self._taken_when[branch]) if len(chosen) > 1 else narrowed
            )
        return narrowed or allowed

    def _work_to_go(self, allowed: int) -> dict[Firing, float]:
        """The work that follows from each firing. What follows a join is shared among its inputs."""
        work: dict[Firing, float] = {}
        resting = self._runs.game.structure.net.resting

        def share(taker: Firing) -> float:
            # What follows an inclusive join or a sub-process comes whichever way its tokens take.
            if taker.transition.merges:
                return 0
            return work[taker] / max(1, sum(token.place not in resting for token in taker.inputs))

        for firing in reversed(self._runs.possible(allowed)):
            onward = (
                max((share(t) for t in token.takers if t in work), default=0)
                for token in firing.outputs
                if token.place not in resting
            )
            work[firing] = sum(onward) + (
                self._runs.duration(firing) + 0.001 if firing.transition.activity else 0
            )
        return work
