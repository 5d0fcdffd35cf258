"""Deals one case after the other by random walks, so that even a few have about the expected work."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property

from bpmsched.history import Course, fit_of
from bpmsched.model.cases import CaseNet
from bpmsched.model.net import Transition
from bpmsched.model.problem import Process
from bpmsched.unfolding.aligning import Aligner
from bpmsched.unfolding.quotas import Quotas
from bpmsched.unfolding.reordering import in_order
from bpmsched.unfolding.walking import Walker

_TOLERANCE = 0.03
"""How far the activities of all cases so far may stray before the last one is walked again."""
_MOST_TRIES = 6
_MOST_PILOT_WALKS = 400
_MOST_PILOT_FIRINGS = 100_000

_shared: ContextVar[list["_Deck"] | None] = ContextVar("shared_decks", default=None)


@contextmanager
def sharing_walks() -> Iterator[None]:
    """In here, problems with the same control flow walk it only once. That changes no result."""
    token = _shared.set([])
    try:
        yield
    finally:
        _shared.reset(token)


class WalkDealer:
    """The net of the process has to be one that `can_be_walked`."""

    def __init__(self, process: Process) -> None:
        self._process, self._deck, self._dealt = process, _deck_of(process), 0

    def net(self, course: Course | None, release: int) -> CaseNet | None:
        """The net of the next case. None once a walk has not got to the end.

        The past plays no part at first, so that it does not change what the other cases are dealt.
        """
        net = self._deck.net(self._dealt)
        self._dealt += 1
        return self._along(course, net, release) if net and course else net

    def _along(self, course: Course, dealt: CaseNet, release: int) -> CaseNet:
        """The net that fits the past best, and after that the earlier plan."""
        best, distance = dealt, fit_of(dealt, course, release).distance
        begun, walker = in_order([fact.entry for fact in course.facts]), self._deck.walker
        for work, is_whole in ((begun + in_order(course.told), True), (begun, False)):
            if distance == (0, 0) or (is_whole and not course.was_planned):
                continue
            found = self._aligner.run(work, to_the_end=is_whole)
            if found and (run := walker.walk(Quotas(), found.transitions)):
                net = walker.case_net(run)
                if (own := fit_of(net, course, release).distance) < distance:
                    best, distance = net, own
        return best

    @cached_property
    def _aligner(self) -> Aligner:
        return Aligner(self._deck.walker.net, {key: key for key in self._process.activities})


class _Deck:
    """The nets of the first cases, in their order."""

    def __init__(self, process: Process) -> None:
        self.control_flow, self.walker = _control_flow(process), Walker(process)
        self._quotas = Quotas()
        self._nets: list[CaseNet] = []
        self._activities = 0
        self._is_stuck = False

    def net(self, position: int) -> CaseNet | None:
        while position >= len(self._nets) and not self._is_stuck:
            if run := self._next_run():
                self._nets.append(self.walker.case_net(run))
                self._activities += _length(run)
                self._quotas.is_typical = False
            else:
                self._is_stuck = True
        return self._nets[position] if position < len(self._nets) else None

    def _next_run(self) -> list[Transition] | None:
        """Every try keeps each branch near its share. Their small errors can still add up, though."""
        if not self._nets:
            return self.walker.walk(self._quotas)
        expected = (len(self._nets) + 1) * self._mean_length
        tries: list[tuple[float, list[Transition], Quotas]] = []
        for _ in range(_MOST_TRIES):
            if not (run := self.walker.walk(quotas := self._quotas.forked())):
                return None
            tries.append((abs(self._activities + _length(run) - expected), run, quotas))
            if tries[-1][0] <= max(_TOLERANCE * expected, self._mean_length / 2):
                break
        _, run, self._quotas = min(tries, key=lambda each: each[0])
        return run

    @cached_property
    def _mean_length(self) -> float:
        quotas, firings = Quotas(), 0
        runs: list[int] = []
        quotas.is_typical = False
        while len(runs) < _MOST_PILOT_WALKS and firings < _MOST_PILOT_FIRINGS:
            if not (run := self.walker.walk(quotas)):
                break
            runs.append(_length(run))
            firings += len(run)
        return sum(runs) / max(1, len(runs))


def _length(run: list[Transition]) -> int:
    return len([transition for transition in run if transition.activity is not None])


def _control_flow(process: Process) -> tuple[object, ...]:
    return process.net, process.probabilities, process.repeats, process.timers


def _deck_of(process: Process) -> _Deck:
    if (decks := _shared.get()) is None:
        return _Deck(process)
    for deck in decks:
        if deck.control_flow == _control_flow(process):
            return deck
    decks.append(_Deck(process))
    return decks[-1]
