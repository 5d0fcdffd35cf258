"""A short name for what a problem means, so that a stored proof is not taken for that of another."""

from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from hashlib import sha256

from bpmsched.model.grouping import Batch, Changeover
from bpmsched.model.problem import Problem

# Where and how things were written, and the earlier plan, of which a stored one keeps only the past.
_INCIDENTAL = {
    "source",
    "origin",
    "timer_origins",
    "name",
    "label",
    "documents",
    "assumptions",
    "Problem.options",
    "earlier",
    "earlier_plan",
    "reviewing",
    "progress",
    "frozen_until",
    "cells",
    "columns",
    "beside_others",
    "guarded",
    "decided",
    "thrown",
    "pools",
    "writes",
    "process_of_data",
    "timed_by_plan",
    "any_run",
    "reserved",
    "distribution",
    "timer_distributions",
    "arrivals",
    "stated_releases",
    "is_relative",
}
# How many fields each type had when digests were first stored. A later field counts only where it is used,
# so that those digests stay right.
_FIRST_FIELDS = {
    "Activity": 11,
    "Binding": 4,
    "Bound": 6,
    "Branch": 8,
    "Break": 4,
    "Calendar": 4,
    "Clock": 3,
    "Due": 3,
    "DurationOverride": 4,
    "Need": 5,
    "Net": 9,
    "OwnRules": 4,
    "Pair": 4,
    "Place": 3,
    "Problem": 15,
    "Process": 13,
    "Resource": 7,
    "ResourceSet": 2,
    "Separation": 4,
    "Stock": 5,
    "StockChange": 3,
    "Take": 3,
    "Transition": 15,
}
_PLAIN = {str, int, bool, type(None)}


def digest_of(problem: Problem) -> str:
    meant = _meaning(problem), problem.options.branches, problem.clock and problem.clock.origin
    # Conditions only bear on named cases.
    guarded = [_meaning(process.net.guarded) for process in problem.processes if process.named_cases]
    # Where work has no other family, its name counts.
    has_families = any(isinstance(rule, Changeover | Batch) for rule in problem.rules)
    processes = problem.processes if has_families else ()
    names = [activity.name for process in processes for activity in process.activities.values()]
    return sha256(ascii((*meant, *guarded, *names)).encode()).hexdigest()[:16]


def _meaning(value: object) -> object:
    kind: type = type(value)
    if kind in _PLAIN:
        return value
    if isinstance(value, tuple):
        return [item if type(item) in _PLAIN else _meaning(item) for item in value]
    if is_dataclass(kind):
        first, later = _meant_fields(kind)
        meant = [_meaning(getattr(value, name)) for name in first]
        for name, default in later:
            if (item := getattr(value, name)) != default:
                meant.append((name, _meaning(item)))
        return meant
    if isinstance(value, Mapping):
        return [(key, _meaning(item)) for key, item in value.items()]
    return sorted(value) if isinstance(value, frozenset | set) else value


@cache
def _meant_fields(kind: type) -> tuple[list[str], list[tuple[str, object]]]:
    """The names of the first fields, and those of the later ones with their defaults."""
    first: list[str] = []
    later: list[tuple[str, object]] = []
    for number, each in enumerate(fields(kind)):
        if each.name in _INCIDENTAL or f"{kind.__name__}.{each.name}" in _INCIDENTAL:
            continue
        if number < _FIRST_FIELDS.get(kind.__name__, 0):
            first.append(each.name)
        else:
            later.append(
                (each.name, each.default if each.default_factory is MISSING else each.default_factory())
            )
    return first, later
