"""What a file says, before references are resolved and times become whole units.

A model gives nets, and may give settings too. A resource file gives settings alone. A reference is an
id or a name, as the user wrote it.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime
from fractions import Fraction
from typing import Any, Literal

from bpmsched.importers.tables import Sheet
from bpmsched.model.calendars import Interval, Shift
from bpmsched.model.declaring import Rule
from bpmsched.model.distributions import Distribution
from bpmsched.model.messages import NOWHERE, Assumption, Source
from bpmsched.model.named_cases import CaseColumn, NamedCase
from bpmsched.model.net import Net
from bpmsched.model.problem import Aggregate
from bpmsched.model.rules import BoundKind
from bpmsched.model.timers import Period


@dataclass(frozen=True)
class Span:
    """A length of time as it was written. Without a unit it is a bare number."""

    amount: Fraction
    unit: str | None = None
    """A key of `SECONDS`."""
    distribution: Distribution | None = None
    """In the same unit, if the length varies. The amount is its mean."""

    @staticmethod
    def of(distribution: Distribution, unit: "Span | None" = None) -> "Span":
        """`unit` is the length of time that the distribution counts in."""
        scaled = distribution.scaled(unit.amount) if unit else distribution
        return Span(scaled.mean, unit.unit if unit else None, scaled if scaled.varies else None)


NO_TIME = Span(Fraction(0))

Moment = Span | date
"""The time since the start, a day, or a `datetime`."""


@dataclass
class Statement:
    """An element that has been checked against its declaration. Its values are read, and go by their keys."""

    tag: str
    values: dict[str, Any]
    source: Source = NOWHERE
    children: list["Statement"] = field(default_factory=list)
    rule: type[Rule] | None = None
    """The declared rule that it states, if it is one."""

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    def get(self, key: str, default: object = None) -> Any:
        return self.values.get(key, default)

    def all(self, *tags: str) -> list["Statement"]:
        return [child for child in self.children if child.tag in tags]

    def rules(self) -> list["Statement"]:
        return [child for child in self.children if child.rule]


Periods = Callable[[datetime, int], list[Interval]]
"""Gives the working time within so many seconds after a moment, in seconds on the clocks of its zone."""


@dataclass
class CalendarDraft:
    id: str
    shifts: list[Shift] = field(default_factory=list)
    off: list[tuple[Moment, Moment, Source]] = field(default_factory=list)
    source: Source = NOWHERE
    periods: Periods | None = None
    """Instead of shifts and time off, where those depend on the start and the zone of the plan."""
    ends: bool = False
    """Some of its periods stop recurring."""


@dataclass
class ArrivalGap:
    length: Span
    calendar: str = ""
    """It holds only in these hours."""


@dataclass
class ArrivalsDraft:
    gaps: list[ArrivalGap]
    process: str | None = None
    """None for all."""
    label: str = ""
    source: Source = NOWHERE


@dataclass
class DueDraft:
    time: Moment
    weight: Fraction = Fraction(1)
    instance: int | None = None
    source: Source = NOWHERE
    relative: bool = False
    """The time counts from the release of each case."""


@dataclass
class ResourceDraft:
    id: str
    name: str = ""
    count: int | None = None
    roles: list[str] = field(default_factory=list)
    attributes: dict[str, str] = field(default_factory=dict)
    source: Source = NOWHERE
    cost: Fraction = Fraction(0)
    calendar: str = ""
    cost_per_use: Fraction = Fraction(0)


@dataclass
class StockDraft:
    id: str
    amount: int
    name: str = ""
    roles: list[str] = field(default_factory=list)
    attributes: dict[str, str] = field(default_factory=dict)
    source: Source = NOWHERE


@dataclass
class Condition:
    attribute: str
    test: Literal["is", "above", "below", "at-least", "at-most"]
    value: str | Fraction
    """Text for `is`, and else a number."""
    source: Source = NOWHERE


@dataclass
class TakeDraft:
    branch: str
    instance: int | None = None
    source: Source = NOWHERE
    conditions: list[Condition] = field(default_factory=list)
    """It holds only in the cases that meet them all."""


@dataclass
class SetDraft:
    id: str
    roles: list[str] = field(default_factory=list)
    conditions: list[Condition] = field(default_factory=list)
    members: list[tuple[str, Source]] = field(default_factory=list)
    source: Source = NOWHERE
    calendar: str = ""


@dataclass
class NeedDraft:
    set: str
    count: int = 1
    until: str | None = None
    works: bool = True
    source: Source = NOWHERE
    others: tuple[str, ...] = ()
    """Further sets whose members will do as well."""
    match: str | None = None
    option: str | None = None
    """The id of the one option that has it."""


@dataclass
class StockChangeDraft:
    set: str
    amount: int
    source: Source = NOWHERE
    option: str | None = None


@dataclass
class OptionDraft:
    """Its needs and stock changes are among those of its activity."""

    id: str
    duration: Span | None = None
    cost: Fraction = Fraction(0)
    source: Source = NOWHERE


@dataclass
class VariesDraft:
    """How a duration varies around its mean."""

    kind: str
    deviation: Span | None = None
    least: Span | None = None
    most: Span | None = None
    source: Source = NOWHERE


@dataclass
class OverrideDraft:
    set: str
    duration: Span
    personal: bool = False
    source: Source = NOWHERE


@dataclass
class BoundDraft:
    edge: Literal["start", "end"]
    kind: BoundKind
    time: Moment
    instance: int | None = None
    source: Source = NOWHERE
    relative: bool = False
    """The time counts from the release of each case."""


@dataclass
class ActivitySettings:
    ref: str
    duration: Span | None = None
    aggregate: Aggregate | None = None
    needs: list[NeedDraft] = field(default_factory=list)
    stock_changes: list[StockChangeDraft] = field(default_factory=list)
    overrides: list[OverrideDraft] = field(default_factory=list)
    bounds: list[BoundDraft] = field(default_factory=list)
    source: Source = NOWHERE
    pausable: bool | None = None
    cost: Fraction | None = None
    wait: Span | None = None
    """Passes before it can start, and occupies nobody."""
    attributes: dict[str, str] = field(default_factory=dict)
    options: list[OptionDraft] = field(default_factory=list)
    varies: VariesDraft | None = None


@dataclass
class ActivityRef:
    ref: str
    process: str | None = None
    source: Source = NOWHERE


@dataclass
class DutyDraft:
    kind: Literal["separate", "bind"]
    activities: list[ActivityRef]
    set: str | None = None
    source: Source = NOWHERE


@dataclass
class CaseDraft:
    name: str
    release: Moment | None = None
    due: Moment | None = None
    deadline: Moment | None = None
    weight: Fraction | None = None
    cancelled: bool = False
    attributes: dict[str, str] = field(default_factory=dict)
    durations: list[tuple[str, Span, Source]] = field(default_factory=list)
    """Each with a reference to its activity."""
    branches: list[tuple[str, Source]] = field(default_factory=list)
    """References to those that it takes."""
    pausing: list[str] = field(default_factory=list)
    """References to the activities that may pause in this case."""
    cells: dict[str, str] = field(default_factory=dict)
    """Its row as it was written, by title."""
    source: Source = NOWHERE
    """Its parts are `release`, `due`, `deadline` and the name of each attribute."""
    time_limits: dict[str, int] = field(default_factory=dict)
    """In units, by a reference to the activity."""


@dataclass
class ProcessSettings:
    ref: str | None
    instances: int | None = None
    activities: list[ActivitySettings] = field(default_factory=list)
    duties: list[DutyDraft] = field(default_factory=list)
    bounds: list[BoundDraft] = field(default_factory=list)
    releases: dict[int, Span] = field(default_factory=dict)
    every: Span | None = None
    dues: list[DueDraft] = field(default_factory=list)
    takes: list[TakeDraft] = field(default_factory=list)
    repeats: list[tuple[str, int, Source]] = field(default_factory=list)
    probabilities: list[tuple[str, Fraction, Source]] = field(default_factory=list)
    source: Source = NOWHERE
    cases: list[CaseDraft] = field(default_factory=list)
    rules: list[Statement] = field(default_factory=list)
    arrivals: str | None = None
    """`fixed` or `exponential`: how the gaps with the mean `every` vary."""
    calendar: str | None = None
    """Cases arrive only in its hours, and `every` counts only those."""
    random_walk: bool | None = None


@dataclass
class Settings:
    """The content of a resource file, or the same kind of data found in a model."""

    resources: list[ResourceDraft] = field(default_factory=list)
    stocks: list[StockDraft] = field(default_factory=list)
    sets: list[SetDraft] = field(default_factory=list)
    rules: list[Statement] = field(default_factory=list)
    processes: list[ProcessSettings] = field(default_factory=list)
    duties: list[DutyDraft] = field(default_factory=list)
    """Those that hold across cases."""
    elements: list[ActivitySettings] = field(default_factory=list)
    """Simulation data, by the id of an activity or timer of any process."""
    head_counts: dict[str, int] = field(default_factory=dict)
    """By the id of an activity: how many resources have its role."""
    probabilities: dict[str, Fraction] = field(default_factory=dict)
    arrivals: list[ArrivalsDraft] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    """For messages about the elements that simulation data names by their ids."""
    objectives: list[str] = field(default_factory=list)
    objectives_source: Source = NOWHERE
    unit: str | None = None
    start: date | None = None
    zone: tuple[str, Source] | None = None
    calendars: list[CalendarDraft] = field(default_factory=list)
    columns: list[CaseColumn] = field(default_factory=list)
    """Those of a table of cases. With any, its rows are all the cases there are."""
    case_sheet: Sheet | None = None
    """A workbook's sheet Cases, which can only be read beside the models."""
    assumptions: list[Assumption] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    """About what had to be left out. They are raised together with those of the assembly."""

    def rename_process(self, old: str, new: str) -> None:
        for entry in self.processes:
            entry.ref = new if entry.ref == old else entry.ref
        for member in (member for duty in self.duties for member in duty.activities):
            member.process = new if member.process == old else member.process


@dataclass
class ActivityDraft:
    id: str
    label: str
    """As it was drawn, with any `[2]` at its end. Empty if it has none."""
    duration: Span | None = None
    """From data in the model, which beats the label."""
    roles: tuple[str, ...] = ()
    """It needs one resource with any of these roles, unless settings give it needs."""
    silent_unless_used: bool = False
    """A transition without a name: silent unless it gets a duration or a need, or nothing in its net does."""
    source: Source = NOWHERE
    is_automatic: bool = False
    """A service, script or rule task."""
    may_take_longer: bool = False
    """Its duration is the lower end of a firing interval."""


@dataclass(frozen=True)
class TimerTime:
    """A period, a date, or with both a cycle from that date on."""

    period: Period | None = None
    moment: date | None = None
    count: int | None = None
    """How many dates the cycle has, if it ends."""


@dataclass
class TimerDraft:
    name: str
    length: Span | None = None
    """The longest that it waits, unless it waits for a date."""
    source: Source = NOWHERE
    origin: str = "model"
    calendar: TimerTime | None = None
    """Where it matters when the timer starts."""
    starts_cases: bool = False
    not_before: int = 0
    """A date that is in units already, as facts give it."""
    assumptions: list[Assumption] = field(default_factory=list)
    """They hold unless simulation data gives it a length."""


@dataclass
class ProcessDraft:
    id: str
    name: str
    net: Net
    activities: list[ActivityDraft]
    source: Source = NOWHERE
    timers: dict[str, TimerDraft] = field(default_factory=dict)
    aliases: tuple[str, ...] = ()
    """The ids and names of all the pools that it joins."""
    calls: frozenset[str] = frozenset()
    """The folded ids and names of the processes that it calls."""
    variables: dict[str, list[str]] = field(default_factory=dict)
    """What its conditions and loop cardinalities read, each with phrases such as `the choice "Large?"`."""
    net_for: Callable[[NamedCase, list[Assumption]], Net | None] | None = None
    """Gives a case the net with as many copies as its attributes say, or None for the usual one. Cases with
    equal numbers get one object."""


@dataclass
class ModelDraft:
    """The content of one model file."""

    processes: list[ProcessDraft]
    settings: Settings = field(default_factory=Settings)
    assumptions: list[Assumption] = field(default_factory=list)
