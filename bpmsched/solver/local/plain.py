"""Recognises the problems that are only precedences and capacities, for which fast searches exist."""

from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.instance.timetable import NEVER


def is_plain(instance: Instance) -> bool:
    problem = instance.problem
    if (
        instance.objectives != ("makespan",)
        or instance.timetables
        or instance.duties
        or problem.own_rules
        or problem.now
    ):
        return False
    return (
        all(demand.is_need and demand.until is None for work in instance.works for demand in work.demands)
        and all(case.start_by == NEVER and not case.end_from for case in instance.cases)
        and all(
            task.shape.certain and task.start_by == task.end_by == NEVER and not task.end_from
            for task in instance.tasks
        )
        and not any(early for task in instance.tasks for _, early in task.shape.predecessors)
    )


def precedences(instance: Instance) -> tuple[list[list[int]], list[list[int]]]:
    """The predecessors and the successors of each task."""
    before = [[task.offset + step for step, _ in task.shape.predecessors] for task in instance.tasks]
    return before, [[task.offset + step for step in task.shape.successors] for task in instance.tasks]
