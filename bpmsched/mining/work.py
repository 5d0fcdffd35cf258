"""Pairs the events of a log into pieces of work."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache

from bpmsched.mining.events import Event
from bpmsched.model.cells import items_of
from bpmsched.model.messages import Assumption
from bpmsched.model.names import fold

_NOBODY = ("", "none", "null", "nan", "n/a", "unknown", "not_set", "-")
_COMPLETIONS = ("complete", "end")
_ABORTS = ("ate_abort", "pi_abort", "abort", "aborted")
# What mining tools call the events that they put around each case.
_ARTIFICIAL = re.compile(
    r"[\W_]*((artificial|dummy|case|process|trace)[\W_]*)?(start|begin|end|finish|stop)"
    r"([\W_]*(event|task|activity|case|process|trace))?[\W_]*|[▶►■□|>\[\]]+"
)


@dataclass
class Work:
    """One occurrence of an activity. Without `stretches`, the log has only its completion."""

    activity: str
    end: datetime
    team: tuple[str, ...]
    role: str
    stretches: list[tuple[datetime, datetime]] = field(default_factory=list)
    case: str = ""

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
        if self.since:
            self.stretches.append((self.since, time))
        self.since = None


def traces_of(events: list[Event], notes: list[Assumption], modelled: Iterable[str] = ()) -> list[Trace]:
    """In order of arrival. `modelled` activities are always work."""
    cases: dict[str, list[Event]] = defaultdict(list)
    spellings: dict[str, str] = {}
    written = dict.fromkeys(event.activity for event in events)
    names = {name: spellings.setdefault(fold(name), name) for name in written}
    for event in events:
        if names[event.activity] != event.activity:
            event = event._replace(activity=names[event.activity])
        cases[event.case].append(event)
    unused: Counter[str] = Counter()
    # A log that has nothing but starts still tells the order, like one that has nothing but completions.
    completes = any(event.transition.startswith(_COMPLETIONS) for event in events)
    traces = [
        _trace(sorted(case, key=lambda event: event.time), completes, unused) for case in cases.values()
    ]
    notes += [
        Assumption("Some events are not used", f"{count:,} {kind}") for kind, count in unused.items() if count
    ]
    known = set(map(fold, modelled))
    suspects = [name for key, name in spellings.items() if key not in known and _ARTIFICIAL.fullmatch(key)]
    if artificial := [name for name in suspects if _is_artificial(name, traces)]:
        notes += [Assumption("Artificial start and end events are no work", name) for name in artificial]
        traces = [[work for work in trace if work.activity not in artificial] for trace in traces]
    return sorted(filter(None, traces), key=lambda trace: trace[0].start)


def _is_artificial(name: str, traces: list[Trace]) -> bool:
    """Whether it takes no time, stands at an edge of each case that has it, and is done by no real person."""
    teams = set()
    for trace in traces:
        for work in (work for work in trace if work.activity == name):
            is_inside = min(other.end for other in trace) < work.end < trace[-1].start
            if work.start < work.end or (is_inside and work.team != (name,)):
                return False
            teams.add(work.team)
    return len(teams) == 1


@lru_cache(maxsize=4096)
def _team(resource: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for name in items_of(resource) if name.lower() not in _NOBODY))


def _trace(events: list[Event], completes: bool, unused: Counter[str]) -> Trace:
    trace: Trace = []
    running: dict[tuple[str, str], list[_Begun]] = defaultdict(list)
    for event in events:
        candidates = running[event.activity, event.instance]
        begun = min(candidates, key=lambda each: each.event.resource != event.resource, default=None)
        if not completes or event.transition.startswith(_COMPLETIONS):
            if begun:
                begun.stop(event.time)
                candidates.remove(begun)
            stretches = begun.stretches if begun else [(event.start, event.time)] if event.start else []
            if stretches and stretches[0][0] > event.time:
                unused["that end before they start"] += 1
                continue
            resource = event.resource or (begun.event.resource if begun else "")
            trace.append(Work(event.activity, event.time, _team(resource), event.role, stretches, event.case))
        elif event.transition.startswith("start"):
            candidates.append(_Begun(event, event.time))
        elif begun and event.transition in _ABORTS:
            candidates.remove(begun)
            unused["that start work which is aborted"] += 1
        elif begun and event.transition == "suspend":
            begun.stop(event.time)
        elif begun and event.transition == "resume":
            begun.since = begun.since or event.time
        else:
            unused[f'of the kind "{event.transition}"'] += 1
    unused["that start work which never completes"] += sum(map(len, running.values()))
    return sorted(trace, key=lambda work: (work.start, work.end))


def flow_time(trace: Trace) -> float:
    """The seconds from its first start to its last end."""
    return (max(work.end for work in trace) - trace[0].start).total_seconds()
