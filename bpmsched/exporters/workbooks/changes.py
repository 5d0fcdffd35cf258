"""The sheet that a replanning adds."""

from collections.abc import Sequence

from bpmsched.exporters.changes.telling import CHANGE_TITLES, ChangeList
from bpmsched.exporters.workbooks.book import Book


def add_changes(book: Book, lists: Sequence[ChangeList]) -> None:
    rows = [(own.name, *row) for own in lists for row in own.rows]
    book.table("Changes", ("Resource", *CHANGE_TITLES), rows, most_width=70)
