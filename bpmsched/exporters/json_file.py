"""The plan file."""

import json
from dataclasses import asdict

from bpmsched.exporters.changes.telling import kinds_to_count, moves, notices
from bpmsched.exporters.insight import bottleneck
from bpmsched.exporters.usage import loads
from bpmsched.model.changes import Changes, Slot
from bpmsched.model.plan import FORMAT, Entry, Interlude, Plan, PlannedCase
from bpmsched.model.problem import Problem

CASE_TIMES = ("release", "due", "start", "end")

_ENCODER = json.JSONEncoder(ensure_ascii=False, check_circular=False)


def _dates(start: int, end: int, plan: Plan) -> dict[str, str]:
    if plan.clock is None:
        return {}
    return {"start_at": plan.clock.at(start).isoformat(), "end_at": plan.clock.at(end).isoformat()}


def _entry_fields(entry: Entry, plan: Plan) -> dict[str, object]:
    return {
        "process": entry.process,
        "instance": entry.instance,
        "activity": entry.activity,
        "name": entry.name,
        "occurrence": entry.occurrence,
        "start": entry.start,
        "end": entry.end,
        **_dates(entry.start, entry.end, plan),
        "resources": list(entry.resources),
        "stock": dict(entry.stock),
        "held": dict(entry.held),
        "stretches": [list(stretch) for stretch in entry.stretches],
        "critical": entry.critical,
        "case": entry.case or str(entry.instance),
    }


def entry_table(plan: Plan) -> tuple[list[str], list[dict[str, object]]]:
    """The columns and rows of a table of activities. Only a plan with options has a column for them."""
    columns = list(_entry_fields(Entry("", 0, "", "", 0, 0, 0), plan))
    rows = [_entry_fields(entry, plan) for entry in plan.activities]
    if any(entry.option for entry in plan.activities):
        columns.append("option")
        for row, entry in zip(rows, plan.activities, strict=True):
            row["option"] = entry.option
    return columns, rows


def rest_fields(rest: Interlude, plan: Plan) -> dict[str, object]:
    return {
        "resource": rest.resource,
        "start": rest.start,
        "end": rest.end,
        **_dates(rest.start, rest.end, plan),
    }


def changeover_fields(changeover: Interlude, plan: Plan) -> dict[str, object]:
    return {**rest_fields(changeover, plan), "from": changeover.before, "to": changeover.after}


def case_fields(case: PlannedCase, plan: Plan) -> dict[str, object]:
    fields = dict(vars(case))
    if plan.clock:
        for key in CASE_TIMES:
            fields[f"{key}_at"] = None if fields[key] is None else plan.clock.at(fields[key]).isoformat()
    return fields


def case_field_names(plan: Plan) -> list[str]:
    return list(case_fields(PlannedCase("", 0, "", 0, None, None, 0, 0), plan))


def clock_fields(plan: Plan) -> dict[str, object]:
    clock = plan.clock
    return {
        "unit": clock and clock.unit,
        "start_at": clock and clock.at(0).isoformat(),
        "zone": clock and clock.zone,
    }


def render(plan: Plan, problem: Problem) -> bytes:
    found = bottleneck(plan, problem)
    fields: dict[str, object] = {
        "format": FORMAT,
        "status": plan.status,
        "makespan": plan.makespan,
        "lower_bound": plan.lower_bound,
        "objectives": dict(plan.objectives),
        "proved": plan.proved,
        **clock_fields(plan),
        "activities": [_stored_fields(entry, plan) for entry in plan.activities],
        "changeovers": [changeover_fields(changeover, plan) for changeover in plan.changeovers],
        "rests": [rest_fields(rest, plan) for rest in plan.rests],
        "cases": [case_fields(case, plan) for case in plan.cases],
        "branches": [vars(branch) for branch in plan.branches],
        "left_out": [vars(activity) for activity in plan.left_out],
        "load": loads(plan, problem),
        "bottleneck": found and found.name,
        "moved": moves(plan, problem),
        **({"changes": change_fields(plan.changes, plan)} if plan.changes else {}),
        **({"revision": plan.revision} if plan.revision else {}),
        "assumptions": plan.assumptions,
        "conflict": plan.conflict,
        "options": asdict(plan.options),
        **({"digest": plan.digest} if plan.digest else {}),
    }
    return f"{_spread(fields, '')}\n".encode(errors="backslashreplace")


def change_fields(changes: Changes, plan: Plan) -> dict[str, object]:
    def slot(each: Slot | None) -> dict[str, object] | None:
        if each is None:
            return None
        fields = {key: value for key, value in vars(each).items() if value != ""}
        if plan.clock is None:
            return fields
        start, end = plan.clock.at(each.start), plan.clock.at(each.end)
        return {**fields, "start_at": start.isoformat(), "end_at": end.isoformat()}

    positions = {id(change): position for position, change in enumerate(changes.activities)}
    resources, kinds = [], kinds_to_count(plan)
    for resource, own in notices(plan).items():
        lists = {
            kind.replace(" ", "_"): [positions[id(each.change)] for each in own if each.kind == kind]
            for kind in kinds
        }
        if resource:
            resources.append({"resource": resource, **lists})
    return {
        "activities": [
            {"change": each.kind, **vars(each), "before": slot(each.before), "after": slot(each.after)}
            for each in changes.activities
        ],
        "resources": resources,
        "cases": [{"change": "late" if each.late else "on_time", **vars(each)} for each in changes.cases],
        "withdrawn": [vars(each) for each in changes.withdrawn],
    }


def _stored_fields(entry: Entry, plan: Plan) -> dict[str, object]:
    fields = _entry_fields(entry, plan)
    if not entry.stretches:
        del fields["stretches"]
    if entry.option:
        fields["option"] = entry.option
    if entry.actual:
        fields["actual"] = entry.actual
    if entry.calendar_id:
        fields["calendar_id"] = entry.calendar_id
    return fields


def _compact(value: object) -> str:
    return _ENCODER.encode(value)


def _spread(fields: dict[str, object], indent: str) -> str:
    """One line per field and per item of a list, which is easy to edit and to compare."""
    lines, inner = [], f"{indent}  "
    for key, value in fields.items():
        if key == "changes" and isinstance(value, dict):
            text = _spread(value, inner)
        elif isinstance(value, list | tuple) and value:
            text = "[\n" + ",\n".join(f"{inner}  {_compact(item)}" for item in value) + f"\n{inner}]"
        else:
            text = _compact(value)
        lines.append(f"{inner}{_compact(key)}: {text}")
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
