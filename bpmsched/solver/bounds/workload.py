"""Bounds from the work that a set of pools is sure to get, as if it were one machine that can interrupt."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from bpmsched.solver.bounds.supply import Supply
from bpmsched.solver.instance.cuts import Cut
from bpmsched.solver.instance.tasks import Instance, Work
from bpmsched.solver.instance.windows import earliest_times, tails

_MOST_HEADS = 16
_MOST_WEIGHTS = 4

Options = tuple[Work, ...]
"""The ways to do a step. Most have just one."""


class Job(NamedTuple):
    head: int
    """It cannot start sooner."""
    work: int
    tail: int
    """Its case cannot end sooner after it."""


class Workloads:
    def __init__(self, instance: Instance) -> None:
        heads, after = earliest_times(instance).starts, tails(instance)
        self._tasks: dict[Options, list[tuple[int, int, int]]] = defaultdict(list)
        for step in instance.certain_steps:
            tasks = instance.tasks[step]
            if tasks[0].work and not tasks[0].is_claim:
                options = tuple([task.work for task in tasks if task.work])
                self._tasks[options].append((tasks[0].case, min(heads[step]), min(after[step])))
        self._alike = {work: Counter(each[1:] for each in own) for work, own in self._tasks.items()}
        self._led_by: dict[Work, Options] = {options[0]: options for options in self._tasks}

    def _efforts(self, cut: Cut) -> dict[Options, int]:
        """The least over the options."""
        own = {
            work: work.durations[0] * sum(work.demands[n].count for n in numbers if work.demands[n].works)
            for work, numbers in cut.demands.items()
        }
        steps = (self._led_by[work] for work in own if work in self._led_by)
        least = {options: min([own.get(work, 0) for work in options]) for options in steps}
        return {options: effort for options, effort in least.items() if effort}

    def total(self, cut: Cut) -> int:
        return sum(effort * len(self._tasks[work]) for work, effort in self._efforts(cut).items())

    def by_task(self, cut: Cut) -> list[Job]:
        """Those with the same head and tail are one job."""
        return [
            Job(head, effort * count, tail)
            for work, effort in self._efforts(cut).items()
            for (head, tail), count in self._alike[work].items()
        ]

    def by_case(self, cut: Cut) -> dict[int, Job]:
        jobs: dict[int, Job] = {}
        for work, effort in self._efforts(cut).items():
            for case, head, tail in self._tasks[work]:
                known = jobs.get(case, (head, 0, tail))
                jobs[case] = Job(min(head, known[0]), effort + known[1], min(tail, known[2]))
        return jobs


def makespan_bound(supply: Supply, jobs: Sequence[Job]) -> int:
    """The jobs with a late head and a long tail must all be done between the two."""
    heads = sorted({job.head for job in jobs})
    by_tail = sorted(jobs, key=lambda job: -job.tail)
    best = 0
    for since in heads[:: 1 + len(heads) // _MOST_HEADS]:
        done = supply.until(since)
        # Tails fall, so the last job with each tail has the most work before it.
        totals = {}
        for head, work, tail in by_tail:
            if head >= since:
                done += work
                totals[tail] = done
        best = max(best, *(supply.time_for(total) + tail for tail, total in totals.items()))
    return best


def lateness_bound(
    supply: Supply, jobs: dict[int, Job], ends: Sequence[int], dues: Sequence[Sequence[tuple[int, int]]]
) -> int:
    """For the weighted time by which cases end after their dues. `ends` are the soonest.

    Weights are taken in layers: a case of weight 4 counts once among all, and three times among the heaviest.
    """
    alone = sum(
        weight * max(0, end - due) for end, own in zip(ends, dues, strict=True) for due, weight in own
    )
    counted = {case: max(dues[case], key=lambda due: due[1]) for case in jobs if dues[case]}
    weights = sorted({weight for _, weight in counted.values()})
    below = extra = 0
    for weight in weights[:: 1 + (len(weights) - 1) // _MOST_WEIGHTS or 1]:
        cases = [case for case, (_, own) in counted.items() if own >= weight]
        soonest = sorted(ends[case] - jobs[case].tail for case in cases)
        wanted = sorted(counted[case][0] - jobs[case].tail for case in cases)
        queued = _finishes(supply, [jobs[case] for case in cases])
        late = sum(
            max(0, max(one, other) - due) for one, other, due in zip(queued, soonest, wanted, strict=True)
        )
        extra += (weight - below) * max(
            0, late - sum(max(0, ends[case] - counted[case][0]) for case in cases)
        )
        below = weight
    return alone + extra


def late_cases_bound(
    supply: Supply, jobs: dict[int, Job], ends: Sequence[int], dues: Sequence[tuple[int, int]]
) -> int:
    """For the weight of the cases that end after their due. `ends` are the soonest.

    Of those that could be on time alone, as many are late as Moore's rule drops, and at best the lightest.
    """
    alone = sum(weight for end, (due, weight) in zip(ends, dues, strict=True) if end > due)
    cases = [case for case in jobs if dues[case][1] and ends[case] <= dues[case][0]]
    cases.sort(key=lambda case: dues[case][0] - jobs[case].tail)
    heads = sorted({jobs[case].head for case in cases})
    # A due date may lie so far out that the calendars should not be followed to it.
    all_done = (
        supply.time_for(supply.until(heads[-1]) + sum(jobs[case].work for case in cases)) if cases else 0
    )
    extra = 0
    for since in heads[:: 1 + len(heads) // _MOST_HEADS]:
        queue = [case for case in cases if jobs[case].head >= since]
        done = supply.until(since)
        longest: list[int] = []
        for case in queue:
            done += jobs[case].work
            heappush(longest, -jobs[case].work)
            if done > supply.until(min(all_done, dues[case][0] - jobs[case].tail)):
                done += heappop(longest)
        weights = sorted(dues[case][1] for case in queue)
        extra = max(extra, sum(weights[: len(queue) - len(longest)]))
    return alone + extra


def _finishes(supply: Supply, jobs: list[Job]) -> list[int]:
    """No schedule finishes its n-th job sooner than one that always works on the job with least left."""
    arrivals = sorted(((supply.until(job.head), job.work) for job in jobs), reverse=True)
    waiting: list[int] = []
    finishes = []
    done = 0
    while arrivals or waiting:
        if arrivals and (not waiting or done + waiting[0] > arrivals[-1][0]):
            arrives, work = arrivals.pop()
            if waiting:
                waiting[0] -= arrives - done
            done = arrives
            heappush(waiting, work)
        else:
            done += heappop(waiting)
            finishes.append(supply.time_for(done))
    return finishes
