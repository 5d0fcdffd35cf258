"""The answer: who does what, and when."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from bpmsched.model.changes import Changes
from bpmsched.model.clock import Clock
from bpmsched.model.options import Options

FORMAT = "bpmsched-plan/1"
FORMER_CALENDAR_ID = "n{}"
"""Of a case that release 0.2.0 planned, whose calendars went by the number of the case alone."""
INTERLUDE_SHEET = "Record of interludes"
"""The hidden sheet of a plan's workbook with its changeovers and rests, stored as its changes are."""

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Actual = Literal["", "running", "done"]


@dataclass(frozen=True)
class Entry:
    """One occurrence of an activity in one case, from `start` up to, but not including, `end`."""

    process: str
    instance: int
    activity: str
    name: str
    occurrence: int
    start: int
    end: int
    resources: tuple[str, ...] = ()
    """Those that work on it. The solver lists them need by need; an edited plan may not."""
    stock: Mapping[str, int] = field(default_factory=dict)
    """The net change of each stock that it touches, even where that is 0."""
    held: Mapping[str, int] = field(default_factory=dict)
    """Until when each resource of a need with `until` is held. Blocked ones are listed only here."""
    stretches: tuple[tuple[int, int], ...] = ()
    """When it is worked on, if it pauses."""
    critical: bool = False
    """It is part of the critical chain."""
    case: str = ""
    """The name of its case, or its number as text."""
    actual: Actual = ""
    """Not empty if it is known to have really started, or ended too. No rule can object to that."""
    calendar_id: str = field(default="", compare=False)
    """Stands for its case in the UIDs of calendar events, and is handed on from plan to plan."""
    option: str = ""
    """The one that it takes, if its activity has options."""

    @property
    def case_key(self) -> tuple[str, str]:
        """Its process and the name of its case, which stay the same when the rows of cases are sorted."""
        return self.process, self.case or str(self.instance)

    @property
    def working(self) -> tuple[tuple[int, int], ...]:
        """The stretches of time in which it is worked on."""
        return self.stretches or (((self.start, self.end),) if self.start < self.end else ())

    @property
    def worked(self) -> int:
        if not self.stretches:
            return max(0, self.end - self.start)
        return sum(end - start for start, end in self.stretches)


@dataclass(frozen=True)
class Interlude:
    """A rest, or a changeover. One that pauses is listed as its parts, so all of each is working time."""

    resource: str
    start: int
    end: int
    before: str = ""
    """The family from which a changeover leads."""
    after: str = ""


@dataclass(frozen=True)
class PlannedCase:
    process: str
    instance: int
    case: str
    """Its name, or its number as text."""
    release: int
    due: int | None
    """The earliest, if it has several."""
    start: int | None
    """Of its first activity, if it has any."""
    end: int
    """Of its last activity or timer."""
    late: int
    """How long after its due date it ends, else 0."""
    cancelled: bool = False
    """It is listed for the work that had begun, and is neither due nor late."""

    def with_span(self, start: int | None, end: int) -> "PlannedCase":
        return replace(self, start=start, end=end, late=0 if self.due is None else max(0, end - self.due))


@dataclass(frozen=True)
class TakenBranch:
    process: str
    instance: int
    choice: str
    choice_name: str
    flow: str
    name: str


@dataclass(frozen=True)
class LeftOut:
    """An activity that some cases do not carry out."""

    process: str
    activity: str
    name: str
    instances: tuple[int, ...]
    reason: str


@dataclass(frozen=True)
class Plan:
    status: Status
    makespan: int | None = None
    lower_bound: int | None = None
    """No plan that is as good in the objectives ranked above the makespan has a smaller makespan."""
    objectives: Mapping[str, float] = field(default_factory=dict)
    """The values of those that were minimised, most important first."""
    proved: tuple[str, ...] = ()
    """The objectives whose value is proved to be the best."""
    activities: tuple[Entry, ...] = ()
    """In order of start."""
    branches: tuple[TakenBranch, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    assumptions: tuple[str, ...] = ()
    conflict: tuple[str, ...] = ()
    options: Options = field(default_factory=Options)
    clock: Clock | None = None
    """None if time is abstract."""
    interrupted: bool = False
    """The search was stopped by Ctrl-C."""
    digest: str | None = None
    """Of the problem that its bound and proofs are about."""
    cases: tuple[PlannedCase, ...] = ()
    """Process by process, in the order of their rows. Cancelled ones are left out, unless they had begun."""
    changes: Changes | None = None
    """How it differs from the earlier plan, if it was made from one."""
    revision: int = 0
    """How many replannings have led to it."""
    changeovers: tuple[Interlude, ...] = ()
    """In order of start."""
    rests: tuple[Interlude, ...] = ()

    @property
    def is_replanned(self) -> bool:
        """Whether it has a past."""
        return bool(self.options.now) or any(entry.actual for entry in self.activities)


@dataclass(frozen=True)
class Progress:
    """How the search stands, in the objective that it is working on."""

    objective: str
    best: float | None
    bound: float
    seconds: float
