"""How long work waits in a log, and how much of that no busy person and no time off explains."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from bpmsched.mining.durations import Durations
from bpmsched.mining.hours import on_clock
from bpmsched.mining.people import People, Person
from bpmsched.mining.work import Trace, Work
from bpmsched.model.net import Net

_MOST_LOOKED_BACK = 30
_NEGLIGIBLE = 0.001
_START = ""


class Wait(NamedTuple):
    """The mean wait before an activity, in seconds."""

    after: str | None
    """None for whatever comes right before it. A lag between two named ones would also hold across others."""
    activity: str
    times: int
    whole: float
    unexplained: float

    def lag(self, scale: float) -> float:
        """At 1 it is the unexplained part. Beyond that it grows with the whole, as that part may be 0."""
        return min(1, scale) * self.unexplained + max(0, scale - 1) * self.whole


def waits_of(
    traces: Sequence[Trace], net: Net, labels: Mapping[str, str], people: People, durations: Durations
) -> list[Wait]:
    """`labels` gives the name in the log of each activity. Waits that add next to nothing are left out."""
    ids = {name: key for key, name in labels.items()}
    # Tasks of the same name count as one here, since the log cannot tell them apart.
    namesakes = {key: [other for other in labels if labels[other] == name] for name, key in ids.items()}
    before: dict[str, set[str]] = defaultdict(set)
    for key, others in _activities_right_before(net).items():
        if key in labels:
            before[ids[labels[key]]] |= {ids[labels[each]] if each in labels else each for each in others}
    openers = [key for key in namesakes if before[key] <= {_START}]
    seen: dict[tuple[str | None, str], list[tuple[float, float]]] = defaultdict(list)
    for trace in traces:
        for earlier, work in _neighbours(trace, ids, before):
            key, other = ids[work.activity], ids[earlier.activity]
            if key not in openers:
                pair = (min(before[key]) if len(before[key]) == 1 else None), key
            elif other in openers and other != key:
                # The model has nothing before them. One order for all pairs keeps lags from circling.
                pair = min(key, other, key=openers.index), max(key, other, key=openers.index)
            else:
                continue
            seen[pair].append(_wait(earlier, work, people, durations))
    least = _NEGLIGIBLE * sum(whole for own in seen.values() for whole, _ in own)
    waits = []
    for (after, key), own in seen.items():
        wholes, parts = zip(*own, strict=True)
        if sum(wholes) > least:
            # What every case waits is no queue, even if a night happens to end it.
            unexplained = max(fmean(parts), min(wholes)) if any(parts) else 0
            times = max(1, len(own) // len(namesakes[key]))
            source = None if len(namesakes.get(after or "", ())) > 1 else after
            waits += [Wait(source, each, times, fmean(wholes), unexplained) for each in namesakes[key]]
    return waits


def _neighbours(
    trace: Trace, ids: Mapping[str, str], before: Mapping[str, set[str]]
) -> Iterator[tuple[Work, Work]]:
    """Each work with its cause: the last to end of those that the model puts before it, or else of all.

    Work that overtakes its cause has not waited, whatever ended before.
    """
    begun: list[Work] = []
    for work in trace:
        recent = begun[-_MOST_LOOKED_BACK:]
        causes = [other for other in recent if ids[other.activity] in before[ids[work.activity]]] or recent
        if causes:
            yield causes[-1], work
        insort(begun, work, key=lambda each: each.end)


def _wait(earlier: Work, work: Work, people: People, durations: Durations) -> tuple[float, float]:
    """The whole wait, and the part up to when its people were last idle.

    No queue explains that part: had the work been ready then, they would have begun it.
    """
    whole = (work.start - earlier.end).total_seconds()
    if not work.stretches:
        whole -= durations.of_work[id(work)]
    if whole <= 0:
        return 0, 0
    ready = on_clock(earlier.end)
    start = ready + round(whole)
    idle = min((_last_idle(people.by_name[name], start) for name in work.team), default=start)
    return whole, max(0, idle - ready)


def _last_idle(person: Person, time: int) -> int:
    passed, periods = person.hours.until(time), person.busy_periods
    nth = bisect_left(periods, (passed + 1,)) - 1
    if nth >= 0 and periods[nth][1] >= passed:
        passed = periods[nth][0]
    return person.hours.moment_of(passed)


def _activities_right_before(net: Net) -> dict[str, set[str]]:
    """For each activity, those that reach it over silent transitions only, and `_START` if the start does."""
    takers = defaultdict(list)
    for transition in net.transitions:
        for place in transition.inputs:
            takers[place].append(transition)
    before: dict[str, set[str]] = defaultdict(set)
    sources = [(each.activity, each.outputs) for each in net.transitions if each.activity is not None]
    for source, places in [(_START, net.initial), *sources]:
        stack, reached = list(places), set(places)
        while stack:
            for transition in takers[stack.pop()]:
                if transition.activity is not None:
                    before[transition.activity].add(source)
                else:
                    stack += transition.outputs.keys() - reached
                    reached.update(transition.outputs)
    return before
