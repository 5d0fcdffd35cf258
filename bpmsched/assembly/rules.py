"""Resolves a declared rule by the kinds of its fields."""

from collections.abc import Callable, Mapping
from typing import Any

from bpmsched.assembly.staff import Staff
from bpmsched.assembly.units import Units
from bpmsched.importers.draft import Span, Statement
from bpmsched.model.declared import declared_rules
from bpmsched.model.declaring import Kind, Rule, declaration_of, declared_fields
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
        Kind.LIMIT: lambda span, source: units.limit(span, subject, source),
        Kind.LEAST: lambda span, source: units.length(span, subject, source),
        Kind.MOST: lambda span, source: units.signed_moment(span, subject, source, closes=False, up=False),
        Kind.RATE: lambda span, source: units.exact(span, subject, source),
        Kind.OPENING: lambda moment, source: max(0, units.moment(moment, subject, source, up=False)),
        Kind.CLOSING: lambda moment, source: max(0, units.moment(moment, subject, source, closes=True)),
        **(finders or {}),
    }
    return _resolved(statement, resolvers)


def _resolved(statement: Statement, resolvers: Mapping[Kind, Callable[[Any, Source], object]]) -> Rule:
    make: Any = statement.rule
    values: dict[str, object] = {}
    for field in declared_fields(make):
        if (value := statement.get(field.key)) is None:
            continue
        resolve, source = resolvers.get(field.kind), statement.source.of(field.key)
        values[field.name] = resolve(value, source) if resolve else value
        if field.is_positive and not values[field.name]:
            is_rounded = isinstance(value, Span) and value.amount
            cause = "is less than one unit. Use a finer unit" if is_rounded else "is 0. Write more than 0"
            raise InputError(source.says(f"{field.key} of this {statement.tag} {cause}, or remove the rule."))
    if part := declaration_of(make).part:
        values[declaration_of(part).kept_in] = tuple(
            _resolved(each, resolvers) for each in statement.children
        )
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
        kept.setdefault(declaration_of(type(rule)).kept_in, []).append(rule)
    return {name: tuple(own) for name, own in kept.items()}
