"""The best solution that the core knows."""

from collections.abc import Sequence

from bpmsched.solver.core.basics import NEVER
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function, c_infallible
from bpmsched.solver.core.objectives import OBJECTIVE_NAMES, Objectives
from bpmsched.solver.core.placements import Placements
from bpmsched.solver.core.solution import Solution
from bpmsched.solver.instance.snapshot import Snapshot


@c_class
class Best:
    memory: Memory
    at: Placements
    levels: Int
    ranking: Ints  # The objectives, the overrun first.
    value: Ints  # By level.
    version: Int

    def __init__(self, model: Model, objectives: Sequence[str]) -> None:
        self.memory = Memory()
        self.at = Placements(model)
        self.levels = 1 + len(objectives)
        self.ranking = self.memory.copy_of([OBJECTIVE_NAMES.index(name) for name in ("overrun", *objectives)])
        self.value = self.memory.ints(self.levels, NEVER)
        self.version = 0

    def values(self) -> tuple[int, ...]:
        return tuple(self.memory.exported(self.value, self.levels))

    def snapshot(self) -> Snapshot:
        return self.at.snapshot()

    def replace(self, snapshot: Snapshot, values: Sequence[int]) -> None:
        self.at.load(snapshot)
        for level, value in enumerate(values):
            self.value[level] = min(value, NEVER)
        self.version += 1

    @c_infallible
    def level_of(self, objective: Int) -> Int:
        """`NEVER` for one that is not asked for."""
        for level in range(self.levels):
            if self.ranking[level] == objective:
                return level
        return NEVER

    @c_infallible
    def compared_with(self, objectives: Objectives) -> Int:
        """1 if those values are better, -1 if they are worse, and else 0."""
        for level in range(self.levels):
            value = objectives.value(self.ranking[level])
            if value != self.value[level]:
                return 1 if value < self.value[level] else -1
        return 0

    @c_infallible
    def note_values(self, objectives: Objectives) -> None:
        for level in range(self.levels):
            self.value[level] = objectives.value(self.ranking[level])
        self.version += 1

    @c_function
    def offer(self, solution: Solution, wins_ties: Flag) -> None:
        """The solution is complete."""
        if self.compared_with(solution.objectives) > (-1 if wins_ties else 0) and solution.faults() == 0:
            self.at.copy_all(solution.at)
            self.note_values(solution.objectives)
