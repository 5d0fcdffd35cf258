"""A workbook of tables with one look, in which text is never a formula or a link."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import chain, count, islice
from typing import Any

from rich.cells import cell_len
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from bpmsched.exporters.files import BeyondFormatError
from bpmsched.model.names import tidy, xml_text

Worksheet = Any

HEADER = {"bold": True, "bg_color": "#1f3b57", "font_color": "#ffffff"}

MOST_ROWS = 1_048_576
_MOST_COLUMNS = 16_384
_MOST_LETTERS = 32_767
_CUT = " [cut off here, since a cell holds no more]"
_LONGEST_SHEET_NAME = 31
_DAY_ZERO = datetime(1899, 12, 30).toordinal()
_ROWS_THAT_SET_WIDTHS = 300


class Book:
    def __init__(self, streaming: bool = False) -> None:
        """A streaming book keeps its rows in a temporary file, and takes them only in order."""
        self._data = io.BytesIO()
        self._book = Workbook(
            self._data, {"constant_memory" if streaming else "in_memory": True, "remove_timezone": True}
        )
        # With a fixed date, the same content gives the same bytes.
        self._book.set_properties({"created": datetime(2000, 1, 1)})
        self._styles: dict[tuple[tuple[str, object], ...], object] = {}

    def style(self, **properties: object) -> object:
        if (key := tuple(properties.items())) not in self._styles:
            self._styles[key] = self._book.add_format(properties)
        return self._styles[key]

    def sheet(self, name: str) -> Worksheet:
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        return sheet

    def free_sheet_name(self, text: str) -> str:
        """The nearest name that Excel allows and no sheet has. Excel keeps `History` for itself."""
        taken = {"history", *(name.casefold() for name in self._book.sheetnames)}
        plain = tidy(re.sub(r"[][:*?/\\]", " ", xml_text(text)))
        names = (_shortened(plain, f" ({nth})" if nth > 1 else "") for nth in count(1))
        return next(name for name in names if name.casefold() not in taken)

    def table(
        self,
        name: str,
        header: Sequence[str],
        rows: Iterable[Sequence[object]],
        styles: Mapping[str, Mapping[str, object]] | None = None,
        least_width: int = 8,
        most_width: int = 50,
        is_read_back: bool = False,
    ) -> Worksheet:
        """`styles` go by the title of a column. In a table that is read back, no text may be cut off."""
        sheet, rest = self.sheet(name), iter(rows)
        first, formats, number = list(islice(rest, _ROWS_THAT_SET_WIDTHS)), [], 0
        for column, title in enumerate(header):
            self.write(sheet, 0, column, title, self.style(**HEADER))
            own = (styles or {}).get(title, {})
            width = max(least_width, len(title) + 4, *(_width(row[column]) for row in first))
            formats.append(self.style(**own) if own else None)
            sheet.set_column(
                column, column, min(width, 120 if own.get("text_wrap") else most_width), formats[-1]
            )
        for number, row in enumerate(chain(first, rest), 1):
            for column, value in enumerate(row):
                if is_read_back and isinstance(value, str) and _is_too_long(value):
                    raise BeyondFormatError(
                        f'the column "{header[column]}" in row {number + 1} of the sheet {name} passes the '
                        f"{_MOST_LETTERS:,} characters of a cell. Choose another format."
                    )
                self.write(sheet, number, column, value, formats[column])
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, number, len(header) - 1)
        return sheet

    def write(self, sheet: Worksheet, row: int, column: int, value: object, style: object = None) -> None:
        if row >= MOST_ROWS or column >= _MOST_COLUMNS:
            limit = f"{MOST_ROWS:,} rows" if row >= MOST_ROWS else f"{_MOST_COLUMNS:,} columns"
            raise BeyondFormatError(
                f"the sheet {sheet.name} passes the {limit} of Excel. Choose another format."
            )
        if isinstance(value, datetime):
            pattern = "yyyy-mm-dd hh:mm" + ":ss" * bool(value.second)
            sheet.write_number(row, column, _serial(value), style or self.style(num_format=pattern))
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value, style)
        elif isinstance(value, int | float):
            sheet.write_number(row, column, value, style)
        elif value:
            text = xml_text(value)
            if _is_too_long(text):
                text = _first_letters(text, _MOST_LETTERS - len(_CUT)) + _CUT
            if text.startswith("<r>") and text.endswith("</r>"):
                # XlsxWriter would copy such a string into the file as markup.
                sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
            else:
                sheet.write_string(row, column, text, style)
        elif style:
            sheet.write_blank(row, column, None, style)

    def saved(self) -> bytes:
        try:
            self._book.close()
        except FileCreateError as error:
            raise error.args[0] from None
        return self._data.getvalue()


def _first_letters(text: str, most: int) -> str:
    """Excel counts them in UTF-16."""
    return text.encode("utf-16-le", "replace")[: 2 * most].decode("utf-16-le", "ignore")


def _is_too_long(text: str) -> bool:
    return 2 * len(text) > _MOST_LETTERS and len(text.encode("utf-16-le", "replace")) > 2 * _MOST_LETTERS


def _shortened(name: str, suffix: str) -> str:
    # Excel allows no apostrophe at either end.
    return (_first_letters(name, _LONGEST_SHEET_NAME - len(suffix)).strip("' ") or "Sheet") + suffix


def _serial(moment: datetime) -> float:
    """A local date as Excel stores it. XlsxWriter's own conversion is slow."""
    seconds = 3600 * moment.hour + 60 * moment.minute + moment.second
    return moment.toordinal() - _DAY_ZERO + seconds / 86400


def _width(value: object) -> int:
    return 20 if isinstance(value, datetime) else 12 if isinstance(value, float) else cell_len(str(value)) + 2
