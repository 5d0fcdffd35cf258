"""Who and what can be allocated."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from bpmsched.model.calendars import Calendar
from bpmsched.model.messages import NOWHERE, Source
from bpmsched.model.names import attribute_key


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
class Break:
    """No member of the set works from `start` up to, but not including, `end`."""

    set: ResourceSet
    start: int
    end: int
    source: Source = NOWHERE
