"""The search loop: it gives the next turn to the operator that is most behind its share of the work."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bpmsched.solver.compile.lowering import Lowered
from bpmsched.solver.core import IS_COMPILED
from bpmsched.solver.instance.snapshot import Snapshot
from bpmsched.solver.instance.timetable import NEVER
from bpmsched.solver.search.annealing import RuinAndRecreate
from bpmsched.solver.search.cooling import Cooling
from bpmsched.solver.search.dispatching import Dispatching
from bpmsched.solver.search.incumbent import Found, Incumbent
from bpmsched.solver.search.judging import Judge
from bpmsched.solver.search.operators import (
    Core,
    CriticalBlocks,
    CriticalSwaps,
    Dispatch,
    Operator,
    TaskOrders,
    Turn,
)
from bpmsched.solver.search.resequencing import Resequencing
from bpmsched.solver.search.restoring import Restoring

WORK_PER_TURN = 30_000 if IS_COMPILED else 600
_EPOCHS_PER_ROUND = 8


@dataclass
class Account:
    operator: Operator
    cost: int
    """The work of its last turn."""
    credit: float = 0.5
    """How many of the latest gains were its own, from 0 to 1."""
    debt: float = 0.0
    """The work that it has had beyond its share."""
    work: int = 0
    wins: int = 0


class LocalSearch:
    def __init__(
        self,
        lowered: Lowered,
        incumbent: Incumbent,
        seed: int,
        poll: Callable[[], None] = lambda: None,
        judge: Judge | None = None,
        further: Sequence[Operator] = (),
        searcher: int = 0,
    ) -> None:
        """`poll` is called now and then, and may raise to end the search for good."""
        self._incumbent, self._judge = incumbent, judge
        self.core = core = Core(lowered, seed, poll, searcher)
        self.dispatching = Dispatching(lowered, core.placer, core.best, core.random)
        self.cooling = Cooling(core.activities)
        operators: list[Operator] = [
            RuinAndRecreate(core, self.dispatching, incumbent),
            Dispatch(core, self.dispatching),
            TaskOrders(core),
            CriticalBlocks(core),
            CriticalSwaps(core),
            Resequencing(core),
        ]
        self._restoring = Restoring(core)
        if lowered.tables["has_earlier_plan"][0]:
            operators += [self._restoring, Restoring(core, self.dispatching)]
        # All but the first pass over the whole plan, and so must save up for a turn.
        self.accounts = [Account(operator, cost=10 * core.activities) for operator in (*operators, *further)]
        self.accounts[0].cost = 0
        self._known: Found | None = None
        self._offered = core.best.values()
        self._stage: tuple[object, ...] = ()
        self._round = self._part = self._epoch = 0
        self._has_adopted = False
        self._extra_work = 0
        self.refused: Snapshot | None = None
        """The last plan of the core that the judge did not accept."""

    @property
    def has_solution(self) -> bool:
        """The core has placed every case, though perhaps past a deadline."""
        return self.core.best.values()[0] < NEVER

    def step(self, work: int = WORK_PER_TURN) -> None:
        """Leaves what it finds in the incumbent."""
        core = self.core
        self._adopt_incumbent()
        before = core.best.values()
        if not self.has_solution or self.dispatching.first_rules:
            self.dispatching.step(core.objectives[-1])
            self.offer_best()
            return
        turn = self._next_turn(work, self._unproved(before))
        shares = [each.operator.promise(turn) * (0.1 + each.credit) for each in self.accounts]
        able = [each for each, share in zip(self.accounts, shares, strict=True) if share]
        account = min(able, key=lambda each: each.debt + each.cost)
        incumbent_before, work_before = self._incumbent.best, core.work + self._extra_work
        self._extra_work += account.operator.step(turn) or 0
        self.offer_best()
        spent = max(1, core.work + self._extra_work - work_before)
        account.cost = spent
        account.debt += spent
        account.work += spent
        for each, share in zip(self.accounts, shares, strict=True):
            each.debt -= spent * share / sum(shares)
        if self._incumbent.best is not incumbent_before or core.best.values()[0] < before[0]:
            for each in self.accounts:
                each.credit *= 0.9
            account.credit += 0.1
            account.wins += 1

    def undo_needless_changes(self) -> None:
        """For a search that time has ended, perhaps while it worked on an objective above the changes."""
        self._adopt_incumbent()
        self._restoring.descend(WORK_PER_TURN)
        self.offer_best()

    def close_gaps(self) -> None:
        """Starts everything in the incumbent as early as its order and teams allow."""
        self._adopt_incumbent()
        if self._incumbent.best and self.dispatching.close_gaps():
            self._incumbent.best = Found(self.core.best.snapshot(), self.core.best.values()[1:])

    def offer_best(self) -> None:
        """Passes a new best of the core on to the incumbent, unless it misses a deadline."""
        values = self.core.best.values()
        if values == self._offered or values[0] > 0:
            return
        self._offered = values
        snapshot = self.core.best.snapshot()
        if self._judge is None:
            found: Found | None = Found(snapshot, values[1:])
        else:
            found = self._judge(snapshot)
            self.refused = self.refused if found else snapshot
            self._extra_work += (WORK_PER_TURN // 100) * (20 + self.core.activities)
        self._known = found if self._incumbent.take(found) else None
        if self._incumbent.best is None:
            # A worse plan may be one that the judge accepts.
            self.core.best.replace(snapshot, [NEVER] * len(values))
            self._offered = ()

    def _adopt_incumbent(self) -> None:
        best = self._incumbent.best
        if best is not None and best is not self._known:
            values = dict(zip(self._incumbent.objectives, best.values, strict=True))
            self.core.best.replace(best.snapshot, [values.get(name, 0) for name in self.core.objectives])
            self._known, self._offered, self._has_adopted = best, self.core.best.values(), True

    def _unproved(self, values: tuple[int, ...]) -> list[str]:
        """Where all are proved, only the user's own objectives are left, which any other plan may help."""
        bounds, names = self._incumbent.bounds, self.core.objectives
        return [name for name, value in zip(names, values, strict=True) if value > bounds.get(name, 0)] or [
            names[-1]
        ]

    def _next_turn(self, work: int, unproved: list[str]) -> Turn:
        """An epoch begins with each annealing, and now and then when a better plan has come in."""
        first = next((name for name in unproved if name != "frozen"), "frozen")
        value = self.core.best.values()[self.core.objectives.index(first)]
        objective, cooled = self.cooling.phase(self.core.work + self._extra_work, unproved, value)
        stage, part = (self.cooling.round, objective), int(cooled * _EPOCHS_PER_ROUND)
        self._round += stage != self._stage
        if stage != self._stage or (self._has_adopted and (part != self._part or self._judge)):
            self._epoch += 1
            self._has_adopted = False
        self._stage, self._part = stage, part
        return Turn(
            objective,
            work,
            cooled,
            round=self._round,
            round_work=self.cooling.round_work,
            is_last_round=self.cooling.is_last,
            epoch=self._epoch,
        )
