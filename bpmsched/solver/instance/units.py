"""Names the units of each pool, by colouring the intervals in order of start."""

from heapq import heapreplace

from bpmsched.solver.instance.schedule import Occupation, Schedule, occupations
from bpmsched.solver.instance.tasks import Instance

Named = list[tuple[Occupation, list[str]]]
"""Each occupation with its resources, in order of start."""


def name_units(instance: Instance, schedule: Schedule) -> Named:
    # The unit that has been idle longest comes first, which leaves the most room to start earlier.
    queues = [[(0, number, unit) for number, unit in enumerate(pool.units)] for pool in instance.pools]
    named: Named = []
    with_empty = set()
    for occupation in occupations(instance, schedule):
        task, demand, start, end = occupation
        units = []
        if start == end:
            with_empty.add(task)
        else:
            for pool in schedule.allocations[task][demand]:
                _, number, unit = queues[pool][0]
                heapreplace(queues[pool], (end, number, unit))
                units.append(unit)
        named.append((occupation, units))
    _name_empty(instance, schedule, [each for each in named if each[0].task in with_empty])
    return named


def _name_empty(instance: Instance, schedule: Schedule, named: Named) -> None:
    """An occupation without length may have any unit that its task has not."""
    taken: dict[int, set[str]] = {}
    for occupation, units in named:
        taken.setdefault(occupation.task, set()).update(units)
    for occupation, units in named:
        if occupation.start == occupation.end:
            mine = taken[occupation.task]
            for pool in schedule.allocations[occupation.task][occupation.demand]:
                units.append(next(unit for unit in instance.pools[pool].units if unit not in mine))
                mine.add(units[-1])
