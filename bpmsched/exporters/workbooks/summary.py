"""The sheet that a plan's workbook opens with."""

from dataclasses import asdict

from bpmsched.exporters.baseline import against_fifo
from bpmsched.exporters.changes.telling import CASE_TITLES, case_rows, change_count
from bpmsched.exporters.insight import bottleneck, bottleneck_reason, rule_figures
from bpmsched.exporters.lateness import LATE_TITLES, late_cells, late_results, punctuality
from bpmsched.exporters.usage import total_cost
from bpmsched.exporters.verdict import headline
from bpmsched.exporters.words import title
from bpmsched.exporters.workbooks.book import HEADER, Book
from bpmsched.model.cells import to_cell
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem


def add_summary(book: Book, plan: Plan, problem: Problem) -> None:
    sheet, bold = book.sheet("Summary"), book.style(bold=True)
    sheet.activate()
    sheet.set_column(0, 2, 24)
    sheet.set_column(3, 4, 16)
    sheet.set_column(5, 5, 44)
    rows: list[tuple[tuple[object, ...], object]] = [(("Item", "Value"), book.style(**HEADER))]
    if on_time := punctuality(plan):
        rows.append((("On time", on_time), bold))
    rows.append((("Result", headline(plan)), bold))
    if fifo := against_fifo(plan, problem):
        rows.append((("Without a plan", fifo.text), None))
    if plan.changes:
        rows.append((("Since the earlier plan", change_count(plan)), bold))
    if turned := case_rows(plan, problem):
        rows += [((), None), (CASE_TITLES, book.style(**HEADER)), *((cells, None) for cells in turned)]
    if late := late_results(plan, problem):
        rows += [((), None), (LATE_TITLES, book.style(**HEADER))]
        rows += [(late_cells(plan, result), None) for result in late]
    if turned or late:
        rows.append(((), None))
    rows += [(fact, book.style(align="left")) for fact in _facts(plan, problem)]
    for number, (cells, style) in enumerate(rows):
        for column, cell in enumerate(cells):
            book.write(sheet, number, column, cell, style)


def _facts(plan: Plan, problem: Problem) -> list[tuple[str, object]]:
    """`check` reads the options back from these."""
    scarcest = bottleneck(plan, problem)
    facts = {
        "Plan of": title(problem),
        "Bottleneck": scarcest and f"{scarcest.name} ({bottleneck_reason(plan, scarcest)})",
        **rule_figures(plan, problem),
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
    return [fact for fact in facts.items() if fact[1] not in (None, "")]
