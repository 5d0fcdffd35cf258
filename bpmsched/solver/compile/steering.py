"""What the core can take over from the user's own rules."""

from dataclasses import dataclass, field, replace

from bpmsched.solver.compile.flow import Lag
from bpmsched.solver.instance.tasks import Instance, Task, Work

ORIGIN = -1
"""As the source or target of a lag, it is time 0."""


@dataclass(frozen=True)
class Steering:
    lags: list[Lag] = field(default_factory=list)
    barred: dict[int, set[int]] = field(default_factory=dict)
    """The pools that may not work on each task."""

    def between_tasks(self) -> list[Lag]:
        return [lag for lag in self.lags if ORIGIN not in (lag.source, lag.target)]

    def applied_to(self, instance: Instance) -> Instance:
        """With the lags from and to time 0 as bounds, and without the barred pools."""
        if not self.barred and len(self.between_tasks()) == len(self.lags):
            return instance
        tasks = [replace(task) for task in instance.tasks]
        for lag in self.lags:
            if lag.source == ORIGIN != lag.target:
                _bound_below(tasks[lag.target], lag.to_end, lag.length)
            elif lag.target == ORIGIN != lag.source:
                _bound_above(tasks[lag.source], lag.from_end, -lag.length)
        variants: dict[object, Work] = {}
        for index, pools in self.barred.items():
            if (work := tasks[index].work) and not work.is_claim:
                tasks[index].work = variants.setdefault(
                    (work, frozenset(pools)), replace(work, barred=frozenset(pools))
                )
        return replace(instance, tasks=tasks)


def _bound_above(task: Task, is_end: bool, time: int) -> None:
    if is_end:
        task.end_by = min(task.end_by, time)
    else:
        task.start_by = min(task.start_by, time)


def _bound_below(task: Task, is_end: bool, time: int) -> None:
    if task.is_past:
        return
    if is_end:
        task.end_from = max(task.end_from, time)
    else:
        task.start_from = max(task.start_from, time)
