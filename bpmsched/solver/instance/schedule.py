"""A solution in the solver's own terms."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from bpmsched.solver.instance.tasks import Allocation, CaseTasks, Instance

ABSENT = -1


class PlannedRest(NamedTuple):
    rule: int
    """Its number in `Problem.rules`."""
    pool: int
    start: int


@dataclass(slots=True)
class Schedule:
    """One item per task. A task on a branch that is not taken starts and ends at `ABSENT`."""

    starts: list[int]
    ends: list[int]
    allocations: list[Allocation]
    rests: tuple[PlannedRest, ...] | None = None
    """None leaves them to the core, which finds those of its own solutions again."""

    @classmethod
    def empty(cls, size: int) -> "Schedule":
        return cls([ABSENT] * size, [ABSENT] * size, [()] * size)

    def planned(self) -> list[int]:
        """The tasks that are carried out, in order of start, and each after its predecessors."""
        starts = self.starts
        return sorted(
            (index for index, start in enumerate(starts) if start != ABSENT), key=starts.__getitem__
        )

    def case_end(self, case: CaseTasks) -> int:
        return max(0, *self.ends[case.tasks.start : case.tasks.stop], 0)


class Occupation(NamedTuple):
    """The time for which one need of a task keeps its resources."""

    task: int
    demand: int
    start: int
    end: int


def first_start(instance: Instance, schedule: Schedule, case: CaseTasks) -> int | None:
    """That of the case's first activity, if it has any."""
    if case.began is not None:
        return case.began
    starts = (schedule.starts[index] for index in case.tasks if instance.tasks[index].work)
    return min((start for start in starts if start != ABSENT), default=None)


def release_of(instance: Instance, schedule: Schedule, index: int, demand: int) -> int | None:
    """The task whose start ends a hold, or None if the case's end does."""
    task = instance.tasks[index]
    starts, first = schedule.starts, None
    for step in task.shape.releases[demand]:
        other = task.offset + step
        if starts[other] != ABSENT and (first is None or starts[other] < starts[first]):
            first = other
    return first


def occupations(instance: Instance, schedule: Schedule) -> Iterator[Occupation]:
    """In order of start. Empty ones are included."""
    for index in schedule.planned():
        task = instance.tasks[index]
        if task.work is None:
            continue
        start, end = schedule.starts[index], schedule.ends[index]
        for number, demand in enumerate(task.work.demands):
            if demand.until is not None:
                release = release_of(instance, schedule, index, number)
                until = (
                    schedule.case_end(instance.cases[task.case])
                    if release is None
                    else schedule.starts[release]
                )
                yield Occupation(index, number, start, max(end, until))
            elif demand.change is None:
                yield Occupation(index, number, start, end)
