"""Resolves a declared rule by the kinds of its fields."""

from collections.abc import Callable, Mapping
from typing import Any

from bpmsched.importers.assembly.staff import Staff
from bpmsched.importers.assembly.units import Units
from bpmsched.importers.draft import Statement
from bpmsched.model.declared import declared_rules
from bpmsched.model.declaring import Kind, Rule, declared_fields
from bpmsched.model.messages import InputError, Source

Finder = Callable[[str, Source], object]


def resolve_rule(
    statement: Statement, staff: Staff, units: Units, finders: Mapping[Kind, Finder] | None = None
) -> Rule:
    """`finders` look up what belongs to a process."""
    subject = f"the {statement.tag} at {statement.source}"
    resolvers: dict[Kind, Callable[[Any, Source], object]] = {
        Kind.SET: staff.find,
        Kind.LENGTH: lambda span, source: units.length(span, subject, source),
        Kind.LEAST: lambda span, source: units.length(span, subject, source),
        Kind.MOST: lambda span, source: units.signed_moment(span, subject, source, closes=False, up=False),
        Kind.RATE: lambda span, source: units.exact(span, subject, source),
        Kind.OPENING: lambda moment, source: max(0, units.moment(moment, subject, source, up=False)),
        Kind.CLOSING: lambda moment, source: max(0, units.moment(moment, subject, source, closes=True)),
        **(finders or {}),
    }
    values = {}
    for field in declared_fields(statement.rule):
        if (value := statement.get(field.key)) is not None:
            resolve = resolvers.get(field.kind)
            values[field.name] = resolve(value, statement.source.of(field.key)) if resolve else value
    make: Any = statement.rule
    rule: Rule = make(**values, source=statement.source)
    if fault := rule.fault():
        raise InputError(statement.source.says(fault))
    return rule


def by_field(rules: tuple[Rule, ...]) -> dict[str, Any]:
    """The rules under the names of the fields of the problem or process that keep them."""
    kept: dict[str, list[Rule]] = {}
    # A workbook has a sheet for each kind, and should mean the very same as the XML.
    kinds = [kind for kind, _ in declared_rules()]
    for rule in sorted(rules, key=lambda rule: kinds.index(type(rule))):
        kept.setdefault(rule.DECLARATION.kept_in if rule.DECLARATION else "rules", []).append(rule)
    return {name: tuple(own) for name, own in kept.items()}
