"""By when each case must end, which decides how much time is grounded."""

from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.instance.timetable import NEVER
from bpmsched.solver.instance.windows import earliest_case_ends, earliest_times


def case_deadlines(instance: Instance, limits: dict[str, int]) -> list[int]:
    """They hold in some best plan among those whose objectives are within the limits."""
    horizon = min(instance.horizon, limits.get("makespan", NEVER))
    deadlines = [
        min(horizon, max((instance.tasks[index].end_by for index in case.tasks), default=0))
        for case in instance.cases
    ]
    if "completion" in limits:
        soonest = earliest_case_ends(instance, earliest_times(instance))
        slack = limits["completion"] - sum(soonest)
        deadlines = [min(deadline, end + slack) for deadline, end in zip(deadlines, soonest, strict=True)]
    if (late := limits.get("tardiness")) is not None:
        for number, case in enumerate(instance.cases):
            dues = [due + late // weight for due, weight in case.dues if weight]
            deadlines[number] = min([deadlines[number], *dues])
    return deadlines
