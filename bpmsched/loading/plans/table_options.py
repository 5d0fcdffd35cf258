"""The options that a plan's table has recorded, in its sheet Summary or in columns of their own."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from bpmsched.importers.tables import Record, Sheet, heading
from bpmsched.model.cells import items_of, unguarded
from bpmsched.model.options import Options
from bpmsched.model.values import parse_number


def recorded_options(sheets: list[Sheet], records: list[Record]) -> Options:
    found = {
        heading(cells[0]).removeprefix("option "): items_of(cells[1])
        for sheet in sheets
        if sheet.name == "Summary"
        for _, cells in sheet.rows
        # The row of a late case has more cells, whatever its name.
        if len(cells) > 1 and not any(cells[3:6]) and heading(cells[0]).startswith("option ")
    }
    in_rows: dict[str, list[str]] = {}
    for item in items_of(_common(records, "planned_with")):
        name, _, value = item.partition("=")
        in_rows.setdefault(heading(name), []).append(value.strip())
    options = _options(in_rows | found)
    return replace(options, now=_common(records, "now") or options.now)


def _common(records: Iterable[Record], key: str) -> str:
    """Every row repeats it, so that it outlives sorting and deleting. New rows may leave it empty."""
    first = ""
    for record in records:
        text = unguarded(record[key])
        if (number := parse_number(text)) is not None and number.denominator == 1:
            text = str(number)
        if text and text != (first := first or text):
            raise record.fault(
                key, f'{key} "{text[:40]}" differs from "{first[:40]}" above. Write the same in every row.'
            )
    return first


def _options(found: Mapping[str, list[str]]) -> Options:
    def one(name: str) -> str | None:
        return ";".join(found.get(name, ())) or None

    instances = parse_number(one("instances") or "")
    return Options(
        instances=None if instances is None else int(instances),
        minimize=tuple(found.get("minimize", ())),
        branches=one("branches"),
        take=tuple(found.get("take", ())),
        goal=tuple(found.get("goal", ())),
        rules=one("rules"),
        now=one("now"),
        start=one("start"),
    )
