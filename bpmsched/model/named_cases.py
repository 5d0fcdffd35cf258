"""The user's own cases: the rows of their table, or the elements `<case>`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal

from bpmsched.model.messages import NOWHERE, Assumption, Source
from bpmsched.model.names import attribute_key, fold
from bpmsched.model.net import Net
from bpmsched.model.rules import Take

ColumnKind = Literal[
    "case", "process", "release", "due", "weight", "deadline", "status", "activity", "gateway", "attribute"
]


_CANCELLED = {
    *("cancelled", "canceled", "cancel", "storniert", "storno", "abgesagt", "annulliert"),
    *("annule", "annulé", "annulée", "cancelado", "annullato"),
}

VARIES = "varies"
"""The attribute with which a case says that its own durations are exact."""


def means_cancelled(status: str) -> bool:
    return fold(status).rstrip(".!") in _CANCELLED


@dataclass(frozen=True)
class NamedCase:
    """Its release, due date and deadline are among the rules of its process, under its number."""

    name: str
    weight: Fraction = Fraction(1)
    attributes: Mapping[str, str] = field(default_factory=dict)
    """Under their names as written. None is empty."""
    durations: Mapping[str, int] = field(default_factory=dict)
    """By the id of an activity. Each replaces the activity's own and those of its resources."""
    branches: tuple[Take, ...] = ()
    """What its columns for gateways say. They beat every other way to settle those choices."""
    pausing: frozenset[str] = frozenset()
    """The activities that pause in this case alone, since they fit no stretch of working time."""
    cancelled: bool = False
    net: Net | None = None
    """Its own, where its attributes give the number of copies of an activity."""
    cells: Mapping[str, str] = field(default_factory=dict)
    """Its row as the user wrote it, by the titles of `Problem.columns`."""
    source: Source = NOWHERE
    assumptions: Mapping[str, Sequence[Assumption]] = field(default_factory=dict)
    """By activity. They are only said if the case may carry that out."""
    time_limits: Mapping[str, int] = field(default_factory=dict)
    """By activity, when a timer interrupts it. Only facts state these, as they have no boundary events."""

    def attribute(self, name: str) -> str | None:
        return self._attributes_by_key.get(attribute_key(name))

    @cached_property
    def is_exact(self) -> bool:
        """Whether its own durations hold in a simulation too, and are no means to draw around."""
        return fold(self.attribute(VARIES) or "") in ("no", "false")

    @cached_property
    def _attributes_by_key(self) -> dict[str, str]:
        return {attribute_key(name): value for name, value in self.attributes.items()}


@dataclass(frozen=True)
class CaseColumn:
    """How a column of the table of cases was read."""

    title: str
    kind: ColumnKind
    uses: tuple[str, ...] = ()
    """Phrases such as `the duration of "Turn"`, for each thing that an activity's, gateway's or attribute's
    column decides."""
    source: Source = NOWHERE
    attribute: str = ""
    """The name of its attribute, which is `Amount` for the title `Amount (EUR)`."""
