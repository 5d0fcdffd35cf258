"""Reads a plan's table without its problem. Names stay as they are written."""

from collections import Counter
from dataclasses import replace
from datetime import datetime
from zoneinfo import available_timezones

from bpmsched.assembly.report import Report
from bpmsched.importers.dates import cell_dates, midnight, parse_date
from bpmsched.importers.tables import Record
from bpmsched.loading.plans.json_file import read_figures, read_interludes
from bpmsched.loading.plans.table_file import PlanTable, is_note, stretch_of, text_of
from bpmsched.loading.plans.table_times import EDGES, TableTimes, whole_number
from bpmsched.model.cells import items_of, pairs_of
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.comparison import FIGURE_SHEET, LonePlan, fingerprint, last_ends
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.messages import sentences
from bpmsched.model.plan import INTERLUDE_SHEET, Entry, Plan

_ROWS_THAT_TELL_THE_CLOCK = 200


def lone_table(name: str, table: PlanTable, others: Clock | None) -> LonePlan:
    """`others` is the clock of another plan, whose zone serves for dates that have none."""
    report, figures = Report(), table.record(FIGURE_SHEET)
    stated, stated_ends, stated_print = read_figures(*figures) if figures else (None, {}, None)
    records = []
    for record in table.records(report.assumptions):
        if is_note(record):
            report.assume(
                "A row is no activity with times, so it is read as a note", str(record.at("activity"))
            )
        else:
            records.append(record)
    clock, knows_start = (stated.clock, True) if stated else _clock_of(records, table.zone, others, report)
    times = TableTimes(records, clock, start_is_open=False, any_clock=False)
    entries = _numbered(list(report.each(records, lambda record: _entry(record, times))))
    report.raise_errors()
    remarks = [f"{name}: {sentence}" for sentence in sentences(report.assumptions)]
    if stated is None:
        plan = Plan("feasible", activities=entries, clock=clock, options=table.options)
        return LonePlan(name, plan, False, knows_start, knows_status=False, remarks=tuple(remarks))
    interludes = table.record(INTERLUDE_SHEET)
    changeovers = read_interludes(*interludes, "changeovers") if interludes else ()
    plan = replace(stated, activities=entries, changeovers=changeovers, options=table.options)
    if fingerprint(entries) == stated_print:
        return LonePlan(name, plan, remarks=tuple(remarks))
    remarks.append(f"{name} was edited, so what it states of its objectives no longer counts.")
    plan = _after_an_edit(plan, stated_ends)
    return LonePlan(name, plan, not changeovers, knows_status=False, remarks=tuple(remarks))


def _after_an_edit(plan: Plan, stated_ends: dict[tuple[str, str], int]) -> Plan:
    """The cases keep their releases, their due dates and the timers at their ends."""
    ends = last_ends(plan.activities)
    starts = {entry.case_key: entry.start for entry in reversed(plan.activities)}
    if not ends.keys() <= {(case.process, case.case) for case in plan.cases}:
        return replace(plan, makespan=None, objectives={}, cases=())
    cases = []
    for case in plan.cases:
        if (key := (case.process, case.case)) in ends:
            cases.append(case.with_span(starts[key], ends[key] + case.end - stated_ends.get(key, case.end)))
        elif key not in stated_ends:
            cases.append(case)
    makespan = max((case.end for case in cases), default=None)
    return replace(plan, makespan=makespan, objectives={}, cases=tuple(cases))


def _entry(record: Record, times: TableTimes) -> Entry:
    activity, name = text_of(record, "activity"), text_of(record, "name")
    start, end = (times.time(record, edge) for edge in EDGES)
    if end < start:
        raise record.fault(
            "end" if record["end"] else "end_at", "this row ends before it starts. Mend its times."
        )
    stretches = tuple(stretch_of(record, item) for item in items_of(record["stretches"]))
    return Entry(
        text_of(record, "process"),
        whole_number(record, "instance") if record["instance"] else 1,
        activity,
        name or activity,
        whole_number(record, "occurrence") if record["occurrence"] else 0,
        start,
        end,
        tuple(items_of(text_of(record, "resources"))),
        held={key: whole_number(record, "held", until) for key, until in pairs_of(text_of(record, "held"))},
        stretches=stretches if stretches and (stretches[0][0], stretches[-1][1]) == (start, end) else (),
        case=text_of(record, "case"),
        option=text_of(record, "option"),
    )


def _numbered(entries: list[Entry]) -> tuple[Entry, ...]:
    """In order of start, each with an occurrence."""
    counts: Counter[tuple[str, ...]] = Counter()
    numbered = []
    for entry in sorted(entries, key=lambda entry: entry.start):
        counts[key := (*entry.case_key, entry.activity or entry.name)] += 1
        numbered.append(entry if entry.occurrence else replace(entry, occurrence=counts[key]))
    return tuple(numbered)


def _clock_of(
    records: list[Record], zone: str, others: Clock | None, report: Report
) -> tuple[Clock | None, bool]:
    """The unit and start that most dates and the numbers beside them agree on, and whether there are such."""
    cells = [
        (record[edge], moment)
        for record in records[:: len(records) // _ROWS_THAT_TELL_THE_CLOCK + 1]
        for edge in EDGES
        for moment in _moments(record, edge)
    ]
    if not cells:
        return None, True
    offset = cells[0][1].utcoffset()
    if zone not in available_timezones():
        zone = others.zone if others else _zone_with_offset(cells[0][1])
        if offset is None:
            report.assume("Its dates have no time zone, so they are read in this one", zone)
    epoch = Clock("second", 0, zone)
    moments = [(units, int(epoch.units_until(moment))) for units, moment in cells]
    votes = Counter(
        (unit, seconds - int(units) * SECONDS[unit])
        for unit in SECONDS
        for units, seconds in moments
        if units.isdecimal() and int(units[:15]) <= MOST_TIME
    )
    if votes:
        return Clock(*votes.most_common(1)[0][0], zone), True
    has_seconds = any(seconds % SECONDS["minute"] for _, seconds in moments)
    return Clock("second" if has_seconds else "minute", min(seconds for _, seconds in moments), zone), False


def _moments(record: Record, edge: str) -> list[datetime]:
    """Two where the order of day and month is open."""
    readings = cell_dates(record[f"{edge}_at"]) if record[f"{edge}_at"] else [parse_date(record[edge])]
    return [midnight(each) for each in dict.fromkeys(readings) if each]


def _zone_with_offset(moment: datetime) -> str:
    offset = moment.utcoffset()
    hours, rest = divmod(int(offset.total_seconds()) if offset else 0, SECONDS["hour"])
    # These names have the opposite sign.
    return f"Etc/GMT{-hours:+}" if hours and not rest and -12 <= hours <= 14 else "UTC"
