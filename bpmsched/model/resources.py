"""Who and what can be allocated."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Annotated

from bpmsched.model.calendars import Calendar
from bpmsched.model.declaring import Declaration, Field, Kind, Rule, Sentence, Words
from bpmsched.model.messages import NOWHERE, Source
from bpmsched.model.names import attribute_key

PERIOD = (
    Field("from", Kind.OPENING, "A date such as 2027-01-06, a date and time, or a number of units."),
    Field("to", Kind.CLOSING, "A plain date includes that day. Empty means the day in From alone."),
)
RESOURCES = Field("set", Kind.SET, "A resource, role or set, or all. The rule holds for each member.")
SWAPPED_PERIOD = "this time off ends before it starts. Swap from and to."


@dataclass(frozen=True)
class Resource:
    """One unit, which does one thing at a time. A resource with a count is one of these per unit."""

    id: str
    name: str = ""
    roles: tuple[str, ...] = ()
    attributes: Mapping[str, str] = field(default_factory=dict)
    source: Source = NOWHERE
    cost: Fraction = Fraction(0)
    """Per hour worked, or per unit if time is abstract."""
    calendars: tuple[Calendar, ...] = ()
    """It works only when all of these allow."""

    def attribute(self, name: str) -> str | None:
        key = attribute_key(name)
        return next((value for own, value in self.attributes.items() if attribute_key(own) == key), None)


@dataclass(frozen=True)
class Stock:
    """A level that activities lower and raise: the paper's cumulative resource."""

    id: str
    amount: int
    name: str = ""
    roles: tuple[str, ...] = ()
    source: Source = NOWHERE


@dataclass(frozen=True)
class ResourceSet:
    """The ids of resources or stocks, under the name that the user gave them."""

    id: str
    members: tuple[str, ...]


@dataclass(frozen=True)
class Break(Rule):
    """No member of the set works from `start` up to, but not including, `end`."""

    DECLARATION = Declaration("break", inside="resources", predicate="break", kept_in="breaks")

    set: Annotated[
        ResourceSet, Field("set", Kind.SET, "A resource, role or set, or all.", "Who", default="all")
    ]
    start: Annotated[int, PERIOD[0]]
    end: Annotated[int, PERIOD[1]]
    source: Source = NOWHERE

    def sentence(self, words: Words) -> Sentence:
        period = f"from {words.moment(self.start)} to {words.moment(self.end)}"
        return Sentence(f'"{self.set.id}" has a break {period}', "shorten it")

    def fault(self) -> str | None:
        return SWAPPED_PERIOD if self.end < self.start else None
