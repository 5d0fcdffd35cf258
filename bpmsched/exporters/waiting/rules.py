"""What changeovers, rests, caps and batches have to do with a wait."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping

from bpmsched.exporters.batches import batches
from bpmsched.exporters.caps import CappedWork
from bpmsched.exporters.waiting.periods import Periods, covered
from bpmsched.model.calendars import Interval
from bpmsched.model.plan import Interlude, Plan
from bpmsched.model.problem import Problem


def periods_of(interludes: Iterable[Interlude]) -> Mapping[str, Periods]:
    """The periods that these changeovers or rests cover, by resource."""
    found: dict[str, list[Interval]] = defaultdict(list)
    for each in interludes:
        found[each.resource].append((each.start, each.end))
    return {name: Periods(covered([own], 1)) for name, own in found.items()}


def without_room(capped: CappedWork, resource: str, work: int) -> list[Interval]:
    """The periods in which so much more work would take the resource past the cap."""
    most = capped.cap.work - min(work, capped.cap.work)
    amounts = capped.worked.get(resource, ())
    return [(capped.edges[nth], capped.edges[nth + 1]) for nth, each in enumerate(amounts) if each > most]


def filling_times(plan: Plan, problem: Problem) -> dict[int, tuple[str, int]]:
    """By the `id` of each entry that shares a batch: its resource, and when its last member arrives."""
    shared = [batch for batch in batches(plan, problem) if len(batch.members) > 1]
    if not shared:
        return {}
    arrivals = defaultdict(list, {(case.process, case.instance): [case.release] for case in plan.cases})
    for entry in sorted(plan.activities, key=lambda entry: entry.end):
        arrivals[entry.process, entry.instance].append(entry.end)
    found = {}
    for batch in shared:
        members, full = [plan.activities[index] for index in batch.members], 0
        for entry in members:
            times = arrivals[entry.process, entry.instance]
            if before := bisect_right(times, entry.start):
                full = max(full, times[before - 1])
        found.update({id(entry): (batch.resource, full) for entry in members})
    return found
