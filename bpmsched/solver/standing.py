"""How the search stands: the best schedule, and what is proved."""

from dataclasses import dataclass

from bpmsched.own_rules import judge
from bpmsched.solver.entries import entries_of
from bpmsched.solver.instance.objectives import objective_value
from bpmsched.solver.instance.schedule import Schedule
from bpmsched.solver.instance.shifting import shift_left
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.instance.timetable import NEVER
from bpmsched.solver.instance.windows import earliest_case_ends, earliest_times


@dataclass(frozen=True)
class Refuted:
    """No plan that is best in the objectives above this one has a value below `bound`."""

    objective: str
    bound: int


Finding = Schedule | Refuted


class Standing:
    def __init__(self, instance: Instance, bounds: dict[str, int]) -> None:
        self.instance = instance
        self.bounds = bounds
        self.best: Schedule | None = None
        self.values: tuple[int, ...] = ()

    def values_of(self, schedule: Schedule) -> tuple[int, ...] | None:
        """None if it breaks one of the user's own rules."""
        instance = self.instance
        own = judge(instance.problem, entries_of(instance, schedule)) if instance.problem.own_rules else {}
        if own is None:
            return None
        return tuple(
            own[name] if name in own else objective_value(instance, schedule, name)
            for name in instance.objectives
        )

    def tidied(self, schedule: Schedule) -> Schedule:
        """With everything as early as it can be, unless the user's own rules want it where it is."""
        shifted = shift_left(self.instance, schedule)
        if not self.instance.problem.own_rules:
            return shifted
        unmoved = shift_left(self.instance, schedule, only_timers=True)
        values, before = self.values_of(shifted), self.values_of(unmoved)
        return shifted if values is not None and (before is None or values <= before) else unmoved

    def take(self, finding: Finding) -> bool:
        """Whether it is news."""
        if isinstance(finding, Refuted):
            if finding.bound <= self.bounds[finding.objective]:
                return False
            self.bounds[finding.objective] = finding.bound
            return True
        values = self.values_of(finding)
        if values is None or (self.best is not None and values >= self.values):
            return False
        self.best, self.values = finding, values
        return True

    def as_shown(self, objective: str, value: int) -> float:
        exact = value * self.instance.scales.get(objective, 1)
        return int(exact) if exact == int(exact) else float(exact)

    @property
    def level(self) -> int:
        """How many objectives are proved, from the most important on."""
        names = self.instance.objectives
        unproved = (level for level, value in enumerate(self.values) if value > self.bounds[names[level]])
        return next(unproved, len(self.values))

    @property
    def infeasible(self) -> bool:
        return self.best is None and max(self.bounds.values()) >= NEVER

    @property
    def settled(self) -> bool:
        return self.infeasible or self.level == len(self.instance.objectives)

    def limits(self, improve: bool = True) -> dict[str, int]:
        """What the next plan must reach: as good in the proved objectives, and better in the next."""
        limits = dict(zip(self.instance.objectives[: self.level + 1], self.values, strict=False))
        if improve and limits:
            limits[self.instance.objectives[self.level]] -= 1
        return limits


def case_deadlines(instance: Instance, limits: dict[str, int]) -> list[int]:
    """By when each case ends in some best plan within the limits."""
    horizon = min(instance.reach, limits.get("makespan", NEVER))
    deadlines = [horizon] * len(instance.cases)
    if "completion" in limits:
        soonest = earliest_case_ends(instance, earliest_times(instance))
        slack = limits["completion"] - sum(soonest)
        deadlines = [min(horizon, end + slack) for end in soonest]
    if (late := limits.get("tardiness")) is not None:
        for number, case in enumerate(instance.cases):
            deadlines[number] = min(
                [deadlines[number], *(due + late // weight for due, weight in case.dues if weight)]
            )
    return deadlines
