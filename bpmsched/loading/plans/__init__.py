"""Reads a stored plan: the plan file, or a table that someone may have edited."""

from pathlib import Path

from bpmsched.importers.kinds import wrong_kind
from bpmsched.importers.text import decode_text, is_workbook, read_bytes
from bpmsched.importers.xml import parse_xml, root_tag
from bpmsched.loading.plans.json_file import read_json_plan
from bpmsched.loading.plans.naming import in_own_ids
from bpmsched.loading.plans.table_file import PlanTable
from bpmsched.model.messages import Source
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

StoredPlan = Plan | PlanTable
"""A table becomes a plan only beside its problem, which gives the names and the clock."""


def read_plan(path: Path) -> StoredPlan:
    data, file = read_bytes(path), str(path)
    text = "" if is_workbook(data) else decode_text(data, file, [])
    if text.lstrip().startswith("<") and root_tag(text)[0]:
        raise wrong_kind(
            parse_xml(data, file, []), file, "a plan", "Pass the JSON, CSV or XLSX that solve wrote"
        )
    return read_json_plan(text, file) if text.lstrip().startswith("{") else PlanTable(data, file)


def plan_for(stored: StoredPlan, problem: Problem, file: str, any_clock: bool = False) -> Plan:
    """With `any_clock`, a table may count its units from another start than the problem, or other units."""
    if isinstance(stored, Plan):
        return in_own_ids(stored, problem, Source(file))
    return stored.plan_for(problem, any_clock)
