"""By when each case must end, which decides how much time is grounded."""

from collections.abc import Iterator

from bpmsched.solver.instance.tasks import SUMS_OF_ENDS, Instance
from bpmsched.solver.instance.timetable import NEVER
from bpmsched.solver.instance.windows import earliest_case_ends, earliest_times


def case_deadlines(instance: Instance, limits: dict[str, int]) -> list[int]:
    """They hold in some best plan among those whose objectives are within the limits."""
    horizon = min(instance.horizon, limits.get("makespan", NEVER))
    deadlines = [
        min(horizon, max((instance.tasks[index].end_by for index in case.tasks), default=0))
        for case in instance.cases
    ]
    for objective in limits.keys() & SUMS_OF_ENDS:
        deadlines = list(map(min, deadlines, _ends_within(instance, objective, limits[objective])))
    if "late" in limits:
        for number, (due, weight) in enumerate(case.first_due for case in instance.cases):
            if weight and weight > limits["late"]:
                deadlines[number] = min(deadlines[number], due)
    return deadlines


def _ends_within(instance: Instance, objective: str, limit: int) -> Iterator[int]:
    """The latest end of each case, if all others add as little to the objective as they can."""
    soonest = earliest_case_ends(instance, earliest_times(instance))
    charges = [case.charges(objective) for case in instance.cases]
    slack = limit - sum(
        weight * max(0, end - since)
        for end, own in zip(soonest, charges, strict=True)
        for since, weight in own
    )
    for end, own in zip(soonest, charges, strict=True):
        yield min((max(end, since) + slack // weight for since, weight in own if weight), default=NEVER)
