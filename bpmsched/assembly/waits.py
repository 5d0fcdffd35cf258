"""Adds the waits that simulation data gives to tasks, and to events that are no timers."""

from collections.abc import Callable, Collection
from dataclasses import replace

from bpmsched.model.messages import Assumption
from bpmsched.model.named_cases import NamedCase
from bpmsched.model.net import Net, Place, Transition


def timer_before(activity: str) -> str:
    return f"{activity}.wait"


def event_of(transition: Transition) -> str | None:
    """The id of the event that it stands for. In a sub-process its own id starts with the way there."""
    is_event = transition.activity is None and transition.label.startswith("intermediate catch event")
    return transition.id.rpartition("/")[2] if is_event else None


def with_waits(net: Net, timers: Collection[str]) -> Net:
    """Each event among the timers waits, and so does each activity whose `timer_before` is."""
    transitions, places, exits = [], list(net.places), dict(net.exits)
    for transition in net.transitions:
        if transition.activity is not None and (timer := timer_before(transition.activity)) in timers:
            steps = _waiting(transition, timer)
            added = [place for step in steps[1:] for place in step.inputs]
            places += map(Place, added)
            for place in transition.inputs.keys() & net.exits.keys():
                exits.update(dict.fromkeys(added, net.exits[place]))
            transitions += steps
        elif event_of(transition) in timers:
            transitions.append(replace(transition, timer=event_of(transition)))
        else:
            transitions.append(transition)
    return replace(net, places=tuple(places), transitions=tuple(transitions), exits=exits)


def _waiting(work: Transition, timer: str) -> list[Transition]:
    """A task is active while it waits, so its boundary timers start before the wait."""
    key = timer_before(work.id)
    silent = Transition(key, work.inputs, {}, label=work.label, source=work.source, within=work.within)
    early = {place: work.outputs[place] for place in work.early}
    late = {place: count for place, count in work.outputs.items() if place not in early}
    return [
        replace(silent, id=f"{key}.begins", outputs={f"{key}.due": 1, **early}),
        replace(silent, inputs={f"{key}.due": 1}, outputs={f"{key}.over": 1}, timer=timer),
        replace(work, inputs={f"{key}.over": 1}, outputs=late, early=()),
    ]


class CaseNetsWithWaits:
    """Applies `with_waits` to the nets of named cases. Cases that shared a net still do."""

    def __init__(
        self, net_for: Callable[[NamedCase, list[Assumption]], Net | None], timers: Collection[str]
    ) -> None:
        self._net_for, self._timers = net_for, timers
        self._nets: dict[int, Net] = {}

    def net_for(self, case: NamedCase, assumptions: list[Assumption]) -> Net | None:
        if (net := self._net_for(case, assumptions)) is None:
            return None
        if id(net) not in self._nets:
            self._nets[id(net)] = with_waits(net, self._timers)
        return self._nets[id(net)]
