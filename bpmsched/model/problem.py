"""Everything that is to be planned, with every reference resolved and every time in whole units."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from bpmsched.model.messages import NOWHERE, Assumption, Source
from bpmsched.model.net import Net
from bpmsched.model.resources import Break, Resource, Stock
from bpmsched.model.rules import Binding, Bound, DurationOverride, Need, Separation, StockChange, Take

OBJECTIVES = ("makespan", "completion")
BRANCH_MODES = ("fastest", "likely", "longest")

Aggregate = Literal["max", "min", "mean"]


@dataclass(frozen=True)
class Activity:
    id: str
    name: str
    duration: int
    needs: tuple[Need, ...] = ()
    stock_changes: tuple[StockChange, ...] = ()
    overrides: tuple[DurationOverride, ...] = ()
    aggregate: Aggregate = "max"
    source: Source = NOWHERE
    origin: str = ""
    """Where the duration comes from."""


@dataclass(frozen=True)
class Process:
    id: str
    name: str
    net: Net
    activities: Mapping[str, Activity]
    instances: int = 1
    bounds: tuple[Bound, ...] = ()
    source: Source = NOWHERE
    timers: Mapping[str, int] = field(default_factory=dict)
    releases: Mapping[int, int] = field(default_factory=dict)
    """When each case may begin, if not at 0."""
    takes: tuple[Take, ...] = ()
    repeats: Mapping[str, int] = field(default_factory=dict)
    """How often a branch that leads back is taken, each time its loop is entered."""
    probabilities: Mapping[str, Fraction] = field(default_factory=dict)
    """The weight of each branch that has one."""


@dataclass(frozen=True)
class Document:
    """A file as it was read, so that an export can edit it and no output overwrites it."""

    path: str
    kind: Literal["bpmn", "pnml", "facts", "resources"]
    data: bytes = field(repr=False)
    processes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Options:
    """The options that shape a problem. They override the resource file, and a plan records them."""

    instances: int | None = None
    minimize: tuple[str, ...] = ()
    branches: str | None = None
    take: tuple[str, ...] = ()
    goal: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Problem:
    processes: tuple[Process, ...]
    resources: tuple[Resource, ...] = ()
    stocks: tuple[Stock, ...] = ()
    breaks: tuple[Break, ...] = ()
    separations: tuple[Separation, ...] = ()
    bindings: tuple[Binding, ...] = ()
    objectives: tuple[str, ...] = ("makespan",)
    """Most important first."""
    assumptions: tuple[Assumption, ...] = ()
    options: Options = field(default_factory=Options)
    documents: tuple[Document, ...] = ()
    unit: str | None = None
    """What one unit of time is, such as "minute". None if time is abstract."""
