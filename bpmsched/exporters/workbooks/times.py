"""How the times of a plan stand in a workbook."""

from datetime import datetime

from bpmsched.model.plan import Plan


def when(plan: Plan, time: int) -> datetime | int:
    return plan.clock.at(time) if plan.clock else time


def units(plan: Plan) -> str:
    return f"{plan.clock.unit if plan.clock else 'unit'}s"
