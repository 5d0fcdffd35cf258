"""The activities of a solution in order of start, and those that are not where the earlier plan had them."""

from bpmsched.solver.core.basics import NONE, last_at_most, sort_by
from bpmsched.solver.core.journal import Journal
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_infallible, copy_ints
from bpmsched.solver.core.solution import Solution


@c_class
class Agenda:
    """It lists only what can move, as it was after the last move that was kept."""

    model: Model
    memory: Memory
    solution: Solution
    by_time: Ints
    times: Ints
    size: Int
    longest: Int  # No activity keeps a resource for longer.
    loose: Ints  # The activities that have moved, or are new.
    loose_count: Int
    loose_at: Ints  # By task.

    def __init__(self, solution: Solution) -> None:
        model = self.model = solution.model
        memory = self.memory = Memory()
        self.solution = solution
        self.by_time = memory.ints(model.tasks + 1, 0)
        self.times = memory.ints(model.tasks + 1, 0)
        self.loose = memory.ints(model.tasks, 0)
        self.loose_at = memory.ints(model.tasks, NONE)

    @c_infallible
    def rebuild(self) -> None:
        self.size = 0
        self.longest = 0
        self.loose_count = 0
        for task in range(self.model.tasks):
            self.loose_at[task] = NONE
            self._classify(task)
            if self.can_move(task):
                self.by_time[self.size] = task
                self.size += 1
        sort_by(self.by_time, 0, self.size, self.solution.at.start, self.times)
        for rank in range(self.size):
            self.times[rank] = self.solution.at.start[self.by_time[rank]]

    @c_infallible
    def update(self, move: Journal) -> None:
        for row in range(move.size):
            task = move.tasks[row]
            if self.model.work_of[task] == NONE:
                continue
            self._classify(task)
            if move.before.start[task] == self.solution.at.start[task]:
                continue
            if move.before.start[task] != NONE:
                self._remove(task, move.before.start[task])
            if self.solution.is_placed(task):
                self._insert(task, self.solution.at.start[task])

    @c_infallible
    def can_move(self, task: Int) -> Flag:
        solution = self.solution
        return self.model.work_of[task] != NONE and solution.is_placed(task) and not solution.is_claim(task)

    @c_infallible
    def rank_at(self, time: Int) -> Int:
        """That of the last activity to start by then, or -1."""
        return last_at_most(self.times, self.size, time, self.size)

    @c_infallible
    def busy_until(self, task: Int) -> Int:
        until = self.solution.at.end[task]
        for hold in range(self.model.first_hold[task], self.model.first_hold[task + 1]):
            until = max(until, self.solution.held_until[hold])
        return until

    @c_infallible
    def _classify(self, task: Int) -> None:
        is_loose = False
        if self.can_move(task):
            self.longest = max(self.longest, self.busy_until(task) - self.solution.at.start[task])
            is_loose = not self.solution.is_kept[task]
        if is_loose and self.loose_at[task] == NONE:
            self.loose[self.loose_count] = task
            self.loose_at[task] = self.loose_count
            self.loose_count += 1
        elif not is_loose and self.loose_at[task] != NONE:
            self.loose_count -= 1
            last = self.loose[self.loose_count]
            self.loose[self.loose_at[task]] = last
            self.loose_at[last] = self.loose_at[task]
            self.loose_at[task] = NONE

    @c_infallible
    def _remove(self, task: Int, start: Int) -> None:
        rank = self.rank_at(start)
        while self.by_time[rank] != task:
            rank -= 1
        self.size -= 1
        copy_ints(self.by_time, rank, self.by_time, rank + 1, self.size - rank)
        copy_ints(self.times, rank, self.times, rank + 1, self.size - rank)

    @c_infallible
    def _insert(self, task: Int, start: Int) -> None:
        rank = self.rank_at(start) + 1
        copy_ints(self.by_time, rank + 1, self.by_time, rank, self.size - rank)
        copy_ints(self.times, rank + 1, self.times, rank, self.size - rank)
        self.by_time[rank] = task
        self.times[rank] = start
        self.size += 1
