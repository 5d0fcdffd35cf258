"""Ruin and recreate as an operator."""

from dataclasses import replace
from functools import cached_property

from bpmsched.solver.compile.tables import NONE
from bpmsched.solver.core import MOVE_NAMES, Annealer, Dispatcher, Placer
from bpmsched.solver.search.dispatching import Dispatching
from bpmsched.solver.search.operators import TIME_OBJECTIVES, Core, Turn, between

# The temperatures, as shares of the mean rise that a move proposes.
_FIRST_HEAT, _LAST_HEAT, _ROLLING_HEAT = 0.045, 0.007, 0.05

_ROLLING_ENDS = 0.75
_FEWEST_OPEN_CASES = 30
_WORK_PER_ACTIVITY_TO_ROLL = range(60, 15_000)
# Among other cases, and with its undoing, a placement takes longer than in a new plan.
_WORK_PER_PLACEMENT = 3


class RuinAndRecreate:
    """Its kinds of move share one solution, and get their turns by how far they have lately led downhill.

    With many cases, a gain early in the plan takes very many moves to reach the rest. So a round then begins
    with a rolling horizon: the cases are added in order of time, and the latest are annealed in between.
    """

    def __init__(self, core: Core, dispatching: Dispatching) -> None:
        self._core, self._dispatching = core, dispatching
        self._round = self._epoch = NONE
        moves = [name for name in MOVE_NAMES if name != "branches" or any(core.tables["has_choices"])]
        self._gains = {MOVE_NAMES.index(name): 0.0 for name in moves}
        units = sum(
            size
            for size, is_stock in zip(core.tables["capacity"], core.tables["is_stock"], strict=True)
            if not is_stock
        )
        self._open_cases = max(_FEWEST_OPEN_CASES, units // 2)
        self._waiting: list[tuple[int, int]] = []
        """The cases still to be added, the last first, with their starts in the best plan."""
        self._has_rolled = False

    @cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self._placer, self._core.best)

    @cached_property
    def _dispatcher(self) -> Dispatcher:
        return Dispatcher(self._placer)

    @cached_property
    def _placer(self) -> Placer:
        return self._core.new_placer(self._core.model)

    def promise(self, turn: Turn) -> float:
        core = self._core
        is_small_project_or_shop = (
            core.case_size > 20 or core.shop_likeness > 0.9
        ) and core.activities < 1000
        return 0.1 if is_small_project_or_shop and turn.objective in TIME_OBJECTIVES else 1.0

    def step(self, turn: Turn) -> int:
        before = self._core.work
        self._anneal(replace(turn, work=turn.work // _WORK_PER_PLACEMENT))
        return (self._core.work - before) * (_WORK_PER_PLACEMENT - 1)

    def _anneal(self, turn: Turn) -> None:
        level = self._core.objectives.index(turn.objective)
        if turn.round != self._round:
            self._round, self._epoch = turn.round, NONE
            self._has_rolled = self._pays_to_roll(turn, level)
            self._waiting = self._rolling_order() if self._has_rolled else []
            if self._has_rolled:
                self._dispatcher.begin("makespan", thrift=1.0, cheapest_only=False, closed=(), other_runs=2)
                self._annealer.start_rolling(level)
        if self._waiting:
            self._roll(turn)
            return
        if turn.epoch != self._epoch:
            self._annealer.start_from_best(level)
            self._epoch = turn.epoch
        if self._has_rolled:
            heat = between(0.03, 0.005, max(0.0, turn.cooled - _ROLLING_ENDS) / (1 - _ROLLING_ENDS))
        else:
            heat = between(_FIRST_HEAT, _LAST_HEAT, turn.cooled)
        self._make_moves(turn.work, heat)

    def _make_moves(self, work: int, heat: float) -> None:
        total = sum(self._gains.values()) or 1
        for move, gain in self._gains.items():
            own = 1 + int(work * (0.4 / len(self._gains) + 0.6 * gain / total))
            self._gains[move] = 0.9 * gain + self._annealer.run(move, own, heat) / own

    def _pays_to_roll(self, turn: Turn, level: int) -> bool:
        core = self._core
        return (
            level <= 1
            and turn.objective in TIME_OBJECTIVES
            and core.cases >= 3 * self._open_cases
            and not core.tables["past_task"]
            and turn.round_work // (1 + core.activities) in _WORK_PER_ACTIVITY_TO_ROLL
        )

    def _rolling_order(self) -> list[tuple[int, int]]:
        """By release where the cases come in over time, and else as the best plan has them."""
        tables, best = self._core.tables, self._core.best.snapshot()
        starts = [max(best.ends)] * self._core.cases
        for case, work, start in zip(tables["case_of"], tables["work_of"], best.starts, strict=True):
            if NONE not in (work, start):
                starts[case] = min(starts[case], start)
        releases = self._dispatching.releases
        keys = releases if max(releases) - min(releases) > 0.6 * (max(starts) - min(starts)) else starts
        order = sorted(range(len(starts)), key=lambda case: (keys[case], starts[case]), reverse=True)
        return [(case, starts[case]) for case in order]

    def _roll(self, turn: Turn) -> None:
        left = int(self._core.cases * (1 - turn.cooled / _ROLLING_ENDS))
        count = max(0, min(len(self._waiting) - left, len(self._waiting)))
        for _ in range(count):
            case, start = self._waiting.pop()
            if not self._dispatcher.place_from(case, min(start, self._annealer.first_open_time())):
                self._waiting, self._has_rolled = [], False
                return
            self._annealer.open_case(case, self._open_cases, not self._waiting)
            self._make_moves(turn.work // 4 // count, _ROLLING_HEAT)
        if not count:
            self._make_moves(turn.work // 8, _ROLLING_HEAT)
