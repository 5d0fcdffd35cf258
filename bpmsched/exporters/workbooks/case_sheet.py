"""The sheet of cases: the user's own columns, and then how each case fares."""

import re
from collections.abc import Mapping

from bpmsched.exporters.lateness import CaseResult, case_results
from bpmsched.exporters.workbooks.book import Book
from bpmsched.exporters.workbooks.times import units, when
from bpmsched.model.named_cases import CaseColumn, NamedCase
from bpmsched.model.names import fold
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem, Process

# Only what a spreadsheet shows again as it was written, so neither 0017 nor 1.10.
_PLAIN_NUMBER = re.compile(r"(0|-?[1-9][0-9]{0,10})(\.[0-9]{0,3}[1-9])?")
_LATE = {"font_color": "#96231c", "bg_color": "#fbe0de"}


def add_cases(book: Book, plan: Plan, problem: Problem) -> None:
    results = {(each.case.process, each.case.instance): each for each in case_results(plan, problem)}
    columns, added = problem.columns or _implied_columns(problem), _added_titles(plan, problem)
    rows = []
    for process, instance in _in_table_order(problem):
        row = [_own_cell(column, process, instance) for column in columns]
        result = results.get((process.id, instance))
        cells = _outcome(plan, result) if result else {"start": "cancelled"}
        rows.append([*row, *(cells.get(key, "") for key in added)])
    header = [column.title for column in columns]
    own = set(map(fold, header))
    header += [f"{title} in the plan" if fold(title) in own else title for title in added.values()]
    sheet = book.table("Cases", header, rows)
    if rows:
        column = len(columns) + list(added).index("late")
        late = {"type": "cell", "criteria": ">", "value": 0, "format": book.style(**_LATE)}
        sheet.conditional_format(1, column, len(rows), column, late)


def _in_table_order(problem: Problem) -> list[tuple[Process, int]]:
    cases = [(process, nth) for process in problem.processes for nth in range(1, process.instances + 1)]
    if not problem.columns:
        return cases
    return sorted(cases, key=lambda case: _named(*case).source.line or 0)


def _named(process: Process, instance: int) -> NamedCase:
    return process.named_case(instance) or NamedCase(str(instance))


def _implied_columns(problem: Problem) -> tuple[CaseColumn, ...]:
    """For cases that come from no table."""
    columns = [CaseColumn("Case", "case")]
    if len(problem.processes) > 1:
        columns.append(CaseColumn("Process", "process"))
    names = (
        name for process in problem.processes for case in process.named_cases for name in case.attributes
    )
    return (*columns, *(CaseColumn(name, "attribute") for name in dict.fromkeys(names)))


def _own_cell(column: CaseColumn, process: Process, instance: int) -> object:
    named = _named(process, instance)
    if column.kind == "case":
        return named.name
    if column.kind == "process":
        return named.cells.get(column.title) or process.name
    text = (named.cells or named.attributes).get(column.title, "")
    return float(text) if _PLAIN_NUMBER.fullmatch(text) else text


def _added_titles(plan: Plan, problem: Problem) -> dict[str, str]:
    """Releases and due dates are added only where the user's own columns do not show them."""
    titles = {}
    for kind, cases in (
        ("release", [case for case in plan.cases if case.release]),
        ("due", [case for case in plan.cases if case.due is not None]),
    ):
        own = next((column.title for column in problem.columns if column.kind == kind), "")
        processes = {process.id: process for process in problem.processes}
        if not all(_named(processes[case.process], case.instance).cells.get(own) for case in cases):
            titles[kind] = kind.title()
    return titles | {
        "start": "Start",
        "end": "End",
        "late": f"Lateness ({units(plan)})",
        "waited": f"Waiting time ({units(plan)})",
        "cause": "Waits longest for",
    }


def _outcome(plan: Plan, result: CaseResult) -> Mapping[str, object]:
    case = result.case
    if case.cancelled:
        return {"start": "" if case.start is None else when(plan, case.start), "end": "cancelled"}
    times = {"release": case.release, "due": case.due, "start": case.start, "end": case.end}
    return {
        **{key: when(plan, time) for key, time in times.items() if time is not None},
        "late": "" if case.due is None else case.late,
        "waited": result.waited,
        "cause": result.cause,
    }
