"""How the search stands: the best schedule, and what is proved."""

from dataclasses import dataclass

from bpmsched.solver.instance.schedule import Schedule, objective_value
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.instance.timetable import NEVER
from bpmsched.solver.instance.windows import earliest_case_ends, earliest_times, serial_horizon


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

    def values_of(self, schedule: Schedule) -> tuple[int, ...]:
        return tuple(objective_value(self.instance, schedule, name) for name in self.instance.objectives)

    def take(self, finding: Finding) -> bool:
        """Whether it is news."""
        if isinstance(finding, Refuted):
            if finding.bound <= self.bounds[finding.objective]:
                return False
            self.bounds[finding.objective] = finding.bound
            return True
        values = self.values_of(finding)
        if self.best is not None and values >= self.values:
            return False
        self.best, self.values = finding, values
        return True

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
    horizon = min(serial_horizon(instance), limits.get("makespan", NEVER))
    if "completion" not in limits:
        return [horizon] * len(instance.cases)
    soonest = earliest_case_ends(instance, earliest_times(instance))
    slack = limits["completion"] - sum(soonest)
    return [min(horizon, end + slack) for end in soonest]
