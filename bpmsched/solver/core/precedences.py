"""The precedences among the tasks that have seats. Whatever lies between two of them becomes a delay."""

from bpmsched.solver.core.basics import NONE
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Int, Ints, Memory, c_class, c_infallible
from bpmsched.solver.core.placements import Placements


@c_class
class Precedences:
    """Only least times from an end to a start count."""

    model: Model
    memory: Memory
    most_arcs: Int  # Where many tasks join and split again, those beyond this number are left out.
    arcs: Int
    first_before: Ints
    before: Ints
    delay: Ints
    first_after: Ints
    after: Ints
    release: Ints
    reached_from: Ints
    reached_with: Ints

    def __init__(self, model: Model) -> None:
        self.model = model
        memory = self.memory = Memory()
        self.most_arcs = 4 * model.first_lag[model.tasks]
        self.first_before = memory.ints(model.tasks + 1, 0)
        self.before = memory.ints(self.most_arcs, 0)
        self.delay = memory.ints(self.most_arcs, 0)
        self.first_after = memory.ints(model.tasks + 1, 0)
        self.after = memory.ints(self.most_arcs, 0)
        self.release = memory.ints(model.tasks, 0)
        self.reached_from = memory.ints(model.tasks, NONE)
        self.reached_with = memory.ints(model.tasks, 0)

    @c_infallible
    def read(self, at: Placements, machine: Ints) -> None:
        """The tasks that count are those with a machine."""
        tasks = self.model.tasks
        self.arcs = 0
        for task in range(tasks):
            self.reached_from[task] = NONE
            self.first_after[task] = 0
        for task in range(tasks):
            if machine[task] != NONE:
                self.release[task] = self.model.start_from[task]
                self._follow_back(task, task, 0, at, machine)
            self.first_before[task + 1] = self.arcs
        self.first_after[tasks] = 0
        for arc in range(self.arcs):
            self.first_after[self.before[arc]] += 1
        for task in range(tasks):
            self.first_after[task + 1] += self.first_after[task]
        for task in range(tasks):
            for arc in range(self.first_before[task], self.first_before[task + 1]):
                self.first_after[self.before[arc]] -= 1
                self.after[self.first_after[self.before[arc]]] = task

    @c_infallible
    def _follow_back(self, task: Int, through: Int, delay: Int, at: Placements, machine: Ints) -> None:
        model = self.model
        for lag in range(model.first_lag[through], model.first_lag[through + 1]):
            source = model.lag_source[lag]
            if at.start[source] == NONE or not model.lag_from_end[lag] or model.lag_to_end[lag]:
                continue
            if model.lag[lag] < 0 or at.end[source] + model.lag[lag] > at.start[through]:
                continue
            total = delay + model.lag[lag]
            if self.reached_from[source] == task and self.reached_with[source] >= total:
                continue
            self.reached_from[source] = task
            self.reached_with[source] = total
            if machine[source] == NONE:
                total += at.end[source] - at.start[source]
                self.release[task] = max(self.release[task], model.start_from[source] + total)
                self._follow_back(task, source, total, at, machine)
            elif self.arcs < self.most_arcs:
                self.before[self.arcs] = source
                self.delay[self.arcs] = total
                self.arcs += 1

    @c_infallible
    def ready(self, task: Int, end: Ints) -> Int:
        time = self.release[task]
        for arc in range(self.first_before[task], self.first_before[task + 1]):
            time = max(time, end[self.before[arc]] + self.delay[arc])
        return time
