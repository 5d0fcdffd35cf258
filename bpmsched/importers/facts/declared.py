"""Reads the facts of the rules that declare themselves."""

from collections.abc import Iterator

from bpmsched.importers.draft import Span, Statement
from bpmsched.importers.facts.rows import Rows
from bpmsched.model.declared import declared_rules
from bpmsched.model.declaring import NUMBERS, SIGNED, TIMES, Field, Kind, declared_fields


def declared_statements(rows: Rows) -> Iterator[tuple[str | None, Statement]]:
    """Each with its process, unless it is about all."""
    for rule, declaration in declared_rules():
        fields, has_process = declared_fields(rule), declaration.inside != "resources"
        for row in rows(declaration.predicate, len(fields) + has_process):
            values = {
                field.key: _value(rows, field, text)
                for field, text in zip(fields, row[has_process:], strict=True)
                if text or field.required
            }
            yield row[0] if has_process else None, Statement(declaration.tag, values, rows.source, rule=rule)


def _value(rows: Rows, field: Field, text: str) -> object:
    if field.kind in TIMES:
        return Span(rows.fraction(text, signed=field.kind in SIGNED))
    if field.kind in (Kind.COUNT, Kind.CASE_NUMBER):
        return int(rows.fraction(text))
    if field.kind in NUMBERS:
        return rows.fraction(text, signed=field.kind == Kind.NUMBER)
    return rows.keyword(text, field.choices) if field.choices else text
