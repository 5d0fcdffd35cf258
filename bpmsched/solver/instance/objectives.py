"""The value of a schedule in each objective, in whole numbers."""

from collections import Counter
from collections.abc import Iterator

from bpmsched.solver.instance.schedule import ABSENT, Schedule
from bpmsched.solver.instance.tasks import Instance


def objective_value(instance: Instance, schedule: Schedule, objective: str) -> int:
    match objective:
        case "makespan":
            return max(0, *schedule.ends, 0)
        case "completion":
            return sum(schedule.case_end(case) for case in instance.cases)
        case "tardiness":
            return sum(
                weight * max(0, schedule.case_end(case) - due)
                for case in instance.cases
                for due, weight in case.dues
            )
        case "changes":
            return sum(
                task.was is not None and not is_kept(instance, schedule, index)
                for index, task in enumerate(instance.tasks)
            )
    loads: Counter[int] = Counter()
    for pool, worked in _efforts(instance, schedule):
        loads[pool] += worked
    if objective == "cost":
        fees = sum(
            task.work.fee
            for task, start in zip(instance.tasks, schedule.starts, strict=True)
            if task.work and start != ABSENT
        )
        return fees + sum(instance.pools[pool].rate * worked for pool, worked in loads.items())
    return max(loads.values(), default=0) if objective == "balance" else len(loads)


def is_kept(instance: Instance, schedule: Schedule, index: int) -> bool:
    """Whether the task has the start and the resources that it had in the earlier plan."""
    task = instance.tasks[index]
    if task.was is None or task.work is None or task.was[0] != schedule.starts[index]:
        return False
    return task.was[1] == set(task.work.working_pools(schedule.allocations[index]))


def _efforts(instance: Instance, schedule: Schedule) -> Iterator[tuple[int, int]]:
    for task, start, allocation in zip(instance.tasks, schedule.starts, schedule.allocations, strict=True):
        if task.work and start != ABSENT:
            worked = task.work.worked(allocation)
            yield from ((pool, worked) for pool in task.work.working_pools(allocation))
