"""Finds the runs of a case that has gone another way than it would be planned today."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from bpmsched.history import Course, Fit, fit_of
from bpmsched.model.cases import CaseNet
from bpmsched.model.history import Fact
from bpmsched.unfolding.choosing import Chooser
from bpmsched.unfolding.conditions import FALSE, TooLargeError
from bpmsched.unfolding.findings import absences
from bpmsched.unfolding.runs import Runs
from bpmsched.unfolding.tokens import Firing

_MOST_WIDENINGS = 6
_MOST_FIRINGS = 150_000


@dataclass(frozen=True)
class _Opened:
    """The runs of a net in which each round of a loop may be left out, and all of them as one case net."""

    chooser: Chooser
    net: CaseNet
    firings: list[Firing]


@dataclass
class Detour:
    """The runs that fit the past. They are narrowed to the choices of the earlier plan, or else today's."""

    chooser: Chooser
    allowed: int
    told: Collection[Firing]
    """Those of the earlier plan's run, as far as that still applies."""
    planned: Runs
    branches: Collection[str]
    """Those that the case would take by today's plan."""

    def settle_loops_and_events(self, chances: Collection[str]) -> None:
        """Rounds and events that the past leaves open go as the earlier plan says, or else as today's."""
        runs = self.chooser.runs
        for firing in runs.game.firings:
            transition = firing.transition
            keys = [branch.id for branch in transition.branches if firing.repeats or branch.on_request]
            key = next(iter(keys), transition.on_request)
            if key is None:
                continue
            if key in chances and self._reaches(firing):
                self._settle(firing, firing in self.told)
            elif firing.repeats:
                self._settle(firing, firing.round <= self.planned.game.repeats.get(key, 0))
            elif key in self.planned.game.barred or (key in chances and key not in self.branches):
                self._settle(firing, False)

    def settle_choices(self, chances: Collection[str], keeps_decided: bool) -> None:
        """Keeps the earlier plan's branch where a probability or the default would decide."""
        runs = self.chooser.runs
        for token in runs.contested:
            takers = [each for each in token.takers if runs.conditions.overlap(self.allowed, each.happens)]
            branches = [branch for taker in takers for branch in taker.transition.branches]
            is_dealt = any(branch.id in chances for branch in branches)
            if len(takers) < 2 or not (is_dealt or (keeps_decided and any(b.decided for b in branches))):
                continue
            if told := next((taker for taker in takers if taker in self.told), None):
                self._settle(told, True)
            elif is_dealt:
                self._settle(max(takers, key=self._likeliness), True)

    def _likeliness(self, firing: Firing) -> tuple[bool, float]:
        """Today's branch comes first. To pass over a branch of an inclusive choice counts as one in two."""
        shares = self.planned.process.probabilities
        keys = [branch.id for branch in firing.transition.branches]
        if not keys:
            return False, 0.5
        return any(key in self.branches for key in keys), max(float(shares.get(key, 0)) for key in keys)

    def _reaches(self, firing: Firing) -> bool:
        """Whether the earlier plan gets to the choice that this firing belongs to."""
        return any(taker in self.told for taker in firing.inputs[0].takers)

    def _settle(self, firing: Firing, happens: bool) -> None:
        """Keeps only the runs with the firing, or without it, unless the past has none of those."""
        barred = [rival for rival in firing.inputs[0].takers if rival is not firing] if happens else [firing]
        self.allowed = (
            self.chooser.runs.without(self.allowed, (each.happens for each in barred)) or self.allowed
        )


class Detours:
    """Widens the runs of a process until they have room for all that a case has done."""

    def __init__(self) -> None:
        self._opened: dict[object, _Opened | None] = {}
        self._firings_left = _MOST_FIRINGS

    def find(self, planned: Runs, net: CaseNet, course: Course, release: int) -> Detour | None:
        """`net` is what the case would get from the `planned` runs."""
        repeats, barred = dict(planned.game.repeats), frozenset(planned.game.barred)
        best: tuple[_Opened, Fit] | None = None
        for _ in range(_MOST_WIDENINGS):
            if (opened := self._open(planned, repeats, barred)) is None:
                break
            fit = fit_of(opened.net, course, release)
            if best is None or fit.distance < best[1].distance:
                best = opened, fit
            lacking = Counter(entry.activity for entry in (*(each.entry for each in fit.extra), *fit.dropped))
            wider = _widened(opened.chooser.runs, lacking)
            if wider == (repeats, barred):
                break
            repeats, barred = wider
        if best is None:
            return None
        opened, fit = best
        follows_plan = course.was_planned and not fit.dropped and (course.told or not fit.added)
        told = {opened.firings[index] for index in fit.run if index < len(opened.firings) and follows_plan}
        branches = {branch.id for step in net.steps for branch in step.branches}
        return Detour(opened.chooser, _having_passed(opened, fit), told, planned, branches)

    def _open(self, planned: Runs, repeats: Mapping[str, int], barred: frozenset[str]) -> _Opened | None:
        key = (id(planned.game.structure.net), frozenset(repeats.items()), barred)
        if key not in self._opened:
            self._opened[key] = None
            try:
                if self._firings_left > 0 and (runs := planned.opened(repeats, barred)).complete != FALSE:
                    self._firings_left -= len(runs.game.firings)
                    runs.absent = absences(runs)
                    self._opened[key] = _Opened(
                        Chooser(runs), runs.net(runs.complete), runs.possible(runs.complete)
                    )
            except TooLargeError:
                self._firings_left -= _MOST_FIRINGS // 2
        return self._opened[key]


def _widened(runs: Runs, lacking: Mapping[str, int]) -> tuple[dict[str, int], frozenset[str]]:
    """Lets the events occur that lead to these activities, and repeats the loops that they lie in."""
    structure = runs.game.structure
    transitions = structure.net.transitions
    repeats, barred = dict(runs.game.repeats), set(runs.game.barred)

    def numbers(key: str) -> Iterable[int]:
        return (
            n
            for n, t in enumerate(transitions)
            if t.on_request == key or any(b.id == key for b in t.branches)
        )

    if not lacking:
        return repeats, frozenset(barred)
    for key in sorted(barred | runs.loops):
        own = set(numbers(key))
        following = [n for n in structure.downstream(own) if transitions[n].activity in lacking]
        if following and key in barred:
            barred.remove(key)
        elif around := [n for n in following if not own.isdisjoint(structure.downstream([n]))]:
            repeats[key] = repeats.get(key, 0) + max(lacking[transitions[n].activity or ""] for n in around)
    return repeats, frozenset(barred)


def _having_passed(opened: _Opened, fit: Fit) -> int:
    """The runs with all facts, and with the way that led to them."""
    runs, steps = opened.chooser.runs, opened.net.steps
    needed: set[str] = set()
    allowed = runs.complete
    runs.conditions.make_room()
    for index, item in reversed(list(fit.run.items())):
        if isinstance(item, Fact) or not needed.isdisjoint(steps[index].outputs):
            needed.update(steps[index].inputs)
            firing = opened.firings[index]
            # Whether a timer fires is for the races to say, unless the work itself shows it.
            if not any(taker.transition.watches for taker in firing.inputs[0].takers):
                allowed = runs.conditions.both(allowed, firing.happens) or allowed
    return allowed
