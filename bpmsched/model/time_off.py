"""When each resource is away, by its calendars and by breaks."""

from collections import defaultdict

from bpmsched.model.calendars import Interval, merged
from bpmsched.model.problem import Problem


def breaks_by_member(problem: Problem) -> defaultdict[str, list[Interval]]:
    breaks: defaultdict[str, list[Interval]] = defaultdict(list)
    for pause in problem.breaks:
        for member in pause.set.members:
            breaks[member].append((pause.start, pause.end))
    return breaks


def time_off(problem: Problem, until: int) -> dict[str, tuple[Interval, ...]]:
    """That of each resource, merged and in order."""
    breaks = breaks_by_member(problem)
    known: dict[object, tuple[Interval, ...]] = {}
    found = {}
    for resource in problem.resources:
        if (key := (resource.calendars, *breaks[resource.id])) not in known:
            gaps = [gap for calendar in resource.calendars for gap in calendar.time_off(problem.clock, until)]
            known[key] = tuple(merged([*gaps, *breaks[resource.id]], until))
        found[resource.id] = known[key]
    return found
