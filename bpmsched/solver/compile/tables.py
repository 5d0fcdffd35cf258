"""Columns of whole numbers under the names that `core/model.py` explains."""

from array import array
from collections.abc import Iterable, Sequence, Sized
from itertools import accumulate, chain

NONE = -1


class Tables(dict[str, "array[int]"]):
    def put(self, **columns: Iterable[int]) -> None:
        self.update({name: array("q", column) for name, column in columns.items()})

    def put_rows(self, name: str, rows: Sequence[Sequence[int]]) -> None:
        """A row for each owner, as the columns `name` and `first_name`."""
        self.put(**{name: chain.from_iterable(rows), f"first_{name}": offsets(rows)})

    def put_records(self, names: Sequence[str], records: Sequence[Sequence[int]]) -> None:
        """A column for each field."""
        self.put(**{name: [record[field] for record in records] for field, name in enumerate(names)})


def offsets(rows: Iterable[Sized]) -> list[int]:
    return [0, *accumulate(map(len, rows))]
