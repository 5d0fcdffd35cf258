"""The times between which each task must lie, by the control flow alone."""

from collections.abc import Sequence
from dataclasses import dataclass

from bpmsched.solver.instance.tasks import Instance, Work
from bpmsched.solver.instance.timetable import NEVER, Timetable


@dataclass(frozen=True)
class Edges:
    """A start and an end for each task, supposing that it is carried out."""

    starts: list[int]
    ends: list[int]


def earliest_times(instance: Instance) -> Edges:
    starts: list[int] = []
    ends: list[int] = []
    choices = {work: _timetable_choices(instance, work) for work in instance.works}
    for task in instance.tasks:
        arrivals = [
            min(((starts if early else ends)[task.offset + step] for step, early in producers), default=0)
            for producers in task.shape.inputs
        ]
        ready = min(arrivals) if task.shape.merges else max(arrivals, default=0)
        pausable = task.work is not None and task.work.pausable
        start = max(ready, task.start_from, 0 if pausable else task.end_from - task.longest)
        for timetables in choices[task.work] if task.work else ():
            start = min(
                timetable.fit(start, min(1, task.shortest) if pausable else task.shortest)
                for timetable in timetables
            )
        paused = choices[task.work] if task.work and pausable and task.shortest else ()
        starts.append(start)
        ends.append(
            max(
                start + task.shortest,
                task.end_from,
                *(min(each.finish(start, task.shortest) for each in own) for own in paused),
            )
        )
    return Edges(starts, ends)


def _timetable_choices(instance: Instance, work: Work) -> list[list[Timetable]]:
    """For each need whose candidates all have time off, their timetables."""
    needs = (
        [instance.pools[pool].timetable for pool in demand.pools]
        for demand in work.demands
        if demand.works and demand.count and work.past is None
    )
    return [list(dict.fromkeys(filter(None, found))) for found in needs if found and all(found)]


def latest_times(instance: Instance, case_ends: Sequence[int]) -> Edges:
    """`case_ends` says by when each case must have ended."""
    size = len(instance.tasks)
    starts, ends = [0] * size, [0] * size
    for index in reversed(range(size)):
        task = instance.tasks[index]
        start, end = task.start_by, min(task.end_by, case_ends[task.case])
        for consumers, early in task.shape.outputs:
            taken = max(
                [
                    NEVER if instance.tasks[task.offset + step].is_past else starts[task.offset + step]
                    for step in consumers
                ]
            )
            start, end = (min(start, taken), end) if early else (start, min(end, taken))
        starts[index], ends[index] = min(start, end - task.shortest), end
    return Edges(starts, ends)


def earliest_case_ends(instance: Instance, earliest: Edges) -> list[int]:
    found = []
    for case in instance.cases:
        net = case.case.net
        closing = [
            end
            for end, step in zip(earliest.ends[case.tasks.start : case.tasks.stop], net.steps, strict=True)
            if net.goal in step.outputs and net.goal not in step.early
        ]
        certain = [earliest.ends[index] for index in case.tasks if instance.tasks[index].shape.certain]
        found.append(max(case.end_from, min(closing, default=0), *certain))
    return found
