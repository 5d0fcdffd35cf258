"""The ways to improve a plan that run on the core, behind one protocol."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from random import Random
from typing import Protocol

from bpmsched.solver.compile.lowering import Lowered
from bpmsched.solver.compile.mirror import mirrored
from bpmsched.solver.compile.tables import NONE
from bpmsched.solver.core import (
    OBJECTIVE_NAMES,
    Best,
    BlockTabuSearch,
    Calendars,
    Model,
    OrderSearch,
    Placer,
    SwapAnnealer,
)
from bpmsched.solver.instance.objectives import OF_THE_EARLIER_PLAN
from bpmsched.solver.search.dispatching import Dispatching

_EARLY_ENDS = ("overrun", "makespan", "completion", "flowtime", "tardiness", "late")


@dataclass(frozen=True)
class Turn:
    objective: str
    """The one to improve, without harm to those above it."""
    work: int
    """How much to do, in placements or what takes as long."""
    cooled: float
    """How far the annealing has come, from 0 to 1."""
    round: int
    """Counts the annealings."""
    round_work: int
    """About how much work this one will get."""
    is_last_round: bool
    """It ends at the time limit, and so runs in step with those of the other searchers."""
    epoch: int
    """When it changes, an operator with a solution of its own goes back to the best."""


class Operator(Protocol):
    def promise(self, turn: Turn) -> float:
        """Its share of the time before anything is known of its gains. It bears on speed alone."""

    def step(self, turn: Turn) -> int | None:
        """Leaves what it finds in the core's best or the incumbent. Returns work that no placer counted."""


class Core:
    """The problem inside the core, and what all operators share."""

    def __init__(self, lowered: Lowered, seed: int, poll: Callable[[], None], searcher: int) -> None:
        self.searcher = searcher
        """Its number among those that run at once."""
        self.tables = lowered.tables
        self.objectives = ("overrun", *(name for name in lowered.objectives if name in OBJECTIVE_NAMES))
        self.model = Model(lowered.tables)
        self.calendars = Calendars(lowered.timetables, lowered.series)
        self.best = Best(self.model, self.objectives[1:])
        self.random = Random(seed)
        self.activities = len(self.tables["work_of"]) - self.tables["work_of"].count(NONE)
        self.activities -= sum(
            self.tables["option_stop"][first] - first - 1 for first in self.tables["option_step"]
        )
        self.cases = len(self.tables["kind_of"])
        self.has_shifts = any(each.weeks or len(each.off) > 5 for each in lowered.timetables)
        self._poll = poll
        self._placers: list[Placer] = []
        self.placer = self.new_placer(self.model)
        """For those that build each solution anew."""

    def new_placer(self, model: Model) -> Placer:
        self._placers.append(Placer(model, self.calendars, self.random.getrandbits(30), self._poll))
        return self._placers[-1]

    def wants_early_ends(self, objective: str) -> bool:
        """Whether it is about time, and starting everything early harms neither it nor one above it."""
        above = self.objectives[: self.objectives.index(objective)]
        return objective in _EARLY_ENDS and "wip" not in above and not self.is_below_changes(objective)

    def is_below_changes(self, objective: str) -> bool:
        return (
            bool(self.tables["has_earlier_plan"][0])
            and "changes" in self.objectives[: self.objectives.index(objective)]
        )

    @property
    def placements(self) -> int:
        return sum(placer.counts()[0] for placer in self._placers)

    @property
    def work(self) -> int:
        return sum(placer.counts()[1] for placer in self._placers)

    @cached_property
    def shop_likeness(self) -> float:
        """How much of the problem a disjunctive graph shows, from 0 to 1."""
        tables = self.tables
        machines = sum(demand != NONE for demand in tables["main_demand"])
        share = machines / max(1, sum(tables["count"]) + sum(tables["is_held"]) + len(tables["binds"][:3]))
        return float(share**6 * (0.2 if self.has_shifts else 1))

    @cached_property
    def grouping(self) -> float:
        """How much changeovers and batches matter, from 0 to 1. It is 1 if a tenth of the work meets them."""
        tables = self.tables
        first = tables["first_changeover"]
        pools = enumerate(zip(tables["pressure"], tables["batch_size"], strict=True))
        grouped = sum(load for pool, (load, size) in pools if size > 1 or first[pool] < first[pool + 1])
        return min(1.0, 10 * grouped / max(1, sum(tables["pressure"])))

    @cached_property
    def graph_likeness(self) -> float:
        """The disjunctive graph knows neither changeovers nor batches."""
        return self.shop_likeness * (1 - 0.99 * self.grouping)

    @cached_property
    def case_size(self) -> float:
        return self.activities / max(1, self.cases)


class Dispatch:
    def __init__(self, core: Core, dispatching: Dispatching) -> None:
        self._core, self._dispatching = core, dispatching

    def promise(self, turn: Turn) -> float:
        if self._core.is_below_changes(turn.objective) or turn.objective in OF_THE_EARLIER_PLAN:
            return 0.0
        if turn.objective in ("resources", "overrun"):
            return 0.3
        return 0.02

    def step(self, turn: Turn) -> None:
        until = self._core.work + turn.work // 4
        for _ in range(50):
            self._dispatching.step(turn.objective)
            if self._core.work >= until:
                break


class TaskOrders:
    def __init__(self, core: Core) -> None:
        self._core = core

    @cached_property
    def search(self) -> OrderSearch:
        core = self._core
        return OrderSearch(core.placer, core.new_placer(Model(mirrored(core.tables))), core.best)

    def promise(self, turn: Turn) -> float:
        core = self._core
        if not core.wants_early_ends(turn.objective):
            return 0.02
        return 0.01 + min(1.0, core.case_size / 20) ** 2 * (1.05 - core.shop_likeness) * min(
            1.0, 500 / (1 + core.activities)
        )

    def step(self, turn: Turn) -> None:
        self.search.run(self._core.objectives.index(turn.objective), turn.work)


class CriticalBlocks:
    def __init__(self, core: Core) -> None:
        self._core = core

    @cached_property
    def _search(self) -> BlockTabuSearch:
        return BlockTabuSearch(self._core.placer, self._core.best)

    def promise(self, turn: Turn) -> float:
        suits = turn.objective == "makespan" and self._core.wants_early_ends(turn.objective)
        return 4 * self._core.graph_likeness if suits else 0.0

    def step(self, turn: Turn) -> int:
        self._search.run(1 + turn.work // (1 + self._core.activities // 80))
        return turn.work


class CriticalSwaps:
    def __init__(self, core: Core) -> None:
        self._core = core
        self._epoch = self._level = NONE
        self._moves = 0
        self._first_heat = 0.2

    @cached_property
    def _annealer(self) -> SwapAnnealer:
        return SwapAnnealer(self._core.placer, self._core.calendars, self._core.best)

    def promise(self, turn: Turn) -> float:
        core = self._core
        if not core.wants_early_ends(turn.objective):
            return 0.0
        weight = 0.3 if turn.objective == "makespan" else 4
        return weight * core.graph_likeness * min(1.0, 600 / (1 + core.activities)) ** 2

    def step(self, turn: Turn) -> int:
        """A small shop is better served by many short annealings than by one long one."""
        core = self._core
        work_per_move = 1 + core.activities // 150
        length = max(600, 4 * core.activities) * (1 + core.activities)
        is_short = 2 * length * work_per_move < turn.round_work
        is_over = is_short and self._moves >= length
        level = core.objectives.index(turn.objective)
        goes_back = (is_over and core.random.random() < 0.5) if is_short else turn.epoch != self._epoch
        if goes_back or level != self._level:
            self._annealer.start_from_best(level)
        if is_over:
            self._moves, self._first_heat = 0, between(0.15, 1.0, core.random.random())
        self._level, self._epoch = level, turn.epoch
        moves = 1 + min(turn.work // work_per_move, length // 10)
        if is_short:
            self._annealer.run(moves, between(self._first_heat, 0.04, self._moves / length))
            self._moves += moves
        else:
            self._annealer.run(moves, between(0.2, 0.015, turn.cooled))
        return moves * work_per_move


def between(first: float, last: float, share: float) -> float:
    """On a logarithmic scale."""
    return float(first * (last / first) ** share)
