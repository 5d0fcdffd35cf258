"""Pairs the events of a log into pieces of work."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import UTC, datetime

from bpmsched.mining.events import Event
from bpmsched.model.cells import items_of
from bpmsched.model.messages import Assumption
from bpmsched.model.names import fold

_NOBODY = ("", "none", "null", "nan", "n/a", "unknown", "not_set", "-")


@dataclass
class Work:
    """One occurrence of an activity. Without `stretches`, the log has only its completion."""

    activity: str
    end: datetime
    team: tuple[str, ...]
    role: str
    stretches: list[tuple[datetime, datetime]] = field(default_factory=list)

    @property
    def start(self) -> datetime:
        return self.stretches[0][0] if self.stretches else self.end


Trace = list[Work]
"""The work of a case, in order of start."""


@dataclass
class _Begun:
    event: Event
    since: datetime | None
    stretches: list[tuple[datetime, datetime]] = field(default_factory=list)

    def stop(self, time: datetime) -> None:
        self.stretches += [(self.since, time)] if self.since else []
        self.since = None


def traces_of(events: list[Event], notes: list[Assumption]) -> list[Trace]:
    """In order of arrival. A time without an offset counts as UTC."""
    cases: dict[str, list[Event]] = defaultdict(list)
    spellings: dict[str, str] = {}
    for event in events:
        name = spellings.setdefault(fold(event.activity), event.activity)
        cases[event.case].append(
            event._replace(activity=name, time=_aware(event.time), start=event.start and _aware(event.start))
        )
    unused: Counter[str] = Counter()
    # A log that has nothing but starts still tells the order, like one that has nothing but completions.
    completes = any(event.transition.startswith(("complete", "end")) for event in events)
    traces = [
        _trace(sorted(case, key=lambda event: event.time), completes, unused) for case in cases.values()
    ]
    notes += [
        Assumption("Some events are not used", f"{count:,} {kind}") for kind, count in unused.items() if count
    ]
    return sorted(filter(None, traces), key=lambda trace: trace[0].start)


def _aware(moment: datetime) -> datetime:
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _trace(events: list[Event], completes: bool, unused: Counter[str]) -> Trace:
    trace: Trace = []
    running: dict[tuple[str, str], list[_Begun]] = defaultdict(list)
    for event in events:
        candidates = running[event.activity, event.instance]
        begun = min(candidates, key=lambda each: each.event.resource != event.resource, default=None)
        if not completes or event.transition.startswith(("complete", "end")):
            if begun:
                begun.stop(event.time)
                candidates.remove(begun)
            stretches = begun.stretches if begun else [(event.start, event.time)] if event.start else []
            if stretches and stretches[0][0] > event.time:
                unused["that end before they start"] += 1
                continue
            resource = event.resource or (begun.event.resource if begun else "")
            team = tuple(dict.fromkeys(name for name in items_of(resource) if name.lower() not in _NOBODY))
            trace.append(Work(event.activity, event.time, team, event.role, stretches))
        elif event.transition.startswith("start"):
            candidates.append(_Begun(event, event.time))
        elif begun and event.transition == "suspend":
            begun.stop(event.time)
        elif begun and event.transition == "resume":
            begun.since = begun.since or event.time
        else:
            unused[f'of the kind "{event.transition}"'] += 1
    unused["that start work which never completes"] += sum(map(len, running.values()))
    return sorted(trace, key=lambda work: (work.start, work.end))
