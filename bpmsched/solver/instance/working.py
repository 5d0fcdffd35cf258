"""When a task with given resources can run."""

from bisect import bisect_left
from collections.abc import Sequence

from bpmsched.solver.instance.tasks import Allocation, Pool, Work
from bpmsched.solver.instance.timetable import NEVER, Timetable, jointly


def timetable_of(pools: Sequence[Pool], work: Work | None, allocation: Allocation) -> Timetable | None:
    """When all its resources work."""
    if work is None or work.is_claim:
        return None
    found = frozenset(filter(None, (pools[pool].timetable for pool in work.working_pools(allocation))))
    return jointly(found) if found else None


def first_run(
    timetable: Timetable | None, pausable: bool, duration: int, start_from: int, end_from: int
) -> tuple[int, int]:
    """The earliest start and its end."""
    if timetable is None or not duration or not pausable:
        start = max(start_from, end_from - duration)
        start = timetable.fit(start, duration) if timetable else start
        return start, start + duration
    if end_from > start_from:
        later = range(start_from, end_from)
        start_from += bisect_left(later, end_from, key=lambda start: timetable.finish(start, duration))
    start = timetable.fit(start_from, 1)
    end = timetable.finish(start, duration)
    return (start, end) if end < NEVER else (NEVER, NEVER)
