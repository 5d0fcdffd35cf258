"""Values that no plan can beat. A plan that meets one is proved best in that objective."""

from bisect import bisect_left
from collections import Counter

from bpmsched.solver.instance.cuts import Cut, cuts_of
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.instance.timetable import NEVER
from bpmsched.solver.instance.windows import Edges, earliest_case_ends, earliest_times, latest_times


def lower_bounds(instance: Instance) -> dict[str, int]:
    """For the makespan and each objective."""
    earliest = earliest_times(instance)
    case_ends = earliest_case_ends(instance, earliest)
    tails = _tails(instance)
    workloads = [_workload_bound(instance, cut, earliest, tails) for cut in cuts_of(instance)]
    return {"makespan": max(0, *case_ends, *workloads, 0), "completion": sum(case_ends)}


def _tails(instance: Instance) -> list[int]:
    """The time that must pass between each task's end and its case's."""
    # Counted back from 0, all times are negative, so no deadline interferes.
    return [-end for end in latest_times(instance, [0] * len(instance.cases)).ends]


def _workload_bound(instance: Instance, cut: Cut, earliest: Edges, tails: list[int]) -> int:
    """The cut's pools must get through their work between the first head and the last tail."""
    loads = {
        work: sum(work.demands[number].count for number in numbers if work.demands[number].works)
        for work, numbers in cut.demands.items()
    }
    jobs = [
        (earliest.starts[index], loads[task.work] * task.shortest, tails[index])
        for index, task in enumerate(instance.tasks)
        if task.work in loads and task.work and task.shape.certain and task.shortest and loads[task.work]
    ]
    if not jobs or not cut.capacity:
        return 0
    head, tail = min(job[0] for job in jobs), min(job[2] for job in jobs)
    return _done_by(instance, cut, head, sum(job[1] for job in jobs)) + tail


def _done_by(instance: Instance, cut: Cut, start: int, work: int) -> int:
    units = Counter(instance.pools[pool].timetable for pool in cut.pools for _ in instance.pools[pool].units)

    def worked(end: int) -> int:
        return sum(
            count * (timetable.worked_by(end) - timetable.worked_by(start) if timetable else end - start)
            for timetable, count in units.items()
        )

    return bisect_left(range(NEVER), work, key=worked)
