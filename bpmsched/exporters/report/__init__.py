"""The plan as one HTML page that needs no other file."""

from collections import Counter, defaultdict
from itertools import accumulate
from pathlib import Path
from typing import Any

from bpmsched.exporters.gantt.axis import ticks
from bpmsched.exporters.gantt.rows import Row, colours, rows_by_case, rows_by_resource
from bpmsched.exporters.insight import bottleneck, moves, total_cost, workloads
from bpmsched.exporters.pages import page_chunks
from bpmsched.exporters.report.diagram import diagrams
from bpmsched.exporters.words import case_names, choices, length, moment, resource_names, title, verdict
from bpmsched.model.calendars import Interval
from bpmsched.model.clock import SECONDS
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

_STRIP_CELLS = 120
_MOST_LOADS = 200


def render(plan: Plan, problem: Problem) -> bytes:
    names, span = resource_names(problem), plan.makespan or 1
    loads, strips = workloads(plan, problem), _strips(plan)
    busiest = sorted(loads, key=lambda load: -load.worked)[:_MOST_LOADS]
    chunks = page_chunks(
        Path(__file__).with_name("templates") / "report.html",
        plan=plan,
        title=title(problem),
        verdict=verdict(plan),
        length=lambda units: length(plan, units),
        period=[moment(plan, time) for time in (0, span)] if plan.clock else None,
        cost=total_cost(plan, problem),
        cases=len(case_names(problem)),
        bottleneck=names.get(bottleneck(plan) or ""),
        chart=_chart(plan, problem),
        loads=[(load, _outline(strips[load.id])) for load in busiest],
        more_loads=len(loads) - len(busiest),
        stocks=_stocks(plan, problem),
        axis=[(100 * time / span, text) for time, text in ticks(plan.clock, span, 7)],
        diagrams=diagrams(plan, problem),
        choices=choices(plan),
        moves=moves(plan, problem),
    )
    return b"".join(chunks)


def _chart(plan: Plan, problem: Problem) -> dict[str, Any]:
    """What the script draws."""
    names, cases, (fills, legend) = resource_names(problem), case_names(problem), colours(plan, problem)
    patterns: dict[tuple[Interval, ...], int] = {}

    def view(rows: list[Row]) -> list[dict[str, object]]:
        return [
            {"label": row.label, "bars": sorted(row.bars), "off": patterns.setdefault(row.off, len(patterns))}
            for row in rows
        ]

    return {
        "span": plan.makespan or 1,
        "clock": plan.clock
        and {
            **{key: getattr(plan.clock, key) for key in ("origin", "zone")},
            "seconds": SECONDS[plan.clock.unit],
        },
        "entries": [
            {
                "name": entry.name,
                "key": f"{entry.process} {entry.activity}",
                "case": cases[entry.process, entry.instance],
                "number": entry.instance,
                "start": entry.start,
                "end": entry.end,
                "who": ", ".join(names.get(resource, resource) for resource in entry.resources),
                "critical": entry.critical,
                "colour": fill,
            }
            for entry, fill in zip(plan.activities, fills, strict=True)
        ],
        "views": {
            "resource": view(rows_by_resource(plan, problem)),
            "case": view(rows_by_case(plan, problem)),
        },
        "off": list(patterns),
        "legend": list(legend.items()),
    }


def _strips(plan: Plan) -> dict[str, list[float]]:
    """For each resource, the share that it works of each equal part of the plan."""
    count = min(_STRIP_CELLS, plan.makespan or 1)
    strips: dict[str, list[float]] = defaultdict(lambda: [0.0] * count)
    scale = count / (plan.makespan or 1)
    for entry in plan.activities:
        for start, end in ((start * scale, end * scale) for start, end in entry.working):
            for cell in range(int(start), min(count, int(end) + 1)):
                for resource in entry.resources:
                    strips[resource][cell] += min(end, cell + 1) - max(start, cell)
    return strips


def _outline(shares: list[float]) -> str:
    return _steps([(cell / len(shares), share) for cell, share in enumerate(shares)])


def _steps(points: list[tuple[float, float]]) -> str:
    """The path of a step chart in a box of 1000 by 100, from points between 0 and 1."""
    return "M0 100" + "".join(f"H{1000 * x:.1f}V{100 - 100 * y:.0f}" for x, y in points) + "H1000V100"


def _stocks(plan: Plan, problem: Problem) -> list[dict[str, object]]:
    changes = {stock.id: Counter({0: stock.amount}) for stock in problem.stocks}
    activities = {process.id: process.activities for process in problem.processes}
    for entry in plan.activities:
        rules = activities[entry.process][entry.activity].stock_changes
        for name, net in entry.stock.items():
            # An entry has only the net change of a stock that it takes from and gives back to.
            own = [rule.amount for rule in rules if name in rule.set.members]
            taken = sum(amount for amount in own if amount < 0) if sum(own) == net else min(0, net)
            changes[name][entry.start] += taken
            changes[name][entry.end] += net - taken
    found: list[dict[str, object]] = []
    for stock in problem.stocks:
        times = sorted(changes[stock.id])
        levels = list(accumulate(changes[stock.id][time] for time in times))
        most = max(stock.amount, *levels)
        points = [
            (time / (plan.makespan or 1), level / (most or 1))
            for time, level in zip(times, levels, strict=True)
        ]
        found.append(
            {"name": stock.name or stock.id, "least": min(levels), "most": most, "path": _steps(points)}
        )
    return found
