"""Annealing on the machines' sequences as an operator."""

from functools import cached_property
from math import sqrt

from bpmsched.solver.compile.tables import NONE
from bpmsched.solver.core import Resequencer
from bpmsched.solver.search.operators import Core, Turn, between

_STEPS_PER_WORK = 7
_RESTARTS = 8
_SHARE_OF_FEW = 0.05
# By then a rolling horizon has placed all cases.
_POLISHES_FROM = 0.8

# Temperatures, in typical durations. The first is higher where there is time to cool down from it.
_HIGHEST_HEAT = 5.0
_HIGHEST_HEAT_TO_POLISH = 0.7
_LAST_HEAT = 0.05
_STEPS_PER_ACTIVITY_AT_HEAT_ONE = 2000


class Resequencing:
    """It leads the search, or else polishes near the end of each round what the others have found."""

    def __init__(self, core: Core) -> None:
        self._core = core
        self._stage: tuple[int, ...] = ()
        self._part = NONE
        self._left: tuple[int, ...] = ()
        """The best values after its last turn."""
        self._is_outdone = False

    @cached_property
    def _annealer(self) -> Resequencer:
        return Resequencer(self._core.placer, self._core.calendars, self._core.best)

    @cached_property
    def _sees_all(self) -> bool:
        """Whether the sequences show every rule and every choice."""
        tables = self._core.tables
        left_out = ("is_entangled", "kind", "has_choices", "cap_work", "rest_length", "frozen_task")
        return not any(any(tables[name]) for name in left_out) and min(tables["lag"], default=0) >= 0

    @cached_property
    def _leads(self) -> bool:
        """With shifts, a small delay can cost a night, and filling gaps does better."""
        pressure, calendar_of = self._core.tables["pressure"], self._core.tables["calendar_of"]
        in_hours = sum(load for load, calendar in zip(pressure, calendar_of, strict=True) if calendar != NONE)
        has_shifts = self._core.has_shifts and in_hours > _SHARE_OF_FEW * sum(pressure)
        return self._sees_all and not has_shifts

    def promise(self, turn: Turn) -> float:
        core = self._core
        if not core.wants_early_ends(turn.objective):
            return 0.0
        if self._leads:
            # Ruin and recreate has moves of its own for cases that stay late.
            return core.grouping * (0.5 if turn.objective in ("late", "overrun") else 10)
        if turn.cooled < _POLISHES_FROM:
            return 0.0
        return core.grouping * min(3.0, core.activities / 400) * (1 if self._sees_all else 0.2)

    def step(self, turn: Turn) -> int:
        core = self._core
        begins = 0.0 if self._leads else _POLISHES_FROM
        cooled = max(0.0, turn.cooled - begins) / (1 - begins)
        stage, part = (turn.round, turn.epoch), int(cooled * _RESTARTS)
        self._is_outdone = self._is_outdone or core.best.values() != self._left
        if stage != self._stage or (part != self._part and (self._is_outdone or not self._sees_all)):
            self._annealer.start_from_best(core.objectives.index(turn.objective))
            self._is_outdone = False
        self._stage, self._part = stage, part
        steps_per_activity = turn.round_work * (1 - begins) * _STEPS_PER_WORK / (1 + core.activities)
        first_heat = min(
            _LAST_HEAT + sqrt(steps_per_activity / _STEPS_PER_ACTIVITY_AT_HEAT_ONE),
            _HIGHEST_HEAT if self._leads else _HIGHEST_HEAT_TO_POLISH,
        )
        temperature = between(first_heat, _LAST_HEAT, cooled) * core.tables["typical_duration"][0]
        self._annealer.run(turn.work * _STEPS_PER_WORK, temperature)
        self._left = core.best.values()
        return turn.work
