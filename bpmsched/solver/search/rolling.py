"""A rolling horizon: cases are added in order of time, and the latest are annealed in between.

With many cases, a gain early in a finished plan takes very many moves to reach the rest, but not here.
"""

from collections.abc import Callable, Sequence

from bpmsched.solver.compile.priority_rule import PriorityRule
from bpmsched.solver.compile.tables import NONE
from bpmsched.solver.core import Annealer, Dispatcher
from bpmsched.solver.search.incumbent import Checkpoint, Incumbent
from bpmsched.solver.search.operators import Core

_FEWEST_OPEN_CASES = 30
_MOST_CHECKPOINTS = 30


def open_cases_of(core: Core) -> int:
    """How many of the latest cases are annealed."""
    pools = zip(core.tables["capacity"], core.tables["is_stock"], strict=True)
    return max(_FEWEST_OPEN_CASES, sum(size for size, is_stock in pools if not is_stock) // 2)


class RollingHorizon:
    """Searchers that roll in step compare their solutions at checkpoints, and all go on from the best."""

    def __init__(
        self,
        core: Core,
        annealer: Annealer,
        dispatcher: Dispatcher,
        releases: Sequence[int],
        level: int,
        shared: Incumbent | None,
    ) -> None:
        self._annealer, self._dispatcher, self._level, self._shared = annealer, dispatcher, level, shared
        self._open_cases = open_cases_of(core)
        self._starts = _first_starts(core)
        # Where cases come in over time, the best plan may have a backlog, and its order would copy that.
        spread = max(self._starts) - min(self._starts)
        keys = releases if max(releases) - min(releases) > 0.6 * spread else self._starts
        self._order = sorted(range(core.cases), key=lambda case: (keys[case], self._starts[case]))
        self._added = 0
        self._interval = max(self._open_cases // 2, core.cases // _MOST_CHECKPOINTS)
        self._checkpoint: Checkpoint | None = None
        self.is_over = False
        dispatcher.begin(PriorityRule(thrift=1.0))
        annealer.start_rolling(level)

    def advance(self, share: float, work: int, anneal: Callable[[int], None]) -> None:
        """Adds cases until that share of them is placed, with about that much annealing in all."""
        self._adopt_checkpoint()
        due = self._order[self._added : 1 + int(len(self._order) * share)]
        for case in due:
            if not self._dispatcher.place_from(
                case, min(self._starts[case], self._annealer.first_open_time())
            ):
                self.is_over = True
                return
            self._added += 1
            self._annealer.open_case(case, self._open_cases)
            anneal(work // len(due))
            if self._shared and self._added % self._interval == 0:
                number = self._added // self._interval
                self._checkpoint = Checkpoint(
                    number, self._annealer.present_energy(), self._dispatcher.snapshot()
                )
                self._shared.take(self._checkpoint)
        if not due:
            anneal(work)
        if self._added == len(self._order):
            self._annealer.finish_rolling()
            self.is_over = True

    def _adopt_checkpoint(self) -> None:
        """One that has beaten our own, or that is far ahead."""
        best = self._shared.checkpoint if self._shared else None
        if best is None or best is self._checkpoint or best.number - self._added // self._interval == 1:
            return
        self._checkpoint = best
        self._dispatcher.resume(best.snapshot, ())
        self._order.sort(key=lambda case: not self._dispatcher.is_placed(case))
        self._added = sum(map(self._dispatcher.is_placed, self._order))
        self._annealer.start_rolling(self._level)
        for case in self._order[max(0, self._added - 10 * self._open_cases) : self._added]:
            self._annealer.open_case(case, self._open_cases)


def _first_starts(core: Core) -> list[int]:
    """Of each case in the best plan."""
    best = core.best.snapshot()
    starts = [max(best.ends)] * core.cases
    for case, work, start in zip(core.tables["case_of"], core.tables["work_of"], best.starts, strict=True):
        if NONE not in (work, start):
            starts[case] = min(starts[case], start)
    return starts
