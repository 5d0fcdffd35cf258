"""The plan as a workbook."""

from dataclasses import asdict
from datetime import datetime
from itertools import groupby
from math import ceil

from bpmsched.exporters import csv_file
from bpmsched.exporters.gantt.axis import round_step
from bpmsched.exporters.gantt.rows import TIME_OFF, Bar, cells, colours, usual_rows
from bpmsched.exporters.insight import fixed_cost, total_cost, workloads
from bpmsched.exporters.words import (
    case_names,
    choices,
    has_several_cases,
    label,
    resource_names,
    title,
    verdict,
)
from bpmsched.exporters.workbooks.book import Book
from bpmsched.model.cells import to_cell
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

_GANTT_COLUMNS = 120
_MONEY = {"num_format": "#,##0.00"}


def render(plan: Plan, problem: Problem) -> bytes:
    book = Book()
    for add in (_add_plan, _add_work_lists, _add_load, _add_gantt, _add_assumptions, _add_summary):
        add(book, plan, problem)
    return book.saved()


def _when(plan: Plan, time: int) -> datetime | int:
    return plan.clock.at(time) if plan.clock else time


def _add_plan(book: Book, plan: Plan, problem: Problem) -> None:
    header, rows = csv_file.table(plan)
    for column in (header.index(name) for name in ("start_at", "end_at") if plan.clock):
        for row in rows:
            row[column] = datetime.fromisoformat(str(row[column]))
    book.table("Plan", header, rows)


def _add_work_lists(book: Book, plan: Plan, problem: Problem) -> None:
    names, cases = resource_names(problem), case_names(problem)
    lists: dict[str, list[list[object]]] = {resource: [] for resource in names}
    for entry in plan.activities:
        for resource in entry.resources:
            others = ", ".join(names.get(other, other) for other in entry.resources if other != resource)
            about = [entry.name, cases[entry.process, entry.instance], others]
            lists.setdefault(resource, []).extend(
                [names.get(resource, resource), _when(plan, start), _when(plan, end), end - start, *about]
                for start, end in entry.working or [(entry.start, entry.end)]
            )
    header = ["Resource", "From", "To", f"{problem.unit or 'unit'}s".title(), "Activity", "Case", "With"]
    book.table("Work lists", header, [row for rows in lists.values() for row in rows])


def _add_load(book: Book, plan: Plan, problem: Problem) -> None:
    units = f"{problem.unit or 'unit'}s".title()
    header = ["Resource", "Activities", f"{units} worked", f"{units} available", "Load", "Rate", "Cost"]
    rows: list[list[object]] = [
        [load.name, load.activities, load.worked, load.available, load.share, load.rate, load.cost]
        for load in workloads(plan, problem)
    ]
    if fixed := fixed_cost(plan, problem):
        rows.append(["(fixed costs of activities)", *[""] * 5, fixed])
    book.table("Load and cost", header, rows, {"Load": {"num_format": "0%"}, "Rate": _MONEY, "Cost": _MONEY})


def _add_gantt(book: Book, plan: Plan, problem: Problem) -> None:
    step = round_step(plan.clock, plan.makespan or 1, _GANTT_COLUMNS)
    count, fills = ceil((plan.makespan or 1) / step), colours(plan, problem)[0]
    numbered = has_several_cases(plan)
    sheet = book.sheet("Gantt")
    sheet.set_column(0, 0, 26)
    sheet.set_column(1, count, 3.5)
    sheet.set_row(0, 90 if plan.clock else 36)
    sheet.freeze_panes(1, 1)
    for column in range(count):
        if isinstance(when := _when(plan, column * step), datetime):
            sheet.write_datetime(0, column + 1, when, book.style(rotation=90, num_format="dd mmm hh:mm"))
        else:
            sheet.write_number(0, column + 1, when, book.style(rotation=90))
    for number, row in enumerate(usual_rows(plan, problem), 1):
        book.write(sheet, number, 0, row.label)
        column = 1
        for cell, run in groupby(cells(row, step, count)):
            width, text, style = len(list(run)), "", None
            if isinstance(cell, Bar) and cell.kind == "work":
                text = label(plan.activities[cell.entry], numbered)
                style = book.style(bg_color=fills[cell.entry], font_size=9, border=1, border_color="#ffffff")
                if width > 1:
                    sheet.merge_range(number, column, number, column + width - 1, "", style)
            elif isinstance(cell, Bar):
                style = book.style(pattern=14, fg_color=fills[cell.entry], bg_color="#ffffff")
            elif cell:
                style = book.style(bg_color=TIME_OFF)
            for offset in range(1 if text else width):
                book.write(sheet, number, column + offset, text, style)
            column += width


def _add_assumptions(book: Book, plan: Plan, problem: Problem) -> None:
    rows = [[sentence] for sentence in (*plan.assumptions, *choices(plan))] or [["Nothing is assumed."]]
    book.table("Assumptions", ["Assumed or chosen"], rows, {"Assumed or chosen": {"text_wrap": True}})


def _add_summary(book: Book, plan: Plan, problem: Problem) -> None:
    """`check` reads the options back from here."""
    facts = {
        "Plan of": title(problem),
        "Result": verdict(plan),
        "Status": plan.status,
        "Makespan": plan.makespan,
        "Lower bound": plan.lower_bound,
        "Cost": total_cost(plan, problem),
        "Unit": problem.unit,
        "Time zone": plan.clock and plan.clock.zone,
        **{
            f"Option {name}": to_cell(list(value)) if isinstance(value, tuple) else value
            for name, value in asdict(plan.options).items()
        },
    }
    rows = [fact for fact in facts.items() if fact[1] not in (None, "")]
    book.table("Summary", ["Item", "Value"], rows, {"Value": {"align": "left", "text_wrap": True}})
