"""The plan as a workbook."""

from collections.abc import Sequence
from datetime import datetime
from itertools import groupby
from math import ceil

from bpmsched.exporters import csv_file
from bpmsched.exporters.caps import cap_texts, fullest_periods
from bpmsched.exporters.changes.telling import change_lists
from bpmsched.exporters.gantt.axis import round_step
from bpmsched.exporters.gantt.colours import CHANGEOVER, NOW, REST, REST_EDGE, TIME_OFF, colours
from bpmsched.exporters.gantt.rows import Bar, cells, usual_rows
from bpmsched.exporters.interludes import TitledInterlude, last_time
from bpmsched.exporters.present import now_of, states
from bpmsched.exporters.usage import fixed_cost, workloads
from bpmsched.exporters.words import choices, labels, moment, resource_names
from bpmsched.exporters.workbooks.book import Book
from bpmsched.exporters.workbooks.case_sheet import add_cases
from bpmsched.exporters.workbooks.changes import add_changes
from bpmsched.exporters.workbooks.records import add_records
from bpmsched.exporters.workbooks.summary import add_summary
from bpmsched.exporters.workbooks.times import units, when
from bpmsched.exporters.workbooks.work_lists import add_own_sheets, add_work_lists, work_lists
from bpmsched.importers.dates import midnight
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

_GANTT_COLUMNS = 120
_NOW = {"bold": True, "bg_color": NOW, "font_color": "#ffffff"}
_REAL_TIMES = ("real_start", "real_end")
_MONEY = {"num_format": "#,##0.00"}
_DAY = {"num_format": "ddd yyyy-mm-dd"}
_INTERLUDES: dict[str, dict[str, object]] = {
    "changeover": {"bg_color": CHANGEOVER, "font_color": "#ffffff"},
    "rest": {"bg_color": REST, "font_color": REST_EDGE, "border": 1, "border_color": REST_EDGE},
}


def render(plan: Plan, problem: Problem, colour_by: str | None = None) -> bytes:
    book, lists, changes = Book(), work_lists(plan, problem), change_lists(plan, problem)
    # Programs that read only the first sheet find the plan there, unless due dates claim that place.
    if any(case.due is not None for case in plan.cases):
        add_summary(book, plan, problem)
        add_cases(book, plan, problem)
        _add_plan(book, plan)
    else:
        _add_plan(book, plan)
        add_summary(book, plan, problem)
        add_cases(book, plan, problem)
    if changes:
        add_changes(book, changes)
    add_work_lists(book, plan, lists)
    _add_load(book, plan, problem)
    _add_gantt(book, plan, problem, colour_by)
    _add_assumptions(book, plan, problem)
    add_records(book, plan)
    add_own_sheets(book, plan, lists, changes, _cap_lines(plan, problem))
    return book.saved()


def _cap_lines(plan: Plan, problem: Problem) -> dict[str, str]:
    names = resource_names(problem)
    return {names[key]: f"Works up to {text}." for key, text in cap_texts(plan, problem).items()}


def _add_plan(book: Book, plan: Plan) -> None:
    header, rows = csv_file.table(plan)
    for column in (header.index(name) for name in ("start_at", "end_at") if plan.clock):
        for row in rows:
            row[column] = datetime.fromisoformat(str(row[column]))
    # People fill these in, and the sheet comes back as the progress file.
    place = header.index("case") + 1
    header[place:place] = _REAL_TIMES
    for row, entry in zip(rows, plan.activities, strict=True):
        start, end = when(plan, entry.start), when(plan, entry.end)
        row[place:place] = [start if entry.actual else "", end if entry.actual == "done" else ""]
    pattern = "yyyy-mm-dd hh:mm:ss" if plan.clock and plan.clock.unit == "second" else "yyyy-mm-dd hh:mm"
    sheet = book.table("Plan", header, rows, is_read_back=True)
    sheet.set_column(place, place + 1, 20, book.style(num_format=pattern) if plan.clock else None)


def _add_load(book: Book, plan: Plan, problem: Problem) -> None:
    unit, loads = units(plan).title(), workloads(plan, problem)
    header = ["Resource", "Activities", f"{unit} worked", f"{unit} available", "Load", "Rate", "Cost"]
    rows: list[list[object]] = [
        [load.name, load.activities, load.worked, load.available, load.share, load.rate, load.cost]
        for load in loads
    ]
    further: dict[str, Sequence[object]] = {
        f"{unit} held": [load.held for load in loads],
        f"{unit} of changeovers": [load.changeovers for load in loads],
        "Batches": [load.batches or "" for load in loads],
    }
    fullest = fullest_periods(plan, problem)
    for per in ("day", "week"):
        tightest = [next((p for p in fullest.get(load.id, ()) if p.cap.per == per), None) for load in loads]
        further[f"Fullest {per}"] = [midnight(p.day) if p and p.worked else "" for p in tightest]
        further[f"{unit} in that {per}"] = [p.worked if p else "" for p in tightest]
        further[f"Cap per {per}"] = [p.cap.work if p else "" for p in tightest]
    for title, values in further.items():
        if any(values):
            header.append(title)
            rows = [[*row, value] for row, value in zip(rows, values, strict=True)]
    if fixed := fixed_cost(plan, problem):
        costs = {"Resource": "(fixed costs of activities)", "Cost": fixed}
        rows.append([costs.get(title, "") for title in header])
    styles = {"Load": {"num_format": "0%"}, "Rate": _MONEY, "Cost": _MONEY}
    book.table("Load and cost", header, rows, styles | {"Fullest day": _DAY, "Fullest week": _DAY})


def _add_gantt(book: Book, plan: Plan, problem: Problem, colour_by: str | None) -> None:
    span = last_time(plan) or 1
    step = round_step(plan.clock, span, _GANTT_COLUMNS)
    count, fills = ceil(span / step), colours(plan, problem, colour_by).fills
    texts, state = labels(plan, problem), states(plan)
    sheet = book.sheet("Gantt")
    rows = usual_rows(plan, problem)
    sheet.set_column(0, 0, 40 if any(row.caps for row in rows) else 26)
    sheet.set_column(1, count, 3.5)
    sheet.set_row(0, 90 if plan.clock else 36)
    sheet.freeze_panes(1, 1)
    if now := now_of(plan):
        book.write(sheet, 0, 0, f"Now: {moment(plan, now)}", book.style(**_NOW))
    for column in range(count):
        look = {"rotation": 90, **(_NOW if now and column == now // step else {})}
        if isinstance(time := when(plan, column * step), datetime):
            sheet.write_datetime(0, column + 1, time, book.style(**look, num_format="dd mmm hh:mm"))
        else:
            sheet.write_number(0, column + 1, time, book.style(**look))
    for number, row in enumerate(rows, 1):
        book.write(
            sheet, number, 0, f"{row.label} ({row.caps[0].against_cap(plan)})" if row.caps else row.label
        )
        column = 1
        for cell, run in groupby(cells(row, step, count)):
            width, text, style = len(list(run)), "", None
            if isinstance(cell, Bar) and cell.kind == "work":
                text = texts[cell.entry]
                look = {"font_size": 9, "border": 1, "border_color": "#ffffff"}
                if state[cell.entry] == "running":
                    look |= {"top": 5, "top_color": NOW}
                style = book.style(**look, bg_color=fills[cell.entry])
            elif isinstance(cell, TitledInterlude):
                text, style = cell.title, book.style(font_size=9, **_INTERLUDES[cell.kind])
            elif isinstance(cell, Bar):
                style = book.style(pattern=14, fg_color=fills[cell.entry], bg_color="#ffffff")
            elif cell:
                style = book.style(bg_color=TIME_OFF)
            if text and width > 1:
                sheet.merge_range(number, column, number, column + width - 1, "", style)
            for offset in range(1 if text else width):
                book.write(sheet, number, column + offset, text, style)
            column += width


def _add_assumptions(book: Book, plan: Plan, problem: Problem) -> None:
    rows = [[sentence] for sentence in (*plan.assumptions, *choices(plan, problem))] or [
        ["Nothing is assumed."]
    ]
    book.table("Assumptions", ["Assumed or chosen"], rows, {"Assumed or chosen": {"text_wrap": True}})
