"""The best plan so far, and what is proved."""

from dataclasses import dataclass, field

from bpmsched.solver.instance.snapshot import Snapshot
from bpmsched.solver.instance.timetable import NEVER


@dataclass(frozen=True)
class Found:
    snapshot: Snapshot
    values: tuple[int, ...]
    seconds_to_judge: float = 0.0
    """How long the user's own rules took over it."""


@dataclass(frozen=True)
class Refuted:
    """No plan that is best in the objectives above this one has a value below `bound`."""

    objective: str
    bound: int


@dataclass(frozen=True)
class Checkpoint:
    """The part of a plan that a rolling horizon has built so far."""

    number: int
    energy: float
    snapshot: Snapshot

    def beats(self, other: "Checkpoint | None") -> bool:
        return other is None or (-self.number, self.energy) < (-other.number, other.energy)


Finding = Found | Refuted | Checkpoint


@dataclass
class Incumbent:
    objectives: tuple[str, ...]
    bounds: dict[str, int]
    best: Found | None = field(default=None, repr=False)
    checkpoint: Checkpoint | None = field(default=None, repr=False)

    def take(self, finding: Finding | None) -> bool:
        """Keeps a better plan, a higher bound or a better checkpoint, and tells whether it was one."""
        if isinstance(finding, Refuted) and finding.bound > self.bounds[finding.objective]:
            self.bounds[finding.objective] = finding.bound
            return True
        if isinstance(finding, Found) and (self.best is None or finding.values < self.best.values):
            self.best = finding
            return True
        if isinstance(finding, Checkpoint) and finding.beats(self.checkpoint):
            self.checkpoint = finding
            return True
        return False

    @property
    def values(self) -> tuple[int, ...]:
        return self.best.values if self.best else ()

    @property
    def level(self) -> int:
        """How many objectives are proved, from the most important on."""
        pairs = zip(self.objectives, self.values, strict=False)
        unproved = (level for level, (name, value) in enumerate(pairs) if value > self.bounds[name])
        return next(unproved, len(self.values))

    @property
    def infeasible(self) -> bool:
        return self.best is None and max(self.bounds.values()) >= NEVER

    @property
    def settled(self) -> bool:
        return self.infeasible or self.level == len(self.objectives)

    def limits(self, improve: bool = True) -> dict[str, int]:
        """What the next plan must reach: as good in the proved objectives, and better in the next."""
        limits = dict(zip(self.objectives[: self.level + 1], self.values, strict=False))
        if improve and limits:
            limits[self.objectives[self.level]] -= 1
        return limits

    def refutation(self) -> Refuted:
        """What it means that no plan is within the limits."""
        return Refuted(self.objectives[self.level], self.values[self.level] if self.values else NEVER)
