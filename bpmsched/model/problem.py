"""Everything that is to be planned, with every reference resolved and every time in whole units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal, TypeVar

from bpmsched.model.calendars import Calendar
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.declaring import Rule
from bpmsched.model.distributions import Distribution
from bpmsched.model.history import Report
from bpmsched.model.messages import NOWHERE, Assumption, Source
from bpmsched.model.named_cases import CaseColumn, NamedCase
from bpmsched.model.names import attribute_key
from bpmsched.model.net import Net
from bpmsched.model.options import Options
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.resources import Break, Resource, ResourceSet, Stock
from bpmsched.model.rules import (
    Binding,
    Bound,
    Due,
    DurationOverride,
    Need,
    OwnRules,
    Separation,
    StockChange,
    Take,
)
from bpmsched.model.timers import CalendarTimer

OBJECTIVES = (
    "makespan",
    "completion",
    "cost",
    "tardiness",
    "flowtime",
    "late",
    "wip",
    "balance",
    "resources",
    "changes",
)
BRANCH_MODES = ("fastest", "likely", "longest")
AUTOMATIC_ORIGIN = "assumed, as it is automatic"
INTERVAL_ORIGIN = "the lower end of its interval"

Aggregate = Literal["max", "min", "mean"]
_SomeRule = TypeVar("_SomeRule", bound=Rule)


@dataclass(frozen=True)
class Option:
    """One way to do an activity. Its needs, stock changes and cost add to the activity's own."""

    id: str
    duration: int | None = None
    """Replaces the activity's own. Those of resources, and a case's column, still beat it."""
    needs: tuple[Need, ...] = ()
    stock_changes: tuple[StockChange, ...] = ()
    cost: Fraction = Fraction(0)
    source: Source = NOWHERE
    distribution: Distribution | None = field(default=None, compare=False)
    """Without one, that of the activity is scaled to its duration."""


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
    pausable: bool = False
    cost: Fraction = Fraction(0)
    """Of each occurrence, on top of its resources."""
    distribution: Distribution | None = field(default=None, compare=False)
    """Of its duration in units, if that varies. `duration` is the mean, rounded up."""
    attributes: Mapping[str, str] = field(default_factory=dict, hash=False)
    options: tuple[Option, ...] = ()
    """If it has any, each occurrence takes exactly one."""
    option: str = ""
    """The one that has been merged into it."""

    def attribute(self, name: str) -> str | None:
        key = attribute_key(name)
        return next((value for own, value in self.attributes.items() if attribute_key(own) == key), None)

    def with_option(self, option: str) -> "Activity":
        """As it is carried out in that way. Itself, if it has no such option."""
        return self._with_options.get(option, self)

    @cached_property
    def _with_options(self) -> dict[str, "Activity"]:
        return {
            each.id: replace(
                self,
                duration=self.duration if each.duration is None else each.duration,
                distribution=each.distribution or self.distribution,
                needs=self.needs + each.needs,
                stock_changes=self.stock_changes + each.stock_changes,
                cost=self.cost + each.cost,
                options=(),
                option=each.id,
            )
            for each in self.options
        }

    @property
    def variants(self) -> list["Activity"]:
        """One for each option, or else itself."""
        return list(self._with_options.values()) if self.options else [self]

    @property
    def varies(self) -> bool:
        """Its own duration does, or that of a resource."""
        return bool(self.distribution) or any(each.distribution for each in self.overrides)

    @property
    def least_duration(self) -> int:
        """That of its quickest option, or else its own."""
        return min(each.duration for each in self.variants) if self.options else self.duration

    @property
    def possible_needs(self) -> list[Need]:
        """Its own, and those of all its options."""
        return [*self.needs, *(need for option in self.options for need in option.needs)]

    @property
    def ranked_overrides(self) -> list[DurationOverride]:
        """The last that names a resource counts. Its own beats the longest of its sets'."""
        return sorted(self.overrides, key=lambda override: (override.personal, override.duration))

    @property
    def paces(self) -> dict[str, int]:
        """Who has a duration of their own."""
        return {member: each.duration for each in self.ranked_overrides for member in each.set.members}

    @property
    def sets(self) -> list[ResourceSet]:
        """Those that it works with or changes, in any of its options, and so can be bound by."""
        return [
            *(need.set for need in self.possible_needs if need.works),
            *(change.set for variant in self.variants for change in variant.stock_changes),
        ]

    def draws_on(self, members: ResourceSet) -> bool:
        return any(not set(own.members).isdisjoint(members.members) for own in self.sets)


@dataclass(frozen=True)
class ArrivalRate:
    gap: Distribution
    """The units from one case to the next."""
    calendar: Calendar | None = None
    """It holds only in these hours."""
    is_working_time: bool = False
    """The gap counts only those hours. Otherwise a case that would come outside them comes as they begin."""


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
    dues: tuple[Due, ...] = ()
    named_cases: tuple[NamedCase, ...] = ()
    """One for each instance, or none if the cases are only numbered."""
    rules: tuple[Rule, ...] = ()
    """The declared ones that have no field of their own."""
    calendar_timers: Mapping[str, CalendarTimer] = field(default_factory=dict)
    """Those that are set for each case. `timers` has the longest that they wait, and 0 for a date."""
    timer_origins: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """The name of each timer, and where its time comes from."""
    planned: Mapping[tuple[int, str], Sequence[tuple[int, int]]] = field(default_factory=dict)
    """In a plan that is checked: the starts and ends by case and activity, from which timers count."""
    reserved: frozenset[str] = frozenset()
    """The branches that `take` gives to the cases with some attribute, whether or not any case has it."""
    timer_distributions: Mapping[str, Distribution] = field(default_factory=dict, compare=False)
    """In units, for the timers whose wait varies."""
    arrivals: tuple[ArrivalRate, ...] = field(default=(), compare=False)
    """The first that holds at a time counts. `releases` follow from their means."""
    pools: tuple[str, ...] = ()
    """The ids and names of the processes of the model that messages or links join into this one."""
    stated_releases: frozenset[int] = field(default=frozenset(), compare=False)
    """The cases whose release does not come from `arrivals`."""
    random_walk: bool = False
    """Its cases are dealt by walking through the net, where that is possible."""

    def draws_release(self, instance: int) -> bool:
        """Whether a simulation lets that case arrive at random."""
        return instance not in self.stated_releases and any(rate.gap.varies for rate in self.arrivals)

    def named_case(self, instance: int) -> NamedCase | None:
        return self.named_cases[instance - 1] if 1 <= instance <= len(self.named_cases) else None

    def case_name(self, instance: int) -> str:
        """Its name, or its number as text."""
        named = self.named_case(instance)
        return named.name if named else str(instance)


@dataclass(frozen=True)
class Document:
    """A file as it was read, so that an export can edit it and no output overwrites it."""

    path: str
    kind: Literal["bpmn", "pnml", "facts", "resources", "cases", "progress"]
    data: bytes = field(repr=False)
    processes: tuple[str, ...] = ()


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
    clock: Clock | None = None
    """None if time is abstract."""
    own_rules: OwnRules | None = None
    earlier: tuple[Entry, ...] = ()
    """The plan to start from."""
    now: int = 0
    """What has started by this time stays, and nothing else starts before it."""
    reviewing: bool = False
    """The earlier plan is the very one that is checked or exported, so it tells nothing of what moved."""
    columns: tuple[CaseColumn, ...] = ()
    """Those of the table of cases, in its order."""
    any_run: bool = False
    """No branch is preferred for its work, since a given plan is judged, and it may follow any run."""
    timed_by_plan: bool = False
    """The times of the plan that is judged say what is interrupted, and not the durations alone."""
    progress: tuple[Report, ...] | None = None
    """With it, nothing else has started, whatever the earlier plan says."""
    frozen_until: int = 0
    """What the earlier plan starts from now up to this time stays as it is, where the rules allow."""
    earlier_plan: Plan | None = None
    """The whole plan that `earlier` comes from, with the cases that are gone. It tells what has changed."""
    rules: tuple[Rule, ...] = ()
    """The declared ones about resources that have no field of their own."""

    def rules_of(self, kind: type[_SomeRule]) -> list[_SomeRule]:
        return [rule for rule in self.rules if isinstance(rule, kind)]

    def case_phrase(self, process: Process, instance: int) -> str:
        """How a message names a case: `case A-17`, and among several processes `case 3 of "Order"`."""
        phrase = f"case {process.case_name(instance)}"
        return f'{phrase} of "{process.name}"' if len(self.processes) > 1 else phrase

    def spellings(self) -> list[str]:
        """The ids and names that a file about it is likely to hold."""
        names = [name for each in self.resources for name in (each.id, each.name)]
        for process in self.processes:
            names += [name for each in process.activities.values() for name in (each.id, each.name)]
            names += [case.name for case in process.named_cases]
        return names

    @property
    def duties(self) -> list[Separation | Binding]:
        return [*self.separations, *self.bindings]

    @property
    def models(self) -> list[Document]:
        return [document for document in self.documents if document.kind in ("bpmn", "pnml", "facts")]

    @property
    def unit(self) -> str | None:
        return self.clock.unit if self.clock else None

    @property
    def paid_per_unit(self) -> Fraction:
        """The share of a resource's cost that one unit of work earns."""
        return Fraction(SECONDS[self.clock.unit], SECONDS["hour"]) if self.clock else Fraction(1)
