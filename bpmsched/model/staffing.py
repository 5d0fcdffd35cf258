"""The answer to how many people a target needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from bpmsched.model.clock import Clock
from bpmsched.model.simulation import Policy

StaffingStatus = Literal["found", "unreachable", "unknown"]

_MORE_ON_TIME = 0.0005
_QUICKER = 0.995


@dataclass(frozen=True)
class StaffLevel:
    """One staff, and the service that it gives."""

    staff: Mapping[str, int]
    """The head count of each varied set."""
    people: int
    """Somebody who is in several varied sets counts once."""
    cost: float
    """The sum of their rates: per hour, or per unit if time is abstract."""
    meets_target: bool
    on_time: float | None
    """The share of the cases that are due. None if no plan was found."""
    interval: tuple[float, float] | None
    """The 95% interval of a simulated share."""
    flowtime: float | None
    """The mean per case, in units."""
    is_proved_unable: bool


@dataclass(frozen=True)
class Hire:
    """Some more people who are like one of today's."""

    sets: tuple[str, ...]
    like: str
    count: int = 1


@dataclass(frozen=True)
class Staffing:
    status: StaffingStatus
    target: float
    """The share of the due cases that must be on time."""
    today: Mapping[str, int]
    """The head counts that the input states."""
    policy: Policy
    """`plan` if each staff was planned, and else how the simulation dispatches."""
    runs: int | None
    seed: int
    clock: Clock | None
    answer: StaffLevel | None = None
    """The smallest staff that was found to meet the target."""
    proved: bool = False
    """Every smaller staff is proved unable to meet the target. Without an answer, every staff is."""
    hires: tuple[Hire, ...] = ()
    spared: tuple[str, ...] = ()
    """Those of today's staff whom the answer does without."""
    curves: Mapping[str, tuple[StaffLevel, ...]] = field(default_factory=dict)
    """For each varied set, the staffs around the answer that differ from it in that set."""
    one_more: tuple[tuple[Hire, StaffLevel], ...] = ()
    """Each person that was tried on top of the answer, the most helpful first."""
    causes: tuple[str, ...] = ()
    """Why there is no answer."""
    assumptions: tuple[str, ...] = ()
    interrupted: bool = False

    @property
    def staff(self) -> Mapping[str, int] | None:
        return self.answer.staff if self.answer else None

    @property
    def on_time(self) -> float | None:
        return self.answer.on_time if self.answer else None

    @property
    def most_helpful(self) -> Hire | None:
        """None if nobody makes a difference that shows."""
        if not (self.answer and self.one_more):
            return None
        hire, level = self.one_more[0]
        more_on_time = (level.on_time or 0) - (self.answer.on_time or 0)
        is_quicker = level.flowtime is not None and level.flowtime < _QUICKER * (self.answer.flowtime or 0)
        return hire if more_on_time >= _MORE_ON_TIME or is_quicker else None
