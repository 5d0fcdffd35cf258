"""Who may come to occupy a resource that has rules of its own, and how much those rules then ground."""

from collections.abc import Sequence
from typing import NamedTuple

from bpmsched.model.clock import SECONDS
from bpmsched.model.grouping import Changeover
from bpmsched.model.working_time import Cap, Rest
from bpmsched.solver.instance.tasks import Booking, Instance


class Visit(NamedTuple):
    """A task, or a booking from outside a window, that may have the resource between `first` and `last`."""

    number: int
    first: int
    last_start: int
    last: int
    works: bool
    booking: Booking | None = None


def extent(visits: Sequence[Visit]) -> tuple[int, int]:
    return min(visit.first for visit in visits), max(visit.last for visit in visits)


def ground_size(instance: Instance, pool: int, visits: Sequence[Visit]) -> int:
    """A rough count of the ground rules that the pool's own rules add."""
    count, (first, last) = len(visits), extent(visits)
    changes_over = bool(instance.rules_on(pool, Changeover))
    size = 0
    if instance.batch_sizes[pool] > 1:
        size += 10 * count * count
    if changes_over:
        timetable = instance.pools[pool].timetable
        size += 8 * count * count + (8 * count * timetable.gaps_at_most(first, last) if timetable else 0)
    if clock := instance.problem.clock:
        days = 2 + (last - first) * SECONDS[clock.unit] // SECONDS["day"]
        for rest in instance.rules_on(pool, Rest).values():
            others = len(rest.set.members) if rest.at_once else 0
            size += days * (count * (16 + changes_over * count) + 6 * others)
        for cap in instance.rules_on(pool, Cap).values():
            size += 24 * count * (days if cap.per == "day" else 2 + days // 7)
    return size
