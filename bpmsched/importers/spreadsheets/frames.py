"""Makes a sheet of a pandas DataFrame, of dicts, or of a dict of lists."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from numbers import Integral, Number, Real
from typing import Any

from bpmsched.importers.tables import Sheet, number_text
from bpmsched.model.messages import InputError, Source

_Columns = list[tuple[object, list[Any]]]
_WANTED = "Pass a file name, a DataFrame, or a list with a dict for each row."


@dataclass(frozen=True)
class Frame(Sheet):
    """Its header is row 0, so that the rows count from 1."""

    def cell(self, number: int, column: int) -> Source:
        return Source(self.file, number, f"row {number}")


def frame_of(data: object, name: str, has_days: bool = True) -> Frame:
    """`name` stands in messages where a file's would. If it `has_days`, a column of midnights holds days."""
    # Whoever passes a DataFrame has imported pandas.
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(data, pandas.DataFrame):
        columns = _columns_of_frame(data, has_days)
    elif isinstance(data, Mapping):
        columns = _columns_of_lists(data, name)
    elif isinstance(data, Iterable) and not isinstance(data, bytes):
        columns = _columns_of_dicts(list(data), name)
    else:
        raise InputError(f"{name}: a {type(data).__name__} cannot be read. {_WANTED}")
    texts = [[str(title), *map(cell_text, values)] for title, values in columns]
    rows = enumerate(map(list, zip(*texts, strict=True)))
    filled = [(number, cells) for number, cells in rows if any(map(str.strip, cells))]
    decimals = {cell_text(value) for _, values in columns for value in values if isinstance(value, Number)}
    return Frame(name, None, filled, decimals=decimals)


def _columns_of_frame(frame: Any, has_days: bool) -> _Columns:
    levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
    series = [(level, frame.index.get_level_values(level)) for level in levels]
    columns: _Columns = []
    for title, column in [*series, *frame.items()]:
        values = [None if missing else value for value, missing in zip(column, column.isna(), strict=True)]
        # pandas has no type for a day, and gives it as midnight.
        if has_days and all(
            isinstance(value, datetime) and value.time() == time() for value in values if value is not None
        ):
            values = [value and value.date() for value in values]
        columns.append((title, values))
    return columns


def _columns_of_lists(lists: Mapping[object, Any], name: str) -> _Columns:
    columns: _Columns = []
    for title, values in lists.items():
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise InputError(f'{name}: the column "{title}" is no list. {_WANTED}')
        columns.append((title, list(values)))
    if len({len(values) for _, values in columns}) > 1:
        raise InputError(f"{name}: the columns differ in length. Fill the gaps with None.")
    return columns


def _columns_of_dicts(rows: list[Any], name: str) -> _Columns:
    for number, row in enumerate(rows, 1):
        if not isinstance(row, Mapping):
            raise InputError(f"{name}:row {number}: a {type(row).__name__} is no row. {_WANTED}")
    titles = dict.fromkeys(title for row in rows for title in row)
    return [(title, [row.get(title) for row in rows]) for title in titles]


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if value is None or str(value) in ("nan", "NaN", "NaT", "<NA>"):
        return ""
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{number_text(value.total_seconds())} s" if seconds else f"{minutes:.0f} min"
    if isinstance(value, Real) and not isinstance(value, Integral):
        # The text of a float32 has only the digits that it really holds.
        return number_text(float(str(value)) if hasattr(value, "dtype") else float(value))
    if isinstance(value, list | tuple):
        return "; ".join(map(cell_text, value))
    if isinstance(value, set | frozenset):
        return "; ".join(sorted(map(cell_text, value)))
    return str(value)
