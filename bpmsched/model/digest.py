"""A short name for what a problem means, so that a stored proof is not taken for that of another."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from hashlib import sha256

from bpmsched.model.problem import Problem

# Where and how things were written, and the earlier plan, of which a stored one keeps only the past.
_INCIDENTAL = {
    "source",
    "origin",
    "name",
    "label",
    "documents",
    "assumptions",
    "options",
    "earlier",
    "started",
    "reviewing",
}


def digest_of(problem: Problem) -> str:
    meant = _meaning(problem), problem.options.branches, problem.clock and problem.clock.origin
    return sha256(ascii(meant).encode()).hexdigest()[:16]


def _meaning(value: object) -> object:
    if isinstance(value, str | int | None):
        return value
    if isinstance(value, tuple):
        return [_meaning(item) for item in value]
    if isinstance(value, Mapping):
        return [(key, _meaning(item)) for key, item in value.items()]
    if is_dataclass(value):
        return [_meaning(getattr(value, each.name)) for each in fields(value) if each.name not in _INCIDENTAL]
    return sorted(value) if isinstance(value, frozenset | set) else value
