"""A schedule in flat arrays: the form in which the core gives it, and processes exchange it."""

from array import array
from collections import Counter
from typing import NamedTuple

from bpmsched.solver.instance.loads import worked_time
from bpmsched.solver.instance.schedule import ABSENT, PlannedRest, Schedule
from bpmsched.solver.instance.tasks import Allocation, Instance, Work


class Snapshot(NamedTuple):
    starts: "array[int]"
    ends: "array[int]"
    worked: "array[int]"
    alone: "array[int]"
    """What each task would work outside a batch."""
    slot_pools: "array[int]"
    """Each demand of each task has its slots, one for every pool that it could get at once."""
    slot_units: "array[int]"
    rests: tuple[PlannedRest, ...] | None = None


def snapshot_of(instance: Instance, schedule: Schedule) -> Snapshot:
    worked, alone = [0] * len(instance.tasks), [0] * len(instance.tasks)
    slots: list[tuple[int, int]] = []
    for index, (task, allocation) in enumerate(zip(instance.tasks, schedule.allocations, strict=True)):
        if task.work is None or schedule.starts[index] == ABSENT:
            slots += [(ABSENT, 0)] * (task.work.slots if task.work else 0)
            continue
        worked[index], alone[index] = worked_time(instance, schedule, index), task.work.duration(allocation)
        for demand, pools in zip(task.work.demands, allocation, strict=True):
            units = Counter(pools)
            slots += [*units.items(), *[(ABSENT, 0)] * (demand.slots - len(units))]
    return Snapshot(
        array("q", schedule.starts),
        array("q", schedule.ends),
        array("q", worked),
        array("q", alone),
        array("q", [pool for pool, _ in slots]),
        array("q", [units for _, units in slots]),
        schedule.rests,
    )


def schedule_from(instance: Instance, snapshot: Snapshot) -> Schedule:
    slots = list(zip(snapshot.slot_pools, snapshot.slot_units, strict=True))
    known: dict[object, Allocation] = {}
    allocations: list[Allocation] = []
    first = 0
    for task, start in zip(instance.tasks, snapshot.starts, strict=True):
        allocation: Allocation = ()
        if task.work:
            own = slots[first : first + task.work.slots]
            first += len(own)
            if start != ABSENT:
                if (key := (task.work, *own)) not in known:
                    known[key] = _allocation(task.work, own)
                allocation = known[key]
        allocations.append(allocation)
    return Schedule(snapshot.starts.tolist(), snapshot.ends.tolist(), allocations, snapshot.rests)


def _allocation(work: Work, slots: list[tuple[int, int]]) -> Allocation:
    allocation = []
    for demand in work.demands:
        own, slots = slots[: demand.slots], slots[demand.slots :]
        allocation.append(tuple(pool for pool, units in own if pool != ABSENT for _ in range(units)))
    return tuple(allocation)
