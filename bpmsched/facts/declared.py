"""Reads the facts of the rules that declare themselves."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from bpmsched.facts.rows import Rows, arity_of
from bpmsched.importers.dates import parse_time_of_day
from bpmsched.importers.draft import Span, Statement
from bpmsched.model.declared import declared_rules
from bpmsched.model.declaring import (
    NUMBERS,
    SIGNED,
    TIMES,
    Field,
    Kind,
    Rule,
    declaration_of,
    declared_fields,
)


def declared_statements(rows: Rows) -> Iterator[tuple[str | None, Statement]]:
    """Each with its process, unless it is about all."""
    for rule, declaration in declared_rules():
        parts: dict[str, list[Statement]] = defaultdict(list)
        if declaration.part:
            for row in _rows_of(rows, declaration.part):
                parts[row[0]].append(_statement(rows, declaration.part, row))
        for row in _rows_of(rows, rule):
            statement = _statement(rows, rule, row)
            statement.children = parts.pop(row[0], [])
            yield None if declaration.inside == "resources" else row[0], statement
        if parts:
            fault = f"there are parts of the {declaration.tag} {next(iter(parts))}, which is not stated."
            raise rows.error(f"{fault} Add its {declaration.predicate} fact.")


def _rows_of(rows: Rows, rule: type[Rule]) -> list[tuple[str, ...]]:
    return rows(declaration_of(rule).predicate, arity_of(rule))


def _statement(rows: Rows, rule: type[Rule], row: Sequence[str]) -> Statement:
    fields = declared_fields(rule)
    values = {
        field.key: _value(rows, field, text)
        for field, text in zip(fields, row[-len(fields) :], strict=True)
        if text or field.required
    }
    return Statement(declaration_of(rule).tag, values, rows.source, rule=rule)


def _value(rows: Rows, field: Field, text: str) -> object:
    if field.kind in TIMES:
        return Span(rows.fraction(text, signed=field.kind in SIGNED))
    if field.kind in (Kind.COUNT, Kind.CASE_NUMBER):
        return int(rows.fraction(text))
    if field.kind == Kind.TIME_OF_DAY:
        if (seconds := parse_time_of_day(text)) is None:
            raise rows.error(f'"{text}" is no time of day. Write it as "09:00".')
        return seconds
    if field.kind in NUMBERS:
        return rows.fraction(text, signed=field.kind == Kind.NUMBER)
    return rows.keyword(text, field.choices) if field.choices else text
