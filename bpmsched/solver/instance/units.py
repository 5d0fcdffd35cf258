"""Names the units of each pool, by colouring the intervals in order of start."""

from heapq import heappop, heappush

from bpmsched.solver.instance.schedule import Occupation, Schedule, occupations
from bpmsched.solver.instance.tasks import Instance


def name_units(instance: Instance, schedule: Schedule) -> list[tuple[Occupation, list[str]]]:
    """Each occupation with its resources, in order of start."""
    # The unit that has been idle longest comes first, which leaves the most room to start earlier.
    queues = [[(0, number) for number in range(len(pool.units))] for pool in instance.pools]
    named: list[tuple[Occupation, list[str]]] = []
    taken: dict[int, set[str]] = {}
    for occupation in occupations(instance, schedule):
        units = []
        if occupation.start < occupation.end:
            for pool in schedule.allocations[occupation.task][occupation.demand]:
                number = heappop(queues[pool])[1]
                heappush(queues[pool], (occupation.end, number))
                units.append(instance.pools[pool].units[number])
        taken.setdefault(occupation.task, set()).update(units)
        named.append((occupation, units))
    for occupation, units in named:
        if occupation.start == occupation.end:
            mine = taken[occupation.task]
            for pool in schedule.allocations[occupation.task][occupation.demand]:
                units.append(next(unit for unit in instance.pools[pool].units if unit not in mine))
                mine.add(units[-1])
    return named
