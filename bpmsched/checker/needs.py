"""Needs and durations: the resources of an entry fill its needs, and it takes as long as they do."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, islice

from bpmsched.checker.records import Record
from bpmsched.model.messages import listing
from bpmsched.model.problem import Activity
from bpmsched.model.rules import Need

_MOST_MATCHINGS = 2000

Filling = list[tuple[str, ...]]


def staffing(record: Record) -> list[str]:
    """Also notes which resources fill which need. In a batch, it may take longer than it would alone."""
    entry, activity = record.entry, record.activity
    if len(set(entry.resources)) < len(entry.resources):
        return [f"{record} lists a resource twice."]
    blocked = tuple(name for name in entry.held if name not in entry.resources)
    expected = None
    for filling in islice(
        _fillings(activity.needs, entry.resources, blocked, set(entry.held)), _MOST_MATCHINGS
    ):
        duration = _duration(activity, filling)
        if expected is None:
            record.filled, expected = filling, duration
        if duration == entry.worked:
            record.filled, record.alone = filling, duration
            return []
        if record.joined and record.alone is None and 0 < duration < entry.worked:
            record.filled, record.alone = filling, duration
    if record.alone is not None:
        return []
    subject = f'{record} with the option "{activity.option}"' if activity.option else str(record)
    if expected is None:
        counts: Counter[str] = Counter()
        for need in activity.needs:
            suffix = "" if need.works else " blocked"
            counts[f'of "{need.set.id}"{suffix}'] += need.count
        wanted = listing(f"{count} {kind}" for kind, count in counts.items())
        source = activity.needs[0].source if activity.needs else activity.source
        return [
            source.says(
                f"{subject} needs {wanted or 'nobody'}, but has "
                f"{listing([*entry.resources, *blocked]) or 'nobody'}."
            )
        ]
    return [
        f"{subject} takes {expected}, but is planned for {entry.worked}, from {entry.start} to {entry.end}."
    ]


def _fillings(
    needs: tuple[Need, ...], working: tuple[str, ...], blocked: tuple[str, ...], held: set[str]
) -> Iterator[Filling]:
    """The listed order comes first."""
    if not needs:
        if not (working or blocked):
            yield []
        return
    need = needs[0]
    members = set(need.set.members)
    offered = [name for name in (working if need.works else blocked) if name in members]
    offered.sort(key=lambda name: bool(held) and (name in held) != (need.until is not None))
    # Whoever fits no later need must be taken now, which keeps the search short.
    later = {member for other in needs[1:] if other.works == need.works for member in other.set.members}
    forced = [name for name in (working if need.works else blocked) if name not in later]
    if len(forced) > need.count or not set(forced) <= set(offered):
        return
    for chosen in combinations([name for name in offered if name in later], need.count - len(forced)):
        taken = (*forced, *chosen)
        gone = set(taken)
        rest = (tuple(name for name in names if name not in gone) for names in (working, blocked))
        yield from ([taken, *filling] for filling in _fillings(needs[1:], next(rest), next(rest), held))


def _duration(activity: Activity, filling: Filling) -> int:
    def own(name: str) -> int | None:
        for personal in (True, False):
            if found := [
                o.duration for o in activity.overrides if o.personal == personal and name in o.set.members
            ]:
                return max(found)
        return None

    counted = [
        activity.duration if (pace := own(name)) is None else pace
        for need, names in zip(activity.needs, filling, strict=True)
        if activity.overrides
        and need.works
        and any(own(member) is not None for member in need.stated_set.members)
        for name in names
    ]
    if not counted:
        return activity.duration
    return {
        "max": max(counted),
        "min": min(counted),
        "mean": (sum(counted) + len(counted) - 1) // len(counted),
    }[activity.aggregate]
