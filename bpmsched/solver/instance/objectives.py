"""Which objectives count, and the value of a schedule in each, in whole numbers."""

from collections import Counter
from collections.abc import Iterator

from bpmsched.model.problem import Problem
from bpmsched.solver.instance.loads import loads_of, switches_of, worked_time
from bpmsched.solver.instance.schedule import ABSENT, Schedule, first_start
from bpmsched.solver.instance.tasks import CaseTasks, Instance, Task

OF_THE_EARLIER_PLAN = ("frozen", "changes")
"""`frozen` counts the changes within the frozen period. Users cannot name it, and plans do not list it."""


def ranking_of(problem: Problem, tasks: list[Task]) -> tuple[str, ...]:
    """The objectives of the search. `changes` comes last unless it is named, if anything can stay."""
    if not any(task.was for task in tasks):
        return tuple(name for name in problem.objectives if name != "changes") or problem.objectives
    first = ("frozen",) if any(task.is_frozen_in(problem) for task in tasks) else ()
    return tuple(dict.fromkeys((*first, *problem.objectives, "changes")))


def objective_value(instance: Instance, schedule: Schedule, objective: str) -> int:
    match objective:
        case "makespan":
            return max(0, *schedule.ends, 0)
        case "completion" | "tardiness" | "flowtime":
            return sum(
                weight * max(0, schedule.case_end(case) - since)
                for case in instance.cases
                for since, weight in case.charges(objective)
            )
        case "late":
            dues = ((schedule.case_end(case), *case.first_due) for case in instance.cases)
            return sum(weight for end, due, weight in dues if end > due)
        case "wip":
            return sum(case.weight * span_of(instance, schedule, case) for case in instance.cases)
        case "changes" | "frozen":
            return sum(not is_kept(instance, schedule, index) for index in to_keep(instance, objective))
    loads: Counter[int] = Counter()
    for pool, worked in _efforts(instance, schedule):
        loads[pool] += worked
    if objective == "cost":
        fees = sum(
            task.work.fee
            for task, start in zip(instance.tasks, schedule.starts, strict=True)
            if task.work and start != ABSENT
        )
        return (
            instance.spent + fees + sum(instance.pools[pool].rate * worked for pool, worked in loads.items())
        )
    for number, each in enumerate(instance.pools):
        if each.worked is not None:
            loads[number] += each.worked
    return max(loads.values(), default=0) if objective == "balance" else len(loads)


def span_of(instance: Instance, schedule: Schedule, case: CaseTasks) -> int:
    """From the case's first start to its end."""
    start = first_start(instance, schedule, case)
    return 0 if start is None else schedule.case_end(case) - start


def to_keep(instance: Instance, objective: str) -> list[int]:
    """The tasks whose changes it counts."""
    if objective == "frozen":
        return instance.frozen
    return [index for index, task in enumerate(instance.tasks) if task.was]


def is_kept(instance: Instance, schedule: Schedule, index: int) -> bool:
    """Whether the task has the start and the resources that it had in the earlier plan."""
    task = instance.tasks[index]
    if task.was is None or task.work is None or task.was[0] != schedule.starts[index]:
        return False
    return task.was[1] == set(task.work.working_pools(schedule.allocations[index]))


def _efforts(instance: Instance, schedule: Schedule) -> Iterator[tuple[int, int]]:
    """A batch counts once, and a changeover counts as work."""
    for index, (task, allocation) in enumerate(zip(instance.tasks, schedule.allocations, strict=True)):
        if task.work and schedule.starts[index] != ABSENT:
            worked = worked_time(instance, schedule, index)
            for pool in task.work.working_pools(allocation):
                yield pool, 0 if instance.pools[pool].rules else worked
    loads = loads_of(instance, schedule)
    for pool, own in loads.items():
        yield from ((pool, worked_time(instance, schedule, load.tasks[0])) for load in own)
    yield from ((switch.pool, switch.time) for switch in switches_of(instance, loads))
