"""What the core can take over from the user's own rules."""

from dataclasses import dataclass, field, replace

from bpmsched.solver.compile.flow import Lag
from bpmsched.solver.instance.tasks import Instance, Work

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
                tasks[lag.target].limit(lag.to_end, earliest=lag.length)
            elif lag.target == ORIGIN != lag.source:
                tasks[lag.source].limit(lag.from_end, latest=-lag.length)
        variants: dict[object, Work] = {}
        for index, pools in self.barred.items():
            if (work := tasks[index].work) and not work.is_claim:
                tasks[index].work = variants.setdefault(
                    (work, frozenset(pools)), replace(work, barred=frozenset(pools))
                )
        return replace(instance, tasks=tasks)
