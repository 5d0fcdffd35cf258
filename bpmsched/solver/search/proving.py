"""Asks clingo for a plan that beats the incumbent. If there is none, that is a proof."""

from collections.abc import Callable, Sequence
from typing import Literal

from bpmsched.solver.exact.deadlines import case_deadlines
from bpmsched.solver.exact.grounded import Grounded, ground_if_small
from bpmsched.solver.instance.schedule import Schedule
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.search.incumbent import Incumbent
from bpmsched.solver.search.judging import tidied
from bpmsched.solver.settings import Time


class Prover:
    """Objectives are settled one after the other, each on one program that keeps what it has learnt."""

    def __init__(
        self, instance: Instance, incumbent: Incumbent, time: Time | None, arguments: Sequence[str] = ()
    ) -> None:
        self._instance, self._incumbent, self._time, self._arguments = instance, incumbent, time, arguments
        self._grounded: Grounded | None = None
        self._limits: dict[str, int] = {}
        self._refused: object = None

    def attempt(
        self, conflicts: int | None, should_stop: Callable[[], bool], most_rules: int
    ) -> Literal["news", "nothing", "too large"]:
        limits = self._incumbent.limits()
        if (grounded := self._program_for(limits, most_rules)) is None:
            return "too large"
        outcome = grounded.solve(conflicts, should_stop)
        if isinstance(outcome, Schedule):
            return "news" if self._incumbent.take(tidied(self._instance, outcome)) else "nothing"
        if outcome == "undecided":
            return "nothing"
        if max(case_deadlines(self._instance, limits), default=0) > self._instance.reach:
            # There could be a plan beyond the time that we plan.
            self._grounded, self._refused = None, (limits, most_rules)
            return "too large"
        self._incumbent.take(self._incumbent.refutation())
        return "news"

    def _is_too_wide(self, limits: dict[str, int]) -> bool:
        """Rests and caps are grounded for each day, so a much shorter program is worth what was learnt."""
        if self._grounded is None or not self._instance.has_pool_rules:
            return False
        return 4 * max(case_deadlines(self._instance, limits), default=0) < self._grounded.frame.horizon

    def _program_for(self, limits: dict[str, int], most_rules: int) -> Grounded | None:
        if self._refused == (limits, most_rules):
            return None
        if self._grounded is None or limits.keys() != self._limits.keys() or self._is_too_wide(limits):
            deadlines = case_deadlines(self._instance, limits)
            self._limits = {}
            self._grounded = ground_if_small(
                self._instance, deadlines, limits, most_rules, self._time, self._arguments
            )
        if self._grounded is None:
            self._refused = limits, most_rules
            return None
        for objective, most in limits.items():
            if most != self._limits.get(objective):
                self._grounded.limit(objective, most)
        self._limits = limits
        return self._grounded
