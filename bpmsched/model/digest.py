"""A short name for what a problem means, so that a stored proof is not taken for that of another."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache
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
_PLAIN = {str, int, bool, type(None)}


def digest_of(problem: Problem) -> str:
    meant = _meaning(problem), problem.options.branches, problem.clock and problem.clock.origin
    return sha256(ascii(meant).encode()).hexdigest()[:16]


def _meaning(value: object) -> object:
    kind: type = type(value)
    if kind in _PLAIN:
        return value
    if isinstance(value, tuple):
        return [item if type(item) in _PLAIN else _meaning(item) for item in value]
    if (names := _meant_fields(kind)) is not None:
        return [_meaning(getattr(value, name)) for name in names]
    if isinstance(value, Mapping):
        return [(key, _meaning(item)) for key, item in value.items()]
    return sorted(value) if isinstance(value, frozenset | set) else value


@cache
def _meant_fields(kind: type) -> list[str] | None:
    return (
        [each.name for each in fields(kind) if each.name not in _INCIDENTAL] if is_dataclass(kind) else None
    )
