"""Finds the activities that are too long for any stretch of working time."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import combinations, islice, product

from bpmsched.model.calendars import Calendar, outside
from bpmsched.model.clock import SECONDS, Clock
from bpmsched.model.problem import Activity
from bpmsched.model.resources import Resource

PAUSES = "An activity fits into no stretch of working time, so it pauses"

_MOST_TEAMS = 500
_WEEKS = 3


def fits_a_stretch(activity: Activity, resources: Mapping[str, Resource], clock: Clock) -> bool:
    """Whether, in each of its options, some team has regular hours in common that are long enough."""
    return all(_fits(variant, resources, clock) for variant in activity.variants)


def _fits(activity: Activity, resources: Mapping[str, Resource], clock: Clock) -> bool:
    paces = activity.paces
    options = []
    for need in (need for need in activity.needs if need.works):
        counts = not paces.keys().isdisjoint(need.set.members)
        kinds: dict[tuple[tuple[Calendar, ...], int | None], int] = {}
        for member in need.set.members:
            kind = (resources[member].calendars, paces.get(member, activity.duration) if counts else None)
            kinds[kind] = min(kinds.get(kind, 0) + 1, need.count)
        candidates = [kind for kind, count in kinds.items() for _ in range(count)]
        options.append(list(islice(combinations(candidates, need.count), _MOST_TEAMS)))
    for picks in islice(product(*options), _MOST_TEAMS):
        team = [kind for pick in picks for kind in pick]
        counted = [pace for _, pace in team if pace is not None] or [activity.duration]
        duration = {"max": max(counted), "min": min(counted), "mean": sum(counted) / len(counted)}[
            activity.aggregate
        ]
        calendars = frozenset(calendar for own, _ in team for calendar in own)
        if duration <= _longest_stretch(calendars, clock):
            return True
    # Where there is no team at all, pausing would not help.
    return not all(options)


@lru_cache(maxsize=256)
def _longest_stretch(calendars: frozenset[Calendar], clock: Clock) -> float:
    until = _WEEKS * SECONDS["week"] // SECONDS[clock.unit]
    off = [gap for calendar in calendars for gap in replace(calendar, off=()).time_off(clock, until)]
    return max((end - start for start, end in outside(off, until)), default=0) if off else float("inf")
