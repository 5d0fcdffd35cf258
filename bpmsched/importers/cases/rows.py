"""Turns the rows of a table into the drafts of cases."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time
from difflib import get_close_matches
from fractions import Fraction

from bpmsched.importers.cases.processes import ProcessNames
from bpmsched.importers.cases.titles import TIMES, Meaning
from bpmsched.importers.draft import CaseDraft, Moment, Span
from bpmsched.importers.spreadsheets.columns import CellError, Column, Findings, says_nothing
from bpmsched.importers.spreadsheets.values import Moments, Numbers
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.messages import Source
from bpmsched.model.named_cases import CaseColumn, means_cancelled
from bpmsched.model.names import fold, tidy


class CaseRows:
    """`owners` has the process of each row, or None where an error has been noted."""

    def __init__(
        self,
        meanings: dict[Column, Meaning],
        owners: Sequence[ProcessNames | None],
        start: date | None,
        findings: Findings,
    ) -> None:
        self._meanings, self._owners, self._findings = meanings, owners, findings
        self._key = next(column for column, meaning in meanings.items() if meaning.kind == "case")
        self._numbers = Numbers([column for column in meanings if column is not self._key], findings)
        timed = [column for column, meaning in meanings.items() if meaning.kind in TIMES]
        self._moments = Moments(timed, list(meanings), start, self._numbers, findings)
        self._cases = [CaseDraft(name) for name in self._names()]

    def cases(self) -> list[CaseDraft]:
        """One for each row. Its name is empty where an error has been noted."""
        parts: list[list[tuple[str, Source]]] = [[] for _ in self._cases]
        for column, meaning in self._meanings.items():
            self._read(column, meaning)
            attribute = attribute_of(meaning)
            plain = self._numbers.plain(column) if meaning.kind in ("attribute", "weight") else {}
            if plain and all(text in plain or says_nothing(text) for text in column.values):
                # Among numbers, a dash or n/a is an empty cell.
                plain = {text: plain.get(text, "") for text in column.values}
            part = meaning.kind if meaning.kind in (*TIMES, "weight") else attribute
            for row, (case, text) in enumerate(zip(self._cases, column.cells, strict=True)):
                case.cells[column.title] = case.name if column is self._key else text
                if attribute and (value := plain.get(text, text)):
                    case.attributes[attribute] = value
                    parts[row].append((part, column.at(row)))
        for row, case in enumerate(self._cases):
            case.source = replace(self._key.at(row), parts=tuple(parts[row]))
        return self._cases

    def _names(self) -> list[str]:
        names = [tidy(cell) for cell in self._key.cells]
        if all(re.fullmatch(r"\d+[.,]00?", name) for name in names if name):
            # A program has saved whole numbers as decimals.
            names = [re.sub(r"[.,]0+", "", name) for name in names]
        for row, name in enumerate(names):
            if not name:
                text = f"{self._key.title} is empty, so this row has no name. Fill it in, or delete the row."
                self._findings.error(self._key.at(row), text)
        return names

    def _read(self, column: Column, meaning: Meaning) -> None:
        if meaning.kind in TIMES:
            moments = self._moments.read(column, meaning.unit)
            for case, moment in zip(self._cases, moments, strict=True):
                setattr(case, meaning.kind, moment)
            if meaning.kind != "release" and _are_midnights(list(filter(None, moments))):
                text = "Every date in a column has the time 00:00, so its own day is not included"
                self._findings.assume(text, column.title, column.source, harmless=True)
        elif meaning.kind == "weight":
            weights = column.read(lambda text: self._weight(column, text), self._findings)
            for case, weight in zip(self._cases, weights, strict=True):
                case.weight = weight
        elif meaning.kind == "status":
            for case, cancelled in zip(self._cases, column.read(_is_cancelled, self._findings), strict=True):
                case.cancelled = bool(cancelled)
        elif meaning.kind == "activity":
            self._read_durations(column, meaning)
        elif meaning.kind == "gateway":
            self._read_branches(column)

    def _weight(self, column: Column, text: str) -> Fraction:
        weight = self._numbers.number(column, text)
        if weight is None or not 0 <= weight <= MOST_TIME:
            raise CellError(
                f"is not a number from 0 to {MOST_TIME:,}. Write how much the case counts, such as 2."
            )
        return weight

    def _read_durations(self, column: Column, meaning: Meaning) -> None:
        def duration(text: str) -> Span:
            if span := self._numbers.span(column, text, meaning.unit):
                return span
            raise CellError("is not a length of time. Write one such as 90 min, 1.5 h or 1:30.")

        activities = {owner: owner.activities_titled(meaning.name) for owner in set(self._owners) if owner}
        for row, span in enumerate(column.read(duration, self._findings)):
            if span and (owner := self._owners[row]):
                self._cases[row].durations += [(key, span, column.at(row)) for key in activities[owner]]
                if not activities[owner]:
                    self._note_stray(column, row, "an activity")

    def _read_branches(self, column: Column) -> None:
        for owner in dict.fromkeys(filter(None, self._owners)):
            rows = [row for row, text in enumerate(column.cells) if text and self._owners[row] is owner]
            gateways = owner.gateways_titled(column.title)
            if len(gateways) > 1 and rows:
                ids = " or ".join(f'"{gateway.id}"' for gateway in gateways)
                text = f'several gateways are called "{column.title}". Title the column with the id {ids}.'
                self._findings.error(column.source, text)
            elif gateways:
                for row, taken in zip(
                    rows, column.only(rows).read(gateways[0].taken, self._findings), strict=True
                ):
                    self._cases[row].branches += [(key, column.at(row)) for key in taken or ()]
            else:
                for row in rows:
                    if not says_nothing(column.cells[row]):
                        self._note_stray(column, row, "a gateway")

    def _note_stray(self, column: Column, row: int, what: str) -> None:
        self._findings.assume(
            f"A cell is about {what} that the process of its row lacks, so it has no effect",
            f'"{column.title}" of case {self._cases[row].name} at {column.at(row)}',
            column.at(row),
        )


def _are_midnights(moments: Sequence[Moment]) -> bool:
    """Programs often save plain days so."""
    return len(moments) > 1 and all(isinstance(each, datetime) and each.time() == time() for each in moments)


def _is_cancelled(text: str) -> bool:
    status = fold(text).rstrip(".!")
    if means_cancelled(status):
        return True
    if get_close_matches(status, ("cancelled", "canceled"), cutoff=0.85) and not status.startswith(
        ("un", "no")
    ):
        raise CellError('is nearly "cancelled". Write that, or a status that is less like it.')
    return False


def attribute_of(meaning: Meaning) -> str:
    """Rules and conditions may read a weight or a status too. A name would set every case apart."""
    return "" if meaning.kind in ("case", "process", "activity") else meaning.name


def described(column: Column, meaning: Meaning, processes: Sequence[ProcessNames]) -> CaseColumn:
    uses = ["your own notes"] if fold(column.title) == "notes" else []
    for process in processes:
        place = f' in "{process.name}"' if len(processes) > 1 else ""
        if meaning.kind == "activity":
            names = [process.activity_names[key] for key in process.activities_titled(meaning.name)]
            uses += [f'the duration of "{name}"{place}' for name in names]
        elif meaning.kind == "gateway":
            uses += [f'the choice "{each.name}"{place}' for each in process.gateways_titled(column.title)]
    return CaseColumn(
        column.title, meaning.kind, tuple(dict.fromkeys(uses)), column.source, attribute_of(meaning)
    )
