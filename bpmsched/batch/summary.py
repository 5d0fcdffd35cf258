"""The summary of a batch, as CSV, as a workbook and as a page. Each is written row by row."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from urllib.parse import quote

from bpmsched.batch.finding import as_bytes
from bpmsched.batch.jobs import Row
from bpmsched.batch.ledger import Ledger
from bpmsched.exporters.csv_file import csv_chunks
from bpmsched.exporters.files import write_atomically
from bpmsched.exporters.pages import page_chunks
from bpmsched.exporters.workbooks.book import Book

FILES = _CSV, _WORKBOOK, INDEX = "summary.csv", "summary.xlsx", "index.html"

_HEADER = [field.name for field in fields(Row)]


def write_summary(
    ledger: Ledger, out: Path, title: str, statuses: Counter[str], semicolons: bool, passed_over: list[str]
) -> None:
    def cells() -> Iterator[list[object]]:
        return (list(vars(row).values()) for row, _ in ledger.results())

    write_atomically(out / _CSV, csv_chunks(_HEADER, cells(), semicolons))
    book = Book(streaming=True)
    book.table("Summary", _HEADER, cells(), {"cost": {"num_format": "#,##0.00"}})
    write_atomically(out / _WORKBOOK, book.saved())
    # What needs attention comes first.
    rows = (
        (row, {Path(name).suffix[1:]: quote(as_bytes(name)) for name in outputs})
        for needs_attention in (True, False)
        for row, outputs in ledger.results()
        if row.needs_attention == needs_attention
    )
    page = page_chunks(
        Path(__file__).with_name("templates") / "index.html",
        title=title,
        header=_HEADER,
        rows=rows,
        statuses=statuses,
        passed_over=passed_over,
    )
    write_atomically(out / INDEX, page)
