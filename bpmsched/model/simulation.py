"""What a simulation has found. Times are in units."""

from dataclasses import dataclass
from typing import Literal

from bpmsched.model.clock import Clock
from bpmsched.model.messages import InputError
from bpmsched.model.names import did_you_mean, fold

Policy = Literal["fifo", "due", "plan"]


def policy_named(name: str | None, has_plan: bool) -> Policy:
    if name is not None and has_plan:
        raise InputError("a plan has its own order of work, so no policy applies. Give only one of the two.")
    if name is None or fold(str(name)) == "fifo":
        return "fifo"
    if fold(str(name)) == "due":
        return "due"
    raise InputError(f'there is no policy "{name}". {did_you_mean(str(name), ("fifo", "due"))}')


@dataclass(frozen=True)
class Estimate:
    """The mean over all runs, with its 95% interval."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True)
class TimeEstimate(Estimate):
    percentiles: tuple[float, ...]
    """From 0 to 100, of the single times and not of their means."""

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
    ends: float
    """The share of the runs in which it ends at all."""
    planned_end: int | None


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
    flowtime: TimeEstimate
    """This and the next two are means per case that ends."""
    work: Estimate
    activities: Estimate
    on_time: Estimate | None
    """The share of the cases that are due, if any are."""
    all_on_time: Estimate | None
    """The share of the runs in which no case is late."""
    makespan: TimeEstimate
    planned_makespan: int | None
    """That of the plan that is followed."""
    cost: Estimate
    unfinished: Estimate
    """The share of the cases that never end. They count as late."""
    cases: tuple[SimulatedCase, ...]
    sets: tuple[SetLoad, ...]
    rules: tuple[BrokenRule, ...]
    assumptions: tuple[str, ...]
    clock: Clock | None
