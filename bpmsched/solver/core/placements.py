"""When each task runs, and with whom."""

from __future__ import annotations

from bpmsched.solver.core.basics import NONE
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Int, Ints, Memory, c_class, c_infallible, copy_ints
from bpmsched.solver.instance.snapshot import Snapshot


@c_class
class Placements:
    """A task that is not placed starts at `NONE`."""

    model: Model
    memory: Memory
    start: Ints
    end: Ints
    worked: Ints
    alone: Ints  # What it would work outside a batch.
    slot_pool: Ints
    slot_units: Ints

    def __init__(self, model: Model) -> None:
        self.model = model
        memory = self.memory = Memory()
        self.start = memory.ints(model.tasks, NONE)
        self.end = memory.ints(model.tasks, NONE)
        self.worked = memory.ints(model.tasks, 0)
        self.alone = memory.ints(model.tasks, 0)
        self.slot_pool = memory.ints(model.slots, NONE)
        self.slot_units = memory.ints(model.slots, 0)

    @c_infallible
    def copy_task(self, task: Int, source: Placements, other: Int) -> None:
        """From a task with the same demands."""
        self.start[task] = source.start[other]
        self.end[task] = source.end[other]
        self.worked[task] = source.worked[other]
        self.alone[task] = source.alone[other]
        shift = self.model.first_slot[other] - self.model.first_slot[task]
        for slot in range(self.model.first_slot[task], self.model.first_slot[task + 1]):
            self.slot_pool[slot] = source.slot_pool[slot + shift]
            self.slot_units[slot] = source.slot_units[slot + shift]

    @c_infallible
    def copy_all(self, source: Placements) -> None:
        copy_ints(self.start, 0, source.start, 0, self.model.tasks)
        copy_ints(self.end, 0, source.end, 0, self.model.tasks)
        copy_ints(self.worked, 0, source.worked, 0, self.model.tasks)
        copy_ints(self.alone, 0, source.alone, 0, self.model.tasks)
        copy_ints(self.slot_pool, 0, source.slot_pool, 0, self.model.slots)
        copy_ints(self.slot_units, 0, source.slot_units, 0, self.model.slots)

    def snapshot(self) -> Snapshot:
        return Snapshot(
            self.memory.exported(self.start, self.model.tasks),
            self.memory.exported(self.end, self.model.tasks),
            self.memory.exported(self.worked, self.model.tasks),
            self.memory.exported(self.alone, self.model.tasks),
            self.memory.exported(self.slot_pool, self.model.slots),
            self.memory.exported(self.slot_units, self.model.slots),
        )

    def load(self, snapshot: Snapshot) -> None:
        self.memory.fill_from(self.start, snapshot.starts)
        self.memory.fill_from(self.end, snapshot.ends)
        self.memory.fill_from(self.worked, snapshot.worked)
        self.memory.fill_from(self.alone, snapshot.alone)
        self.memory.fill_from(self.slot_pool, snapshot.slot_pools)
        self.memory.fill_from(self.slot_units, snapshot.slot_units)
