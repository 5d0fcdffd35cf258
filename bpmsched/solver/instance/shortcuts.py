"""Decides which shortcuts may be taken. Each is sound only for the rules that somebody has shown it to be.

So the tables here list what is allowed. A new field of the model or a new objective is in none of them, and
a problem that uses it is solved without shortcuts: more slowly, but with true proofs.
"""

from collections.abc import Iterable, Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from functools import cache
from typing import Any, Literal

from bpmsched.model.cases import Unfolding
from bpmsched.model.problem import Problem

Shortcut = Literal["bounds", "horizon", "pools", "steps", "twins"]
"""Computed bounds; the horizon; counting equal resources; a coarser unit of time; ordering equal cases."""

_ALL: frozenset[Shortcut] = frozenset(("bounds", "horizon", "pools", "steps", "twins"))

# These only name and describe, or have gone into the nets of the cases. Nothing inside them is looked at.
_NO_RULES = {
    *("id", "name", "source", "origin", "roles", "attributes", "assumptions", "documents"),
    *("reviewing", "net", "timers", "takes", "repeats", "probabilities", "clock", "process"),
    *("calendar_timers", "timer_origins", "planned", "progress", "earlier_plan", "random_walk"),
    *("distribution", "timer_distributions", "arrivals", "stated_releases", "is_relative"),
    *("pools", "timed_by_plan", "any_run", "reserved", "columns", "cells", "branches", "time_limits"),
    # These are the activities of the process with other values, in fields that are allowed below.
    "tailored",
}

_SOUND_FOR_ALL = {
    "Problem": "processes resources stocks breaks separations bindings objectives now frozen_until rules",
    "Process": "activities instances bounds releases dues named_cases rules",
    "NamedCase": "weight durations pausing cancelled",
    "Per": "activity attribute time",
    "Lag": "first second at_least at_most from_edge to_edge",
    "Case": "instance release",
    "Activity": "duration needs stock_changes overrides aggregate pausable cost options",
    "Option": "duration needs stock_changes cost",
    "Resource": "cost calendars",
    "Calendar": "shifts off",
    "Stock": "amount",
    "ResourceSet": "members",
    "Break": "set start end",
    "Need": "set count until works match",
    "StockChange": "set amount",
    "DurationOverride": "set duration personal",
    "Bound": "edge kind time activity instance",
    "Separation": "activities set across_cases",
    "Binding": "activities set across_cases",
    "Changeover": "set by time pairs",
    "Pair": "before after time",
    "Batch": "set size by",
    "Due": "time weight instance",
    "objective": "makespan completion tardiness flowtime late wip cost changes",
}

_SOUND_FOR_SOME: dict[tuple[str, str], frozenset[Shortcut]] = {
    ("Problem", "earlier"): _ALL - {"pools", "twins"},
    ("Case", "resumed"): _ALL - {"pools", "twins"},
    ("Problem", "own_rules"): frozenset(("bounds", "horizon")),
    **{("Rest", name): _ALL - {"steps"} for name in ("set", "length", "opens", "closes", "at_once")},
    **{("Cap", name): _ALL - {"steps"} for name in ("set", "work", "per")},
    ("objective", "balance"): _ALL - {"pools"},
    ("objective", "resources"): _ALL - {"pools"},
}


def sound_shortcuts(problem: Problem, unfolding: Unfolding) -> frozenset[Shortcut]:
    own = problem.own_rules.objectives if problem.own_rules else {}
    used = {("objective", name) for name in problem.objectives if name not in own}
    _note_fields([problem], used)
    _note_fields(unfolding.cases, used)
    sound = _ALL
    for kind, name in used:
        if name not in _SOUND_FOR_ALL.get(kind, "").split():
            sound &= _SOUND_FOR_SOME.get((kind, name), frozenset())
    return sound


def _note_fields(records: Iterable[Any], used: set[tuple[str, str]]) -> None:
    """Adds each field that does not have its default, at any depth."""
    for record in records:
        if not is_dataclass(record):
            return
        record_type: type = type(record)
        kind = record_type.__name__
        for name, default in _rule_fields(record_type):
            if (value := getattr(record, name)) == default:
                continue
            used.add((kind, name))
            if isinstance(value, int | str) or (kind, name) in _SOUND_FOR_SOME:
                continue
            if isinstance(value, Mapping):
                value = tuple(value.values())
            _note_fields(value if isinstance(value, tuple | list) else [value], used)


@cache
def _rule_fields(kind: type) -> list[tuple[str, object]]:
    def default(field: Field[Any]) -> object:
        return field.default if field.default_factory is MISSING else field.default_factory()

    skipped = _NO_RULES | {"options"} if kind is Problem else _NO_RULES
    return [(field.name, default(field)) for field in fields(kind) if field.name not in skipped]
