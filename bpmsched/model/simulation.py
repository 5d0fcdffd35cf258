"""What a simulation has found. Times are in units."""

from dataclasses import dataclass
from typing import Literal

from bpmsched.model.clock import Clock

Policy = Literal["fifo", "due", "plan"]


@dataclass(frozen=True)
class Estimate:
    """The mean over all runs, with its 95% interval."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True)
class FlowTime(Estimate):
    percentiles: tuple[float, ...]
    """From 0 to 100, over the cases of all runs."""

    @property
    def p50(self) -> float:
        return self.percentiles[50]

    @property
    def p90(self) -> float:
        return self.percentiles[90]


@dataclass(frozen=True)
class SimulatedCase:
    """Its times are means over the runs in which it ends, and None if there are none."""

    process: str
    instance: int
    case: str
    release: float
    due: float | None
    """Its earliest due date or deadline."""
    start: float | None
    end: float | None
    flowtime: float | None
    on_time: float | None
    """The share of the runs in which it ends by its due date."""


@dataclass(frozen=True)
class SetLoad:
    set: str
    size: int
    load: Estimate
    """The share of their working time up to the end of the run in which its members work or are held."""
    waiting: Estimate
    """Of an activity that needs the set, from when it is ready."""


@dataclass(frozen=True)
class BrokenRule:
    """One that a dispatcher cannot be sure to keep. It is listed even if it never broke."""

    rule: str
    times: float
    """In a run, on average."""
    share: float
    """Of all the times that it applied."""
    runs: float
    """The share of the runs in which it broke."""


@dataclass(frozen=True)
class Simulation:
    policy: Policy
    runs: int
    seed: int
    is_random: bool
    """If not, all runs are the same."""
    flowtime: FlowTime
    """This and the next two are means per case that ends."""
    work: Estimate
    activities: Estimate
    on_time: Estimate | None
    """The share of the cases that are due, if any are."""
    makespan: Estimate
    cost: Estimate
    unfinished: Estimate
    """The share of the cases that never end. They count as late."""
    cases: tuple[SimulatedCase, ...]
    sets: tuple[SetLoad, ...]
    rules: tuple[BrokenRule, ...]
    assumptions: tuple[str, ...]
    clock: Clock | None
