"""Tries staffs, and remembers what each has shown."""

from collections.abc import Callable
from dataclasses import replace
from time import monotonic

from bpmsched.model.staffing import StaffLevel
from bpmsched.staffing.judges import Judge, OutOfTime, Trial
from bpmsched.staffing.roster import Roster, Staff, is_within


class Trials:
    """In a plan one more person can stay idle, so whatever lies within an unable staff is unable."""

    def __init__(self, roster: Roster, judge: Judge, progress: Callable[[], None]) -> None:
        self.roster, self.judge, self._progress = roster, judge, progress
        self.seconds = 0.0
        """For the search of one plan. A staff that is undecided is tried again once this has grown."""
        self.deadline = 0.0
        self.known: dict[Staff, Trial] = {}
        self._seconds_spent: dict[Staff, float] = {}
        self._measured: set[Staff] = set()
        self._ceilings: list[Staff] = []

    @property
    def best(self) -> Staff | None:
        """The fewest people, then the lowest cost, then the fewest changes from today."""
        roster = self.roster
        able = (staff for staff, trial in self.known.items() if trial.meets_target)
        return min(
            filter(roster.is_allowed, able),
            key=lambda staff: (sum(staff), roster.cost(staff), distance(staff, roster.today)),
            default=None,
        )

    def is_unable(self, staff: Staff) -> bool:
        if staff in self.known and self.known[staff].is_unable:
            return True
        return any(is_within(staff, other) for other in self._ceilings)

    def promise(self, staff: Staff) -> float:
        """A guess at its share on time: that of the nearest staff that has missed the target."""
        missed = (other for other, trial in self.known.items() if not trial.meets_target)
        nearest = min(missed, key=lambda other: distance(staff, other), default=None)
        return 1.0 if nearest is None else self.known[nearest].on_time or 0.0

    def meets_target(self, staff: Staff) -> bool:
        if staff in self.known and self.known[staff].meets_target:
            return True
        if self.is_unable(staff) or self._seconds_spent.get(staff, -1) >= self.seconds:
            return False
        self._try(staff, is_thorough=False)
        self._seconds_spent[staff] = self.seconds
        return self.known[staff].meets_target

    def measure(self, staff: Staff) -> None:
        """Looks for its best service, where `meets_target` stops at the target."""
        is_simulated = staff in self.known and self.known[staff].is_simulated
        if staff not in self._measured and not is_simulated:
            self._try(staff, is_thorough=True)
            self._measured.add(staff)

    def _try(self, staff: Staff, is_thorough: bool) -> None:
        if monotonic() >= self.deadline:
            raise OutOfTime
        trial = self.judge.trial(self.roster.problem_with(staff), self.seconds, self.deadline, is_thorough)
        if earlier := self.known.get(staff):
            trial = replace(max(trial, earlier, key=_merit), is_unable=trial.is_unable or earlier.is_unable)
        self.known[staff] = trial
        # In a simulation one more person can do harm, by being slow or by taking a colleague's turn to rest.
        if trial.is_unable and not (trial.is_simulated and self.roster.is_mixed):
            self._ceilings.append(staff)
        self._progress()

    def level(self, staff: Staff) -> StaffLevel:
        trial = self.known[staff]
        is_planned = not trial.is_simulated
        if is_planned:
            # The plan of a smaller staff is a plan of this one too.
            within = (each for other, each in self.known.items() if is_within(other, staff))
            trial = max((each for each in within if not each.is_simulated), key=_merit)
        return StaffLevel(
            self.roster.head_counts(staff),
            sum(staff),
            float(self.roster.cost(staff)),
            trial.meets_target,
            trial.on_time,
            trial.interval,
            trial.flowtime,
            is_proved_unable=is_planned and self.is_unable(staff),
        )


def distance(staff: Staff, other: Staff) -> int:
    return sum(abs(own - others) for own, others in zip(staff, other, strict=True))


def _merit(trial: Trial) -> tuple[float, float]:
    return -1 if trial.on_time is None else trial.on_time, -(trial.flowtime or 0)
