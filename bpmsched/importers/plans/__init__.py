"""Reads a stored plan: the plan file, or a table that someone may have edited."""

from pathlib import Path

from bpmsched.importers.plans.json_file import read_json_plan
from bpmsched.importers.plans.table_file import PlanTable
from bpmsched.importers.tables import is_workbook
from bpmsched.importers.text import decode_text, read_bytes
from bpmsched.model.plan import Plan

StoredPlan = Plan | PlanTable
"""A table becomes a plan only beside its problem, which gives the names and the clock."""


def read_plan(path: Path) -> StoredPlan:
    data = read_bytes(path)
    if not is_workbook(data) and (text := decode_text(data, str(path), [])).lstrip().startswith("{"):
        return read_json_plan(text, str(path))
    return PlanTable(data, str(path))
