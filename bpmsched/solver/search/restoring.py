"""The operator that brings the changes to an earlier plan down."""

from functools import cached_property

from bpmsched.solver.core import Restorer
from bpmsched.solver.instance.objectives import OF_THE_EARLIER_PLAN
from bpmsched.solver.search.dispatching import Dispatching
from bpmsched.solver.search.operators import Core, Turn, between

# In changes.
_FIRST_TEMPERATURES = (0.2, 0.8)
_LAST_TEMPERATURE = 0.1
_HEAT_OF_A_TIE_BREAK = 0.3
_HEAT_BELOW_THE_CHANGES = (0.1, 0.005)
_WORK_PER_LOOSE_ACTIVITY = 6000
# Among other cases, and with its undoing, a placement takes longer than in a new plan.
_WORK_PER_PLACEMENT = 3


class Restoring:
    """Few changes are best served by many short annealings, and many by one long one.

    They start from the best plan, or with `dispatching` from a new repair of the earlier one.
    """

    def __init__(self, core: Core, dispatching: Dispatching | None = None) -> None:
        self._core, self._dispatching = core, dispatching
        self._stage: tuple[object, ...] = ()
        self._done = self._length = 0
        self._first_temperature = _LAST_TEMPERATURE

    @cached_property
    def _restorer(self) -> Restorer:
        return Restorer(self._core.new_placer(self._core.model), self._core.best)

    def promise(self, turn: Turn) -> float:
        if turn.objective in OF_THE_EARLIER_PLAN:
            return 1.5 if self._dispatching else 3.0
        if turn.objective == "overrun":
            return 0.3 if self._dispatching else 0.0
        return 1.0 if self._core.is_below_changes(turn.objective) and not self._dispatching else 0.0

    def step(self, turn: Turn) -> int:
        core, before = self._core, self._core.work
        is_short = 4 * self._length < turn.round_work
        stage = turn.round, None if self._dispatching else turn.epoch
        if stage != self._stage or (is_short and self._done >= self._length):
            self._stage = stage
            self._begin(turn.objective)
            is_short = 4 * self._length < turn.round_work
        for _ in range(4):
            cooled = min(1.0, self._done / self._length) if is_short else turn.cooled
            first = self._first_temperature if is_short else _FIRST_TEMPERATURES[0]
            heat = _HEAT_OF_A_TIE_BREAK
            if core.is_below_changes(turn.objective):
                heat = between(*_HEAT_BELOW_THE_CHANGES, cooled)
            placements = 1 + turn.work // (4 * _WORK_PER_PLACEMENT)
            self._restorer.run(placements, between(first, _LAST_TEMPERATURE, cooled), heat)
            self._done += turn.work // 4
        return (core.work - before) * (_WORK_PER_PLACEMENT - 1)

    def descend(self, placements: int) -> None:
        """Takes the gains that are at hand in the best plan."""
        self._begin("changes")
        self._restorer.run(min(placements, 100 * self._restorer.loose_count()), 0.0, _HEAT_OF_A_TIE_BREAK)

    def _begin(self, objective: str) -> None:
        core = self._core
        tie_break = objective
        if not core.is_below_changes(objective):
            others = (name for name in core.objectives[1:] if name not in OF_THE_EARLIER_PLAN)
            tie_break = next(others, "completion")
        level = core.objectives.index("changes" if objective == "overrun" else objective)
        repair = self._dispatching.varied_repair() if self._dispatching else None
        self._restorer.start_from(repair or core.best.snapshot(), level, tie_break, repair is None)
        self._first_temperature = between(*_FIRST_TEMPERATURES, core.random.random())
        self._done = 0
        self._length = _WORK_PER_LOOSE_ACTIVITY * (10 + self._restorer.loose_count()) + 20 * core.activities
