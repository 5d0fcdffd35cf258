"""The plan file."""

import json
from dataclasses import asdict

from bpmsched.exporters.insight import bottleneck, moves
from bpmsched.exporters.usage import loads
from bpmsched.model.plan import FORMAT, Entry, Plan, PlannedCase
from bpmsched.model.problem import Problem

CASE_TIMES = ("release", "due", "start", "end")

_ENCODER = json.JSONEncoder(ensure_ascii=False, check_circular=False)


def entry_fields(entry: Entry, plan: Plan) -> dict[str, object]:
    """The fields of an entry, which are also the columns of a table."""
    dates = {}
    if plan.clock:
        dates = {
            "start_at": plan.clock.at(entry.start).isoformat(),
            "end_at": plan.clock.at(entry.end).isoformat(),
        }
    return {
        "process": entry.process,
        "instance": entry.instance,
        "activity": entry.activity,
        "name": entry.name,
        "occurrence": entry.occurrence,
        "start": entry.start,
        "end": entry.end,
        **dates,
        "resources": list(entry.resources),
        "stock": dict(entry.stock),
        "held": dict(entry.held),
        "stretches": [list(stretch) for stretch in entry.stretches],
        "critical": entry.critical,
        "case": entry.case or str(entry.instance),
    }


def field_names(plan: Plan) -> list[str]:
    return list(entry_fields(Entry("", 0, "", "", 0, 0, 0), plan))


def case_fields(case: PlannedCase, plan: Plan) -> dict[str, object]:
    fields = dict(vars(case))
    if plan.clock:
        for key in CASE_TIMES:
            fields[f"{key}_at"] = None if fields[key] is None else plan.clock.at(fields[key]).isoformat()
    return fields


def case_field_names(plan: Plan) -> list[str]:
    return list(case_fields(PlannedCase("", 0, "", 0, None, None, 0, 0), plan))


def render(plan: Plan, problem: Problem) -> bytes:
    found = bottleneck(plan, problem)
    fields = {
        "format": FORMAT,
        "status": plan.status,
        "makespan": plan.makespan,
        "lower_bound": plan.lower_bound,
        "objectives": dict(plan.objectives),
        "proved": plan.proved,
        "unit": plan.clock and plan.clock.unit,
        "start_at": plan.clock and plan.clock.at(0).isoformat(),
        "zone": plan.clock and plan.clock.zone,
        "activities": [_stored_fields(entry, plan) for entry in plan.activities],
        "cases": [case_fields(case, plan) for case in plan.cases],
        "branches": [vars(branch) for branch in plan.branches],
        "left_out": [vars(activity) for activity in plan.left_out],
        "load": loads(plan),
        "bottleneck": found and found.name,
        "moved": moves(plan, problem),
        "assumptions": plan.assumptions,
        "conflict": plan.conflict,
        "options": asdict(plan.options),
        **({"digest": plan.digest} if plan.digest else {}),
    }
    lines = ",\n".join(f"  {_compact(key)}: {_listed(value)}" for key, value in fields.items())
    return f"{{\n{lines}\n}}\n".encode(errors="backslashreplace")


def _stored_fields(entry: Entry, plan: Plan) -> dict[str, object]:
    fields = entry_fields(entry, plan)
    if not entry.stretches:
        del fields["stretches"]
    return fields


def _compact(value: object) -> str:
    return _ENCODER.encode(value)


def _listed(value: object) -> str:
    """One line per item, which is easy to edit and to compare."""
    if isinstance(value, list | tuple) and value:
        return "[\n" + ",\n".join(f"    {_compact(item)}" for item in value) + "\n  ]"
    return _compact(value)
