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


def rolling_cases(core: Core) -> list[int]:
    """Those to add one by one. The others are done, or have running or frozen work, and start out placed."""
    case_of = core.tables["case_of"]
    with_work = {case for case, work in zip(case_of, core.tables["work_of"], strict=True) if work != NONE}
    return sorted(
        with_work - {case_of[task] for task in (*core.tables["claim_task"], *core.tables["frozen_task"])}
    )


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
        to_roll = rolling_cases(core)
        # Where cases come in over time, the best plan may have a backlog, and its order would copy that.
        starts, arrivals = ([times[case] for case in to_roll] for times in (self._starts, releases))
        keys = releases if max(arrivals) - min(arrivals) > 0.6 * (max(starts) - min(starts)) else self._starts
        given = sorted(
            set(range(core.cases)).difference(to_roll), key=lambda case: (self._starts[case], case)
        )
        self._order = given + sorted(to_roll, key=lambda case: (keys[case], self._starts[case]))
        self._added = self._given = len(given)
        self._interval = max(self._open_cases // 2, len(to_roll) // _MOST_CHECKPOINTS)
        self._checkpoint: Checkpoint | None = None
        if core.tables["option_step"]:
            # The best plan knows how to spread the stocks and the work over all cases.
            dispatcher.resume(core.best.snapshot(), ())
        dispatcher.begin(PriorityRule(thrift=1.0, options="kept"))
        self.is_over = bool(given) and not dispatcher.keep_only(core.best.snapshot(), given)
        self._open_the_latest()

    def advance(self, share: float, work: int, anneal: Callable[[int], None]) -> None:
        """Adds cases until that share of them is placed, with about that much annealing in all."""
        self._adopt_checkpoint()
        due = self._order[self._added : 1 + self._given + int((len(self._order) - self._given) * share)]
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
        self._open_the_latest()

    def _open_the_latest(self) -> None:
        self._annealer.start_rolling(self._level)
        first = 0 if self._added == self._given else max(0, self._added - 10 * self._open_cases)
        for case in self._order[first : self._added]:
            self._annealer.open_case(case, self._open_cases)


def _first_starts(core: Core) -> list[int]:
    """Of each case in the best plan."""
    best = core.best.snapshot()
    starts = [max(best.ends)] * core.cases
    for case, work, start in zip(core.tables["case_of"], core.tables["work_of"], best.starts, strict=True):
        if NONE not in (work, start):
            starts[case] = min(starts[case], start)
    return starts
