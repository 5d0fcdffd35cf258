"""The plan as one HTML page that needs no other file."""

from collections import defaultdict
from pathlib import Path

from bpmsched.exporters.baseline import against_fifo
from bpmsched.exporters.caps import FullestPeriod, fullest_periods
from bpmsched.exporters.changes.telling import (
    CASE_TITLES,
    CHANGE_TITLES,
    case_rows,
    change_count,
    change_lists,
)
from bpmsched.exporters.gantt.axis import ticks
from bpmsched.exporters.gantt.folding import Timeline
from bpmsched.exporters.insight import bottleneck, bottleneck_reason
from bpmsched.exporters.lateness import LATE_TITLES, late_cells, late_results, punctuality
from bpmsched.exporters.pages import page_chunks
from bpmsched.exporters.present import cancelled_cases, now_of
from bpmsched.exporters.report.chart_data import chart_data
from bpmsched.exporters.report.diagram import diagrams
from bpmsched.exporters.usage import occupations, stock_levels, total_cost, workloads
from bpmsched.exporters.verdict import figures, headline, human_figure, human_name
from bpmsched.exporters.words import choices, length, moment, resource_names, title
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

_STRIP_CELLS = 120
_MOST_LOADS = 200


def render(plan: Plan, problem: Problem, colour_by: str | None = None) -> bytes:
    span, loads, strips = plan.makespan or 1, workloads(plan, problem), _strips(plan, problem)
    busiest = sorted(loads, key=lambda load: -load.worked - load.held)[:_MOST_LOADS]
    chunks = page_chunks(
        Path(__file__).with_name("templates") / "report.html",
        plan=plan,
        title=title(problem),
        verdict=headline(plan),
        punctuality=punctuality(plan),
        fifo=against_fifo(plan, problem),
        late_titles=LATE_TITLES,
        late=[late_cells(plan, result) for result in late_results(plan, problem)],
        figures=_figures(plan, problem),
        length=lambda units: length(plan, units),
        period=[moment(plan, time) for time in (0, span)] if plan.clock else None,
        now=now_of(plan) and moment(plan, now_of(plan)),
        cost=total_cost(plan, problem),
        chart=chart_data(plan, problem, colour_by),
        loads=[(load, _outline(strips[load.id])) for load in busiest],
        held=any(load.held for load in busiest),
        batched=any(load.batches for load in busiest),
        caps=_caps(plan, problem),
        more_loads=len(loads) - len(busiest),
        stocks=_stocks(plan, problem),
        axis=[(100 * time / span, text) for time, text in ticks(plan.clock, Timeline(0, span), 7)],
        diagrams=diagrams(plan, problem),
        choices=choices(plan, problem),
        change_count=change_count(plan),
        change_titles=CHANGE_TITLES,
        change_lists=change_lists(plan, problem),
        case_titles=CASE_TITLES,
        case_changes=case_rows(plan, problem),
    )
    return b"".join(chunks)


def _figures(plan: Plan, problem: Problem) -> list[tuple[str, str, str]]:
    """Titles, values and notes, beginning with what was minimised."""
    found = []
    for name, value in figures(plan).items():
        note = "minimised" if name in plan.objectives else ""
        if name in plan.proved:
            note = "proved least"
        found.append((human_name(plan, name).capitalize(), human_figure(plan, name, value), note))
    if "cost" not in plan.objectives and (cost := total_cost(plan, problem)):
        found.append(("Cost", f"{cost:,.2f}", ""))
    count = len(plan.activities)
    note = f"{count:,} {'activity' if count == 1 else 'activities'}"
    if cancelled := len(cancelled_cases(plan)):
        note += f", and {cancelled:,} cancelled {'case' if cancelled == 1 else 'cases'}"
    found.append(("Cases", f"{len(plan.cases) - cancelled:,}", note))
    if scarcest := bottleneck(plan, problem):
        name = resource_names(problem).get(scarcest.name, scarcest.name)
        found.append(("Bottleneck", name, bottleneck_reason(plan, scarcest)))
    return found


def _caps(plan: Plan, problem: Problem) -> list[tuple[str, FullestPeriod]]:
    """Beginning with those who come nearest to theirs."""
    names = resource_names(problem)
    found = [(names[key], period) for key, own in fullest_periods(plan, problem).items() for period in own]
    return sorted(found, key=lambda each: -each[1].share)


def _strips(plan: Plan, problem: Problem) -> dict[str, list[float]]:
    """For each resource, the share of each equal part of the plan in which it works or is held."""
    count = min(_STRIP_CELLS, plan.makespan or 1)
    strips: dict[str, list[float]] = defaultdict(lambda: [0.0] * count)
    scale = count / (plan.makespan or 1)
    for resource, intervals in occupations(plan, problem).items():
        strip = strips[resource]
        for start, end in ((start * scale, end * scale) for start, end in intervals):
            for cell in range(int(start), min(count, int(end) + 1)):
                strip[cell] += min(end, cell + 1) - max(start, cell)
    return strips


def _outline(shares: list[float]) -> str:
    return _steps([(cell / len(shares), share) for cell, share in enumerate(shares)])


def _steps(points: list[tuple[float, float]]) -> str:
    """The path of a step chart in a box of 1000 by 100, from points between 0 and 1."""
    return "M0 100" + "".join(f"H{1000 * x:.1f}V{100 - 100 * y:.0f}" for x, y in points) + "H1000V100"


def _stocks(plan: Plan, problem: Problem) -> list[dict[str, object]]:
    levels = stock_levels(plan, problem)
    found: list[dict[str, object]] = []
    for stock in problem.stocks:
        amounts = [level for _, level in levels[stock.id]]
        most = max(stock.amount, *amounts)
        points = [(time / (plan.makespan or 1), level / (most or 1)) for time, level in levels[stock.id]]
        found.append(
            {"name": stock.name or stock.id, "least": min(amounts), "most": most, "path": _steps(points)}
        )
    return found
