"""Everything that is to be planned, with every reference resolved and every time in whole units."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from bpmsched.model.messages import NOWHERE, Assumption, Source
from bpmsched.model.net import Net
from bpmsched.model.resources import Break, Resource, Stock
from bpmsched.model.rules import Binding, Bound, DurationOverride, Need, Separation, StockChange

OBJECTIVES = ("makespan", "completion")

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
