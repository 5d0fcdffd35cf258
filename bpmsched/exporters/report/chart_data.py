"""What the script of the report draws."""

from typing import Any

from bpmsched.exporters.gantt.colours import colours
from bpmsched.exporters.gantt.folding import whole_timeline
from bpmsched.exporters.gantt.rows import Row, is_staffed, mark_rows, rows_by_case, rows_by_resource
from bpmsched.exporters.notes import rule_notes
from bpmsched.exporters.present import now_of, states
from bpmsched.exporters.usage import hosts
from bpmsched.exporters.words import (
    activity_title,
    case_names,
    case_tags,
    due_moment,
    elapsed,
    resource_names,
)
from bpmsched.model.calendars import Interval
from bpmsched.model.clock import SECONDS
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem


def chart_data(plan: Plan, problem: Problem, colour_by: str | None) -> dict[str, Any]:
    (fills, legend), timeline = colours(plan, problem, colour_by), whole_timeline(plan)
    patterns: dict[tuple[Interval, ...], int] = {}

    def view(rows: list[Row]) -> list[dict[str, object]]:
        return [
            {
                "label": row.label,
                "bars": sorted(row.bars),
                "marks": row.marks,
                "off": patterns.setdefault(row.off, len(patterns)),
                **({"interludes": row.interludes} if row.interludes else {}),
                **({"cap": _cap(row, plan)} if row.caps else {}),
            }
            for row in rows
        ]

    clock = plan.clock and {
        "origin": plan.clock.origin,
        "zone": plan.clock.zone,
        "seconds": SECONDS[plan.clock.unit],
    }
    return {
        "timeline": {"times": timeline.times, "positions": timeline.positions},
        "clock": clock,
        "now": now_of(plan),
        "cases": _cases(plan, problem),
        "entries": _entries(plan, problem, fills),
        "views": {
            "resource": view(
                [*mark_rows(plan, problem), *rows_by_resource(plan, problem, axis_end=timeline.end)]
            ),
            "case": view(rows_by_case(plan, problem)),
        },
        "view": "resource" if is_staffed(plan) else "case",
        "off": list(patterns),
        "legend": legend,
    }


def _cap(row: Row, plan: Plan) -> dict[str, object]:
    tip = "\n".join([row.label, *(f"Works up to {each.dated(plan)}" for each in row.caps)])
    return {"text": row.caps[0].against_cap(plan), "share": row.caps[0].share, "tip": tip}


def _cases(plan: Plan, problem: Problem) -> list[dict[str, object]]:
    names, tags = case_names(problem), case_tags(problem)
    return [
        {
            "name": names[case.process, case.instance],
            "tag": tags[case.process, case.instance],
            "due": case.due,
            "dueAt": "" if case.due is None else due_moment(plan, case.due),
            "end": case.end,
            "late": elapsed(plan, case.late) if case.late else "",
            "cancelled": case.cancelled,
        }
        for case in plan.cases
    ]


def _entries(plan: Plan, problem: Problem, fills: list[str]) -> list[dict[str, object]]:
    names, held, state = resource_names(problem), hosts(plan), states(plan)
    cases = {(case.process, case.instance): index for index, case in enumerate(plan.cases)}
    notes, entries = rule_notes(plan, problem), []
    for index, (entry, fill) in enumerate(zip(plan.activities, fills, strict=True)):
        who = ", ".join(names.get(resource, resource) for resource in entry.resources or held.get(index, ()))
        entries.append(
            {
                "name": activity_title(entry),
                "key": f"{entry.process} {entry.activity}",
                "case": cases[entry.process, entry.instance],
                "start": entry.start,
                "end": entry.end,
                "who": f"(on {who})" if index in held else who,
                "critical": entry.critical,
                "state": state[index],
                "note": notes[index],
                "colour": fill,
            }
        )
    return entries
