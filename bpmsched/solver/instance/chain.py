"""The critical chain: from the last task, back through whatever each one had to wait for."""

from bpmsched.solver.instance.schedule import ABSENT, Schedule
from bpmsched.solver.instance.shifting import orders
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.instance.units import Named, name_units


def critical_chain(instance: Instance, schedule: Schedule, named: Named | None = None) -> set[int]:
    after_start, after_end = orders(instance, schedule, named or name_units(instance, schedule))
    chain: set[int] = set()
    index = max(schedule.planned(), key=schedule.ends.__getitem__, default=None)
    while index is not None:
        chain.add(index)
        waits = [(schedule.starts[other], other) for other in after_start[index]]
        waits += [(schedule.ends[other], other) for other in after_end[index]]
        time, cause = max((wait for wait in waits if wait[1] not in chain), default=(ABSENT, index))
        # A task that waited for its own bound starts the chain.
        index = cause if time >= instance.tasks[index].start_from else None
    return chain
