"""Tightens the bound on one objective after the other, until no better plan is left."""

from collections.abc import Callable, Sequence

from bpmsched.solver.exact.frame import Frame
from bpmsched.solver.exact.grounded import Grounded
from bpmsched.solver.instance.schedule import Schedule
from bpmsched.solver.instance.timetable import NEVER
from bpmsched.solver.settings import Time
from bpmsched.solver.standing import Finding, Refuted, Standing, case_deadlines


class CompleteSearch:
    def __init__(
        self, standing: Standing, time: Time | None, most_rules: int, arguments: Sequence[str] = ()
    ) -> None:
        self._standing = standing
        self._time = time
        self._most_rules = most_rules
        self._arguments = arguments
        self._grounded: Grounded | None = None
        self._limits: dict[str, int] | None = None

    def prepare(self) -> bool:
        """Brings the program up to the standing. False if it would be too large."""
        limits = self._standing.limits()
        if limits != self._limits:
            if self._grounded is None or self._limits is None or limits.keys() != self._limits.keys():
                self._limits, self._grounded = {}, self._ground(limits)
            for objective, most in limits.items():
                if self._grounded and most != self._limits.get(objective):
                    self._grounded.limit(objective, most)
            self._limits = limits
        return self._grounded is not None

    def _ground(self, limits: dict[str, int]) -> Grounded | None:
        instance = self._standing.instance
        frame = Frame(instance, case_deadlines(instance, limits))
        time = self._time or frame.best_time()
        if frame.size(time) > self._most_rules or not frame.can_be_encoded(limits):
            return None
        return Grounded(frame, time, [name for name in limits if name != "makespan"], self._arguments)

    def step(self, conflicts: int | None, should_stop: Callable[[], bool]) -> Finding | None:
        """A better plan or a proof, unless the search is stopped first."""
        if not self.prepare() or self._grounded is None:
            return None
        standing = self._standing
        outcome = self._grounded.solve(conflicts, should_stop)
        if isinstance(outcome, Schedule):
            return standing.tidied(outcome)
        if outcome == "undecided":
            return None
        instance = standing.instance
        if instance.reach < min(instance.horizon, (self._limits or {}).get("makespan", NEVER)):
            # A better plan could lie beyond the calendars that were rolled out.
            self._grounded = None
            return None
        value = standing.values[standing.level] if standing.values else NEVER
        return Refuted(standing.instance.objectives[standing.level], value)
