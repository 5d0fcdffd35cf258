"""Reads a plan from CSV or a workbook, after any edits that leave its meaning clear."""

import re
from collections import Counter
from dataclasses import replace
from typing import cast, get_args

from bpmsched.assembly.report import Report
from bpmsched.importers.tables import Record, Table, csv_table, heading, read_workbook
from bpmsched.importers.text import decode_text, is_workbook
from bpmsched.loading.plans.json_file import read_changes, read_interludes, with_former_calendar_ids
from bpmsched.loading.plans.naming import NO_CASE, CaseNames, ProblemNames
from bpmsched.loading.plans.table_options import recorded_options
from bpmsched.loading.plans.table_pauses import with_pauses
from bpmsched.loading.plans.table_times import EDGES, TableTimes, whole_number
from bpmsched.model.cells import items_of, pairs_of, unguarded
from bpmsched.model.changes import RECORD_SHEET
from bpmsched.model.messages import Assumption, InputError, sentences
from bpmsched.model.names import fold
from bpmsched.model.plan import INTERLUDE_SHEET, Actual, Entry, Plan
from bpmsched.model.problem import Problem

_KEYS = (
    "process instance case activity name occurrence start end start_at end_at resources stock held stretches"
)
_EXTRA_KEYS = "calendar_id revision actual now planned_with real_start option"
_COLUMNS = {heading(key): key for key in (*_KEYS.split(), *_EXTRA_KEYS.split())}
_SUMS = ("total", "sum", "summe")
_SYNONYMS = {"resource": "resources", "finish": "end"}

REAL_TIMES = "The real times in a plan only count where it is passed with --progress"


def _is_header(titles: list[str]) -> bool:
    return all(not group.isdisjoint(titles) for group in ({"activity", "name"}, {"start", "start at"}))


def _records(table: Table) -> list[Record]:
    synonyms = {title: key for title, key in _SYNONYMS.items() if key not in table.titles}
    return list(table.records(_COLUMNS | synonyms))


def _has_times(record: Record) -> bool:
    return any(record[edge] or record[f"{edge}_at"] for edge in EDGES)


def is_note(record: Record) -> bool:
    """Whether a row has no times, or is a sum that nobody works on. It goes by the row alone."""
    unnamed = all(fold(record[key]).rstrip(":") in ("", *_SUMS) for key in ("activity", "name"))
    return not _has_times(record) or (unnamed and not record["resources"])


class PlanTable:
    def __init__(self, data: bytes, file: str) -> None:
        self._data, self._file = data, file
        self._sheets = read_workbook(data, file) if is_workbook(data) else None
        table = self._table([], [])
        own = {title: key for title, key in _COLUMNS.items() if key in ("now", "planned_with")}
        # Somebody's own column may be called "now" too.
        records = list(table.records(own)) if {"actual", "planned with"} & set(table.titles) else []
        self.options = recorded_options(self._sheets or [], records)

    def plan_for(self, problem: Problem, any_clock: bool) -> Plan:
        """The entries alone: a table may have been edited, so it claims no figure and no proof."""
        report = Report()
        table = self._table(problem.spellings(), report.assumptions)
        records = _records(table)
        times = TableTimes(records, problem.clock, bool(problem.options.start), any_clock)
        reader = _Reader(
            problem, times, CaseNames(problem, _case_references(records)), report, bool(self.options.now)
        )
        entries = sorted(filter(None, report.each(records, reader.entry)), key=lambda entry: entry.start)
        report.raise_errors()
        counts: Counter[tuple[str, str, str]] = Counter()
        for index, entry in enumerate(entries):
            counts[key := (entry.process, entry.case, entry.activity)] += 1
            entries[index] = entry if entry.occurrence else replace(entry, occurrence=counts[key])
        entries = with_pauses(entries, problem, times.clock)
        options = replace(problem.options, now=self.options.now)
        if "case" in table.titles:
            # `longest` in a plan that lists no cases would pass for that of release 0.2.0, which is excused.
            options = replace(options, branches=None)
        if options.start and times.clock:
            options = replace(options, start=times.clock.at(0).date().isoformat())
        cases = {entry.instance for entry in entries}
        single = options.instances is None and all(
            process.instances == 1 and not process.named_cases for process in problem.processes
        )
        if single and self._sheets is None and 1 < len(cases) == max(cases):
            options = replace(options, instances=len(cases))
            report.assume(
                "The CSV does not say how many cases there are, so they are counted in it",
                f"--instances {len(cases)}",
            )
        revisions = {record["revision"] for record in records}
        changes, interludes = self.record(RECORD_SHEET), self.record(INTERLUDE_SHEET)
        plan = Plan(
            "feasible",
            activities=tuple(entries),
            assumptions=sentences(report.assumptions),
            options=options,
            clock=times.clock,
            changes=read_changes(*changes) if changes else None,
            changeovers=read_interludes(*interludes, "changeovers") if interludes else (),
            rests=read_interludes(*interludes, "rests") if interludes else (),
            revision=max((int(text) for text in revisions if re.fullmatch("[0-9]{1,6}", text)), default=0),
        )
        is_former = "critical" in table.titles and "case" not in table.titles
        return with_former_calendar_ids(plan) if is_former else plan

    def records(self, assumptions: list[Assumption]) -> list[Record]:
        return _records(self._table([], assumptions))

    @property
    def zone(self) -> str:
        """The time zone that the sheet Summary names, if any."""
        rows = (cells for sheet in self._sheets or [] if sheet.name == "Summary" for _, cells in sheet.rows)
        return next((cells[1] for cells in rows if cells[0] == "Time zone" and cells[1:]), "")

    def record(self, name: str) -> tuple[str, str] | None:
        """The JSON in a hidden sheet, and how a message names that sheet."""
        for sheet in self._sheets or []:
            if sheet.name == name and sheet.rows:
                text = "".join(cells[0][1:] for _, cells in sheet.rows)
                return text, f'{self._file}: the hidden sheet "{name}"'
        return None

    def _table(self, names: list[str], assumptions: list[Assumption]) -> Table:
        """The table with the plan. `names` help to guess the encoding of a CSV file."""
        if self._sheets is None:
            text = decode_text(self._data, self._file, assumptions, names)
            found = [csv_table(text, self._file, _is_header)]
        else:
            found = [sheet.below(_is_header) for sheet in self._sheets]
        tables = [table for table in found if table]
        if not tables:
            raise InputError(
                f'{self._file}: this is no plan: it is not JSON, and no row has the titles "activity" and '
                '"start". Pass a file that solve wrote, or restore its header.'
            )
        named = [table for table in tables if heading(table.sheet.name or "") == "plan"]
        chosen = max(named or tables, key=lambda table: len(_COLUMNS.keys() & table.titles))
        # Our own sheet of cases has a start, and the user may have a column "name" in it.
        if any(table is not chosen and table.sheet.name != "Cases" for table in tables):
            assumptions.append(
                Assumption("Several sheets hold a plan, and only one is read", chosen.sheet.name or "")
            )
        return chosen


class _Reader:
    def __init__(
        self, problem: Problem, times: TableTimes, cases: CaseNames, report: Report, is_replanned: bool
    ) -> None:
        self._is_replanned = is_replanned
        self._times, self._cases, self._report = times, cases, report
        self._names = ProblemNames(problem)
        self._processes = self._names.processes
        self._activities = self._names.activities
        self._resources = self._names.resources
        self._known = {process.id: process for process in problem.processes}

    def entry(self, record: Record) -> Entry | None:
        references = {key: text for key in ("activity", "name") if (text := text_of(record, key))}
        process = self._process(record, list(references.values()))
        names = self._activities[process]
        timed = _has_times(record)
        unnamed = all(fold(text).rstrip(":") in _SUMS for text in references.values())
        team = self._team(record)
        staffed = any(map(self._resources.matches, team))
        if (not timed or (unnamed and not staffed)) and not any(map(names.matches, references.values())):
            self._report.assume(
                "A row names no activity, so it is read as a note", str(record.at("activity"))
            )
            return None
        if not references:
            raise record.fault("activity", "this row names no activity. Fill it in, or delete the row.")
        if not process:
            raise record.fault(
                "process", "it is not clear which process this row is about. Fill in the column process."
            )
        # The name stands in where a spreadsheet has turned the id into a date or a number.
        if (
            len(references) > 1
            and not re.search(r"[^\W\dT]", references["activity"])
            and not names.matches(references["activity"])
        ):
            del references["activity"]
        key, reference = next(iter(references.items()))
        activity = names.resolve(reference, record.at(key))
        if (named := names.matches(references.get("name", ""))) and activity not in named:
            self._report.assume(
                "A row's name is that of another activity, and its id counts", str(record.at("name"))
            )
        known = self._known[process].activities.get(activity) if process in self._known else None
        instance, case = self._case(record, process)
        return Entry(
            process,
            instance,
            activity,
            known.name if known else references.get("name", activity),
            whole_number(record, "occurrence") if record["occurrence"] else 0,
            self._times.time(record, "start"),
            self._times.time(record, "end"),
            team,
            self._amounts(record, "stock"),
            self._amounts(record, "held"),
            tuple(stretch_of(record, item) for item in items_of(record["stretches"])),
            case=case,
            actual=self._actual(record),
            calendar_id=record["calendar_id"],
            option=self._option(record, process, activity),
        )

    def _option(self, record: Record, process: str, activity: str) -> str:
        """Where the problem has no options, a column of that name is somebody's own."""
        if not self._names.options:
            return ""
        return self._names.option(process, activity, text_of(record, "option"), record.at("option"))

    def _actual(self, record: Record) -> Actual:
        text = fold(record["actual"]) if "now" in record.columns or self._is_replanned else ""
        if text not in get_args(Actual):
            raise record.fault("actual", f'actual "{text[:40]}" is unknown. Write done, running or nothing.')
        if record["real_start"] and not text:
            self._report.assume(REAL_TIMES)
        return cast(Actual, text)

    def _case(self, record: Record, process: str) -> tuple[int, str]:
        """Its instance and its name."""
        text = text_of(record, "case")
        instance = self._cases.instance(process, text, record.at("case"))
        if instance == NO_CASE:
            return instance, text
        if instance is None:
            key = "instance" if record["instance"] else "case"
            instance = whole_number(record, key) if record[key] else 1
        return instance, self._known[process].case_name(instance) if process in self._known else str(instance)

    def _process(self, record: Record, references: list[str]) -> str:
        if text := text_of(record, "process"):
            return self._processes.resolve(text, record.at("process"))
        owners = [key for key, names in self._activities.items() if any(map(names.matches, references[:1]))]
        candidates = owners or list(self._known)
        if len(candidates) > 1:
            candidates = [key for key in self._cases.owners(text_of(record, "case")) if key in candidates]
        return candidates[0] if len(candidates) == 1 else ""

    def _team(self, record: Record) -> tuple[str, ...]:
        items = items_of(text_of(record, "resources"))
        names = [
            name for item in items for name in ([item] if self._resources.matches(item) else item.split(","))
        ]
        return tuple(
            self._resources.resolve(name.strip(), record.at("resources")) for name in names if name.strip()
        )

    def _amounts(self, record: Record, key: str) -> dict[str, int]:
        return {
            self._resources.resolve(name, record.at(key)): whole_number(record, key, amount)
            for name, amount in pairs_of(text_of(record, key))
        }


def _case_references(records: list[Record]) -> list[str]:
    return [text_of(record, "case") for record in records if record["activity"] or record["name"]]


def text_of(record: Record, key: str) -> str:
    return unguarded(record[key]) if record.sheet.name is None else record[key]


def stretch_of(record: Record, text: str) -> tuple[int, int]:
    if len(edges := re.split(r"\s*(?:\.\.+|[…–-])\s*", text)) != 2:
        raise record.fault("stretches", f'"{text[:40]}" is not a stretch. Write it in units, as 60..120.')
    return whole_number(record, "stretches", edges[0]), whole_number(record, "stretches", edges[1])
