"""Ruin and recreate as an operator."""

from functools import cached_property, partial

from bpmsched.solver.compile.tables import NONE
from bpmsched.solver.core import MOVE_NAMES, Annealer, Dispatcher, Placer
from bpmsched.solver.instance.objectives import OF_THE_EARLIER_PLAN
from bpmsched.solver.search.dispatching import Dispatching
from bpmsched.solver.search.incumbent import Incumbent
from bpmsched.solver.search.operators import Core, Turn, between
from bpmsched.solver.search.rolling import RollingHorizon, open_cases_of, rolling_cases

# Temperatures, as shares of the mean rise that a move proposes.
_HEAT = (0.045, 0.007)
_HEAT_WHILE_ROLLING = 0.05
_HEAT_AFTER_ROLLING = (0.03, 0.005)
_HEAT_WITHOUT_A_PLAN = (0.005, 0.0003)
_HEAT_OF_PACKING = (0.02, 0.002)
_SLOPE_OF_PACKING = 15.0

_ROLLING_ENDS = 0.75
_ROLLING_ENDS_WITHOUT_A_PLAN = 0.5
_WORK_PER_ACTIVITY_TO_ROLL = range(60, 15_000)
# Among other cases, and with its undoing, a placement takes longer than in a new plan.
_WORK_PER_PLACEMENT = 3


class RuinAndRecreate:
    """Its kinds of move share one solution, and get their turns by how far they have lately led downhill."""

    def __init__(self, core: Core, dispatching: Dispatching, incumbent: Incumbent) -> None:
        self._core, self._dispatching, self._incumbent = core, dispatching, incumbent
        self._round = self._epoch = NONE
        is_possible = {
            "branches": any(core.tables["has_choices"]),
            "families": bool(core.tables["family"]),
            "options": bool(core.tables["option_step"]),
        }
        moves = [name for name in MOVE_NAMES if is_possible.get(name, True)]
        self._gains = {MOVE_NAMES.index(name): 0.0 for name in moves}
        self._rolling: RollingHorizon | None = None

    @cached_property
    def _placer(self) -> Placer:
        return self._core.new_placer(self._core.model)

    @cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self._placer, self._core.best)

    def promise(self, turn: Turn) -> float:
        core = self._core
        if turn.objective in OF_THE_EARLIER_PLAN:
            return 0.3
        is_small_project_or_shop = (
            core.case_size > 20 or core.shop_likeness > 0.9
        ) and core.activities < 1000
        return 0.1 if is_small_project_or_shop and core.wants_early_ends(turn.objective) else 1.0

    def step(self, turn: Turn) -> int:
        before, placements = self._core.work, turn.work // _WORK_PER_PLACEMENT
        level = self._core.objectives.index(turn.objective)
        if turn.round != self._round:
            self._round, self._epoch = turn.round, NONE
            self._rolling = self._rolling_horizon(turn, level)
        if self._rolling and not self._rolling.is_over:
            share = turn.cooled / (_ROLLING_ENDS if level else _ROLLING_ENDS_WITHOUT_A_PLAN)
            self._rolling.advance(share, placements // 4, partial(self._make_moves, heat=self._heat(turn)))
        else:
            if turn.epoch != self._epoch:
                self._annealer.start_from_best(level)
                self._epoch = turn.epoch
            self._make_moves(placements, self._heat(turn))
        if level == 0:
            self._annealer.hurry_late_cases(_SLOPE_OF_PACKING if self._packs(turn) else 0.0)
        return (self._core.work - before) * (_WORK_PER_PLACEMENT - 1)

    def _packs(self, turn: Turn) -> bool:
        """Where cases hold resources, deadlines are mostly met sooner by ending all cases early."""
        return bool(self._core.tables["hold_task"]) and (turn.round + self._core.searcher) % 4 != 0

    def _heat(self, turn: Turn) -> float:
        if turn.objective == "overrun":
            # Any plan will do, so no time is spent on one long cooling.
            heat = _HEAT_OF_PACKING if self._packs(turn) else _HEAT_WITHOUT_A_PLAN
            return between(*heat, turn.cooled * 8 % 1)
        if self._rolling is None:
            return between(*_HEAT, turn.cooled)
        if not self._rolling.is_over:
            return _HEAT_WHILE_ROLLING
        return between(*_HEAT_AFTER_ROLLING, max(0.0, turn.cooled - _ROLLING_ENDS) / (1 - _ROLLING_ENDS))

    def _make_moves(self, placements: int, heat: float) -> None:
        total = sum(self._gains.values()) or 1
        for move, gain in self._gains.items():
            own = 1 + int(placements * (0.4 / len(self._gains) + 0.6 * gain / total))
            self._gains[move] = 0.9 * gain + self._annealer.run(move, own, heat) / own

    def _rolling_horizon(self, turn: Turn, level: int) -> RollingHorizon | None:
        """With too little time it cannot finish, and with very much the best plan is the better start."""
        core = self._core
        # Whether it helps to meet deadlines varies, so the searchers and the rounds take turns at it.
        is_first = level == (2 if core.tables["frozen_task"] else 1)
        is_due = is_first or (level == 0 and (turn.round + core.searcher) % 2 == 1)
        # The cases that `late` puts off would crowd the others out of the horizon.
        is_due = is_due and turn.objective != "late"
        suits = is_due and core.wants_early_ends(turn.objective)
        has_time = turn.round_work // (1 + core.activities) in _WORK_PER_ACTIVITY_TO_ROLL
        if not (suits and has_time and len(rolling_cases(core)) >= 3 * open_cases_of(core)):
            return None
        shared = self._incumbent if turn.is_last_round and is_first else None
        rolling = RollingHorizon(
            core,
            self._annealer,
            Dispatcher(self._placer, core.best),
            self._dispatching.case_order.releases,
            level,
            shared,
        )
        return None if rolling.is_over else rolling
