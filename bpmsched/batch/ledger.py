"""The bookkeeping of an output folder, in SQLite: it survives a kill, and keeps the lists out of memory."""

import json
import sqlite3
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from bpmsched.batch.finding import COMPANION, LEDGER, Found, as_bytes, as_name
from bpmsched.batch.jobs import Row
from bpmsched.model.messages import InputError
from bpmsched.version import __version__

_FORMAT = 1
# Names are bytes, since a file's name need not be valid Unicode.
_SCHEMA = f"""
    PRAGMA locking_mode = EXCLUSIVE;
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    CREATE TABLE IF NOT EXISTS examined (name BLOB PRIMARY KEY, stamp TEXT, found TEXT) WITHOUT ROWID;
    CREATE TABLE IF NOT EXISTS done (name BLOB PRIMARY KEY, record TEXT) WITHOUT ROWID;
    PRAGMA user_version = {_FORMAT};
    CREATE TEMP TABLE present (
        name BLOB PRIMARY KEY, stem BLOB, found TEXT, is_model INT, selected INT, due INT
    ) WITHOUT ROWID;
    CREATE INDEX temp.by_stem ON present (stem);
    CREATE TEMP TABLE processes (process TEXT, name BLOB);
    CREATE INDEX temp.by_process ON processes (process);
"""
_PAGE = 500


@dataclass(frozen=True)
class Record:
    """What became of a model."""

    row: Row
    fingerprint: str
    outputs: tuple[str, ...]
    """The files that hold its plan."""
    repository: str
    mishap: bool = False


@contextmanager
def open_ledger(out: Path) -> Iterator["Ledger"]:
    """One run at a time has it."""
    path = out / LEDGER
    try:
        out.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_suffix(".lock"), timeout=0), closing(_connect(path)) as database:
            yield Ledger(database)
    except Timeout:
        raise InputError(
            f"{out}: another batch is writing there. Wait for it, or choose another --out."
        ) from None
    except (sqlite3.OperationalError, OSError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"{out}: cannot be written: {cause}. What is done is kept. Free some space or "
            "choose another folder, and run again."
        ) from None


def _connect(path: Path) -> sqlite3.Connection:
    database = sqlite3.connect(path)
    try:
        if database.execute("PRAGMA user_version").fetchone()[0] > _FORMAT:
            raise InputError(
                f"{path}: a later version of bpmsched wrote this. Upgrade, or choose another --out."
            )
        if database.execute("PRAGMA quick_check").fetchone()[0] != "ok":
            raise sqlite3.DatabaseError
        database.executescript(_SCHEMA)
    except sqlite3.OperationalError:
        raise
    except sqlite3.DatabaseError:
        # A damaged ledger only costs the work of doing everything again.
        database.close()
        for damaged in path.parent.glob(f"{path.name}*"):
            damaged.unlink()
        return _connect(path)
    return database


class Ledger:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._sql = database.execute

    def take_stock(
        self,
        files: Iterable[tuple[str, str]],
        examine: Callable[[str], Found],
        selected: Callable[[str], bool],
    ) -> dict[str, str]:
        """Examines the files whose stamp has changed. Gives those that are passed over, with the reason."""
        passed_over = {}
        with self._database:
            for name, own_stamp in files:
                key, stamp = as_bytes(name), own_stamp and f"{own_stamp} {__version__}"
                known = self._sql(
                    "SELECT found FROM examined WHERE name = ? AND stamp = ?", (key, stamp)
                ).fetchone()
                if known and "passed_over" not in json.loads(known[0]):
                    # An older ledger knows nothing of other formats, or of tables of cases.
                    known = None
                text = known[0] if known else json.dumps(vars(examine(name)))
                if stamp and not known:
                    self._sql("REPLACE INTO examined VALUES (?, ?, ?)", (key, stamp, text))
                found = _found(text)
                if found.passed_over and selected(name):
                    passed_over[name] = found.passed_over
                chosen = found.is_model and selected(name)
                self._sql(
                    "INSERT INTO present VALUES (?, ?, ?, ?, ?, 0)",
                    (key, _stem(name), text, found.is_model, chosen),
                )
                self._database.executemany(
                    "INSERT INTO processes VALUES (?, ?)", [(each, key) for each in found.defines]
                )
            self._sql("DELETE FROM examined WHERE name NOT IN (SELECT name FROM present)")
        return dict(sorted(passed_over.items()))

    def found(self, name: str) -> Found:
        return _found(self._sql("SELECT found FROM present WHERE name = ?", (as_bytes(name),)).fetchone()[0])

    def first_spelt_like(self, stems: list[str]) -> list[str]:
        """The resource files or tables with the first of these stems that any has."""
        keys = [_key(stem) for stem in stems]
        query = f"SELECT stem, name FROM present WHERE stem IN ({','.join('?' * len(keys))})"
        found = self._sql(query, keys).fetchall()
        first = min((stem for stem, _ in found), key=keys.index, default=None)
        return sorted((as_name(name) for stem, name in found if stem == first), key=len)

    def defining(self, process: str) -> list[str]:
        return [
            as_name(name) for (name,) in self._sql("SELECT name FROM processes WHERE process = ?", (process,))
        ]

    def models(self) -> Iterator[str]:
        return self._names("present", "selected")

    def due(self) -> Iterator[str]:
        return self._names("present", "due")

    def gone(self) -> Iterator[str]:
        """Those that were done once, but are no models now."""
        return self._names("done", "name NOT IN (SELECT name FROM present WHERE is_model)")

    def _names(self, table: str, condition: str) -> Iterator[str]:
        """In order, and a page at a time, so that the table may change meanwhile."""
        query = f"SELECT name FROM {table} WHERE name > ? AND {condition} ORDER BY name LIMIT {_PAGE}"
        last = b""
        while page := self._sql(query, (last,)).fetchall():
            last = page[-1][0]
            yield from (as_name(name) for (name,) in page)

    def mark_due(self, names: Iterable[str]) -> int:
        with self._database:
            return sum(
                self._sql("UPDATE present SET due = 1 WHERE name = ?", (as_bytes(name),)).rowcount
                for name in names
            )

    def record_of(self, name: str) -> Record | None:
        row = self._sql("SELECT record FROM done WHERE name = ?", (as_bytes(name),)).fetchone()
        return _record(row[0]) if row else None

    def enter(self, record: Record, settled: bool = True) -> None:
        key = as_bytes(record.row.model)
        with self._database:
            self._sql(
                "REPLACE INTO done VALUES (?, ?)", (key, json.dumps(vars(record) | {"row": vars(record.row)}))
            )
            self._sql("UPDATE present SET due = ? WHERE name = ?", (not settled, key))

    def forget(self, name: str) -> None:
        with self._database:
            self._sql("DELETE FROM done WHERE name = ?", (as_bytes(name),))

    def results(self) -> Iterator[tuple[Row, tuple[str, ...]]]:
        """The row and the outputs of each model of this run."""
        query = (
            "SELECT name, due, record FROM present LEFT JOIN done USING (name) WHERE selected ORDER BY name"
        )
        for name, due, text in self._sql(query):
            if due or not text:
                yield (
                    Row(as_name(name), "pending", message="The run ended before this model. Run it again."),
                    (),
                )
            else:
                record = _record(text)
                yield record.row, record.outputs


def _stem(name: str) -> bytes | None:
    """Of a resource file or a table. Only its last word and its suffix may have any letter case."""
    found = COMPANION.fullmatch(name)
    return _key(f"{found[1] or ''}{found[2].lower()}") if found else None


def _key(stem: str) -> bytes:
    return as_bytes(unicodedata.normalize("NFC", stem))


def _found(text: str) -> Found:
    fields = json.loads(text)
    return Found(
        fields["is_model"],
        fields["digest"],
        tuple(fields["defines"]),
        tuple(fields["calls"]),
        fields["passed_over"],
    )


def _record(text: str) -> Record:
    fields = json.loads(text)
    return Record(**fields | {"row": Row(**fields["row"]), "outputs": tuple(fields["outputs"])})
