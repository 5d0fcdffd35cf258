"""How a plan differs from the one that it replaces. Cases go by name, since their rows may be sorted anew."""

from dataclasses import dataclass
from typing import Literal

RECORD_SHEET = "Record of changes"
"""The hidden sheet of a plan's workbook that holds them as JSON, in pieces that each follow a bar."""


@dataclass(frozen=True)
class Slot:
    """When an activity is done, by whom, and in which way."""

    start: int
    end: int
    resources: tuple[str, ...]
    option: str = ""

    def has_other_option(self, other: "Slot") -> bool:
        """A plan from before the activity had options names none, which is no change."""
        return bool(self.option and other.option) and self.option != other.option


@dataclass(frozen=True)
class ActivityChange:
    process: str
    case: str
    activity: str
    name: str
    occurrence: int
    before: Slot | None
    """None if it is new."""
    after: Slot | None
    """None if it is dropped."""

    @property
    def kind(self) -> Literal["new", "moved", "reassigned", "switched", "dropped"]:
        if self.before is None:
            return "new"
        if self.after is None:
            return "dropped"
        if self.before.has_other_option(self.after):
            return "switched"
        return "moved" if set(self.before.resources) == set(self.after.resources) else "reassigned"


@dataclass(frozen=True)
class CaseChange:
    """A case that has become late, or is on time again."""

    process: str
    case: str
    late_before: int | None
    """None if the case is new."""
    late: int


@dataclass(frozen=True)
class Withdrawal:
    """A calendar event that was taken from somebody, in this replanning or an earlier one."""

    uid: str
    summary: str
    start: int
    end: int
    resources: tuple[str, ...]
    """Those who have lost it."""


@dataclass(frozen=True)
class Changes:
    activities: tuple[ActivityChange, ...] = ()
    """In order of time."""
    cases: tuple[CaseChange, ...] = ()
    withdrawn: tuple[Withdrawal, ...] = ()
