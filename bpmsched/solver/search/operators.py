"""The ways to improve a plan that run on the core, behind one protocol."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from random import Random
from typing import Protocol

from bpmsched.solver.compile.lowering import Lowered
from bpmsched.solver.compile.mirror import mirrored
from bpmsched.solver.compile.tables import NONE
from bpmsched.solver.core import (
    MOVE_NAMES,
    OBJECTIVE_NAMES,
    Annealer,
    Best,
    BlockTabuSearch,
    Calendars,
    Model,
    OrderSearch,
    Placer,
    SwapAnnealer,
)
from bpmsched.solver.search.dispatching import Dispatching


def E(n, d):
    return float(os.environ.get(n, d))


_TIME_OBJECTIVES = ("overrun", "makespan", "completion", "tardiness")


@dataclass(frozen=True)
class Turn:
    objective: str
    """The one to improve, without harm to those above it."""
    work: int
    """How much to do, in placements or what takes as long."""
    cooled: float
    """How far the annealing has come, from 0 to 1."""
    epoch: int
    """When it changes, an operator with a solution of its own goes back to the best."""


class Operator(Protocol):
    def promise(self, objective: str) -> float:
        """Its share of the time before anything is known of its gains. It bears on speed alone."""

    def step(self, turn: Turn) -> None:
        """Leaves what it finds in the core's best."""


class Core:
    """The problem inside the core, and what all operators share."""

    def __init__(self, lowered: Lowered, seed: int, poll: Callable[[], None]) -> None:
        self.tables = lowered.tables
        self.objectives = ("overrun", *(name for name in lowered.objectives if name in OBJECTIVE_NAMES))
        self.model = Model(lowered.tables)
        self.calendars = Calendars(lowered.timetables)
        self.best = Best(self.model, self.objectives[1:])
        self.random = Random(seed)
        self.activities = len(self.tables["work_of"]) - self.tables["work_of"].count(NONE)
        self._poll = poll
        self._placers: list[Placer] = []
        self.placer = self.new_placer(self.model)
        """For those that build each solution anew."""

    def new_placer(self, model: Model) -> Placer:
        self._placers.append(Placer(model, self.calendars, self.random.getrandbits(30), self._poll))
        return self._placers[-1]

    @property
    def placements(self) -> int:
        return sum(placer.counts()[0] for placer in self._placers)

    @property
    def work(self) -> int:
        return sum(placer.counts()[1] for placer in self._placers)

    @cached_property
    def graph_share(self) -> float:
        """How many of the units that activities need a disjunctive graph has as machines."""
        tables = self.tables
        machines = sum(demand != NONE for demand in tables["main_demand"])
        return machines / max(1, sum(tables["count"]) + sum(tables["is_held"]) + len(tables["binds"][:3]))

    @cached_property
    def case_size(self) -> float:
        return self.activities / max(1, len(self.tables["kind_of"]))


class Dispatch:
    def __init__(self, core: Core, dispatching: Dispatching) -> None:
        self._core, self._dispatching = core, dispatching

    def promise(self, objective: str) -> float:
        return 0.3 if objective == "resources" else 0.02

    def step(self, turn: Turn) -> None:
        until = self._core.work + turn.work // 8
        for _ in range(50):
            self._dispatching.step(turn.objective)
            if self._core.work >= until:
                break


class RuinAndRecreate:
    """Its kinds of move share one solution, and get their turns by how far they have lately led downhill."""

    def __init__(self, core: Core) -> None:
        self._core = core
        self._epoch = NONE
        moves = [name for name in MOVE_NAMES if name != "branches" or any(core.tables["has_choices"])]
        self._gains = {MOVE_NAMES.index(name): 0.0 for name in moves}

    @cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self._core.new_placer(self._core.model), self._core.best)

    def promise(self, objective: str) -> float:
        has_one_case = len(self._core.tables["kind_of"]) == 1
        return 0.1 if has_one_case and objective == "makespan" and self._core.activities < 1000 else 1.0

    def step(self, turn: Turn) -> None:
        if turn.epoch != self._epoch:
            self._annealer.start_from_best(self._core.objectives.index(turn.objective))
            self._epoch = turn.epoch
        total = sum(self._gains.values()) or 1
        uphill_share = _between(E("U0", 0.05), E("U1", 0.002), turn.cooled)
        for move, gain in self._gains.items():
            work = 1 + int(turn.work * (0.4 / len(self._gains) + 0.6 * gain / total))
            self._gains[move] = 0.8 * gain + self._annealer.run(move, work, uphill_share) / work


class TaskOrders:
    def __init__(self, core: Core) -> None:
        self._core = core

    @cached_property
    def search(self) -> OrderSearch:
        core = self._core
        return OrderSearch(core.placer, core.new_placer(Model(mirrored(core.tables))), core.best)

    def promise(self, objective: str) -> float:
        core = self._core
        if objective not in _TIME_OBJECTIVES:
            return 0.02
        return 0.01 + min(1.0, core.case_size / 20) ** 2 * (1.05 - core.graph_share**2) * min(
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

    def promise(self, objective: str) -> float:
        return 4 * self._core.graph_share**6 if objective == "makespan" else 0.0

    def step(self, turn: Turn) -> None:
        self._search.run(turn.work)


class CriticalSwaps:
    def __init__(self, core: Core) -> None:
        self._core = core
        self._epoch = NONE

    @cached_property
    def _annealer(self) -> SwapAnnealer:
        return SwapAnnealer(self._core.placer, self._core.calendars, self._core.best)

    def promise(self, objective: str) -> float:
        core = self._core
        if objective not in _TIME_OBJECTIVES:
            return 0.0
        return (
            (0.3 if objective == "makespan" else 4)
            * core.graph_share**6
            * min(1.0, 400 / (1 + core.activities)) ** 2
        )

    def step(self, turn: Turn) -> None:
        if turn.epoch != self._epoch:
            self._annealer.start_from_best(self._core.objectives.index(turn.objective))
            self._epoch = turn.epoch
        self._annealer.run(turn.work, _between(E("V0", 0.2), E("V1", 0.01), turn.cooled))


def _between(first: float, last: float, share: float) -> float:
    """On a logarithmic scale."""
    return float(first * (last / first) ** share)
