"""Values that no plan can beat. A plan that meets one is proved best in that objective."""

from bisect import bisect_left
from collections import Counter

from bpmsched.solver.instance.cuts import Cut, cuts_of
from bpmsched.solver.instance.shares import priced_work
from bpmsched.solver.instance.tasks import Instance, Work
from bpmsched.solver.instance.timetable import NEVER
from bpmsched.solver.instance.windows import Edges, earliest_case_ends, earliest_times, latest_times

_MOST_HEADS = 16


def lower_bounds(instance: Instance) -> dict[str, int]:
    """For the makespan and each objective."""
    earliest = earliest_times(instance)
    case_ends = earliest_case_ends(instance, earliest)
    tails = _tails(instance)
    cuts = cuts_of(instance)
    certain = [(task, task.work) for task in instance.tasks if task.work and task.shape.certain]
    jobs = [_jobs(instance, cut, earliest, tails) for cut in cuts]
    makespan = max(
        0, *case_ends, *(_workload_bound(instance, cut, own) for cut, own in zip(cuts, jobs, strict=True)), 0
    )
    if priced := priced_work(instance):
        makespan = max(makespan, -(-priced.least // priced.supply))
    if _is_hopeless(instance, cuts, earliest):
        makespan = NEVER
    return {
        **dict.fromkeys(instance.objectives, -NEVER),
        "makespan": makespan if instance.reach == instance.horizon else min(makespan, instance.reach),
        "completion": min(sum(case_ends), NEVER - 1),
        "tardiness": min(
            NEVER - 1,
            sum(
                w * max(0, end - due)
                for case, end in zip(instance.cases, case_ends, strict=True)
                for due, w in case.dues
            ),
        ),
        "cost": sum(work.fee + _least_rate(instance, work) * task.shortest for task, work in certain),
        "balance": max(
            (
                -(-sum(job[1] for job in own) // cut.capacity)
                for cut, own in zip(cuts, jobs, strict=True)
                if own
            ),
            default=0,
        ),
        "resources": max(
            (sum(d.count for d in work.demands if d.is_worked) for _, work in certain), default=0
        ),
        "changes": 0,
    }


def _is_hopeless(instance: Instance, cuts: list[Cut], earliest: Edges) -> bool:
    """A need is larger than its set, or a deadline lies before the critical path ends."""
    overloaded = {work for cut in cuts for work in cut.demands if cut.load(work) > cut.capacity}
    return any(
        task.shape.certain and (task.work in overloaded or start > task.start_by or end > task.end_by)
        for task, start, end in zip(instance.tasks, earliest.starts, earliest.ends, strict=True)
    )


def _least_rate(instance: Instance, work: Work) -> int:
    needs = (demand for demand in work.demands if demand.is_worked)
    return sum(
        sum(
            sorted(
                instance.pools[p].rate
                for p in need.pools
                for _ in range(min(need.count, instance.pools[p].capacity))
            )[: need.count]
        )
        for need in needs
    )


def _tails(instance: Instance) -> list[int]:
    """The time that must pass between each task's end and its case's."""
    # Counted back from 0, all times are negative, so no deadline interferes.
    return [-end for end in latest_times(instance, [0] * len(instance.cases)).ends]


def _jobs(instance: Instance, cut: Cut, earliest: Edges, tails: list[int]) -> list[tuple[int, int, int]]:
    """The head, the work and the tail of each task that the cut's pools are sure to get."""
    loads = {
        work: sum(work.demands[number].count for number in numbers if work.demands[number].works)
        for work, numbers in cut.demands.items()
        if work.past is None and cut.capacity
    }
    return [
        (earliest.starts[index], loads[task.work] * task.shortest, tails[index])
        for index, task in enumerate(instance.tasks)
        if task.work in loads and task.work and task.shape.certain and task.shortest and loads[task.work]
    ]


def _workload_bound(instance: Instance, cut: Cut, jobs: list[tuple[int, int, int]]) -> int:
    """The pools must get through their work between the first head and the last tail."""
    if not jobs:
        return 0
    head, tail = min(job[0] for job in jobs), min(job[2] for job in jobs)
    best = _done_by(instance, cut, head, sum(job[1] for job in jobs)) + tail
    # The same holds for those that have both a late head and a long tail.
    heads = sorted({job[0] for job in jobs})
    by_tail = sorted(jobs, key=lambda job: -job[2])
    for since in heads[:: 1 + len(heads) // _MOST_HEADS]:
        work = 0
        for head, amount, tail in by_tail:
            if head >= since:
                work += amount
                best = max(best, since - (-work // cut.capacity) + tail)
    return best


def _done_by(instance: Instance, cut: Cut, start: int, work: int) -> int:
    units = Counter(instance.pools[pool].timetable for pool in cut.pools for _ in instance.pools[pool].units)

    def worked(end: int) -> int:
        return sum(
            count * (timetable.worked_by(end) - timetable.worked_by(start) if timetable else end - start)
            for timetable, count in units.items()
        )

    return bisect_left(range(NEVER), work, key=worked)
