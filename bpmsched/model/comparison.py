"""Plans side by side, as far as they tell without their models."""

import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from bpmsched.model.changes import Changes
from bpmsched.model.clock import Clock
from bpmsched.model.plan import Entry, Plan, PlannedCase, Status

FIGURE_SHEET = "Record of figures"
"""The hidden sheet of a plan's workbook with its objectives and cases, stored as its changes are."""


@dataclass(frozen=True)
class LonePlan:
    """It has no objectives or cases where its file has none, or an edit has outdated them."""

    name: str
    plan: Plan
    knows_changeovers: bool = True
    knows_start: bool = True
    """If not, time 0 of its clock is only a moment to count from."""
    knows_status: bool = True
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True)
class ComparedPlan:
    """None stands for what the plan cannot tell."""

    name: str
    status: Status | None
    clock: Clock | None
    """All plans that have dates count on the same one."""
    figures: Mapping[str, float | None]
    """The objectives, without weights unless their name says so, and counts. All plans have the same."""
    minimised: tuple[str, ...]
    """Names of figures, the most important first."""
    cases: tuple[PlannedCase, ...] | None
    """Without those that are cancelled."""
    load: Mapping[str, int] | None
    """How long each resource is busy or held."""
    changes: Changes | None
    """Against the first plan, if the two can be matched."""


@dataclass(frozen=True)
class Comparison:
    plans: tuple[ComparedPlan, ...]
    remarks: tuple[str, ...]
    """On what is unknown, converted or not alike."""


def last_ends(entries: Iterable[Entry]) -> dict[tuple[str, str], int]:
    """When the work of each case ends. A timer can make the case end later."""
    return {entry.case_key: entry.end for entry in sorted(entries, key=lambda entry: entry.end)}


def fingerprint(entries: Iterable[Entry]) -> int:
    """It changes with an edit of who does what and when, but not with the order of the rows."""
    rows = sorted((*e.case_key, e.activity, e.start, e.end, sorted(e.resources), e.option) for e in entries)
    return zlib.crc32(ascii(rows).encode())
