"""Collects the transitions of a net, and wires the splits of flows."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Literal

from bpmsched.importers.bpmn.data import conditions_of, is_decision, process_of, variables_set_by
from bpmsched.importers.bpmn.graph import Flow, Node
from bpmsched.importers.bpmn.kinds import GATEWAYS
from bpmsched.importers.bpmn.timers import timer_of
from bpmsched.importers.draft import TimerDraft
from bpmsched.importers.expressions import parse_expression
from bpmsched.model.expressions import Guard, GuardedChoice
from bpmsched.model.limits import MOST_COPIES
from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.net import Branch, Transition

_MOST_ALIASES = 50


def input_places(node: Node, prefix: str) -> list[str]:
    """A join has a place for each flow. At any other node the flows merge."""
    places = (place_of(flow, prefix) for flow in node.incoming if not flow.returns)
    return list(dict.fromkeys(places)) or [f"{prefix}{node.key}.in"]


def place_of(flow: Flow, prefix: str) -> str:
    target = flow.target
    if flow.returns:
        return f"{prefix}{target.key}.again"
    return f"{prefix}{target.key}.in" + (f"{target.incoming.index(flow) or ''}" if target.is_join else "")


def flows_after(flows: list[Flow]) -> tuple[str, ...]:
    """The ids and names of these flows, and of those that follow only from them."""
    found = list(flows)
    for flow in found:
        target = flow.target
        if (
            len(found) < _MOST_ALIASES
            and len(target.incoming) == 1
            and (len(target.outgoing) == 1 or target.kind == "parallelGateway")
        ):
            found += target.outgoing
    return tuple(name for flow in found for name in (flow.id, flow.name) if name)


def _branch(flow: Flow, inclusive: bool) -> Branch:
    name, choice = flow.name or flow.target.name, flow.origin
    return Branch(
        flow.id,
        name,
        choice.id,
        choice.name,
        flow.source,
        inclusive=inclusive,
        aliases=flows_after([flow]),
        decided=is_decision(choice),
    )


class Wiring:
    def __init__(self, assumptions: list[Assumption]) -> None:
        self.resting: set[str] = set()
        self.timers: dict[str, TimerDraft] = {}
        self._assumptions = assumptions
        self._regions: tuple[str, ...] = ()
        self.transitions: list[Transition] = []
        self.guarded: dict[str, GuardedChoice] = {}
        self._writes: dict[Node, frozenset[str]] = {}

    def add(
        self, node: Node, key: str, inputs: Iterable[str], outputs: Iterable[str], **details: Any
    ) -> None:
        if "/" in key:
            limit_copies(node, len(self.transitions) + 1)
        if node not in self._writes:
            self._writes[node] = variables_set_by(node)
        details = {"within": self._regions, "label": node.label} | details
        self.transitions.append(
            Transition(
                key,
                dict(Counter(inputs)),
                dict(Counter(outputs)),
                source=node.source,
                writes=self._writes[node],
                **details,
            )
        )

    def assume(self, text: str, node: Node) -> None:
        self._assumptions.append(Assumption(text, node.title, node.source))

    @contextmanager
    def region(self, name: str) -> Iterator[None]:
        """All that is added meanwhile lies within it."""
        around = self._regions
        self._regions = around if name in around else (*around, name)
        yield
        self._regions = around

    def finished(self) -> tuple[Transition, ...]:
        """The transitions, within only those regions that something interrupts or watches."""
        used = {region for each in self.transitions for region in (each.interrupts, each.watches)}
        return tuple(
            replace(each, within=tuple(region for region in each.within if region in used))
            for each in self.transitions
        )

    def timer(self, node: Node) -> str | None:
        """Notes the timer of an event that has one, and gives its key."""
        if (timer := timer_of(node)) is None:
            return None
        key = node.key
        # A called process from another file may use the same id.
        while self.timers.setdefault(key, timer).source != timer.source:
            key += "@"
        return key

    def running_timer(self, node: Node) -> str | None:
        """The key of its timer, if the model says when that runs out."""
        key = self.timer(node)
        return key if key and (self.timers[key].length or self.timers[key].calendar) else None

    def leave(self, node: Node, prefix: str, end: str) -> list[str]:
        """The places that the node fills when it ends. Any choice among its flows is wired behind them."""
        flows, key = node.outgoing, f"{prefix}{node.key}"
        if len(flows) < 2 or node.kind == "parallelGateway":
            return [place_of(flow, prefix) for flow in flows] or [end]
        if node.kind in ("exclusiveGateway", "eventBasedGateway"):
            # Of the timers after an event-based gateway, only the earliest can fire.
            events = [flow.target for flow in flows if flow.target.kind == "intermediateCatchEvent"]
            timers = [event for event in events if set(event.definitions) == {"timer"}]
            is_race = node.kind == "eventBasedGateway" and len(timers) > 1
            for number, flow in enumerate(flows):
                self.add(
                    node,
                    f"{key}.to{number}",
                    [f"{key}.out"],
                    [place_of(flow, prefix)],
                    branches=(_branch(flow, False),),
                    timeout=self.timer(flow.target) if is_race and flow.target in timers else None,
                )
            if node.kind == "exclusiveGateway":
                self._guard(node, flows, "first", optional=False)
            return [f"{key}.out"]
        optional = [flow for flow in flows if node.kind in GATEWAYS or flow.conditional or flow.is_default]
        always = [place_of(flow, prefix) for flow in flows if flow not in optional]
        if all(flow.is_default for flow in optional):
            if not (optional and always):
                return [place_of(flow, prefix) for flow in flows]
            # Beside a default flow, the others are conditional even where no condition was written.
            optional, always = flows, []
        may_skip_all = bool(always) and not any(flow.is_default for flow in optional)
        self._inclusive(node, prefix, optional, may_skip_all)
        self._guard(node, optional, "all", optional=may_skip_all)
        return [*always, f"{key}.none0"]

    def _guard(self, node: Node, flows: list[Flow], takes: Literal["first", "all"], optional: bool) -> None:
        conditions = conditions_of(flows, exclusive=takes == "first")
        if conditions and node.id not in self.guarded:
            guards = tuple(
                Guard(
                    flow.id, parse_expression(flow.condition) if flow in conditions else None, flow.is_default
                )
                for flow in flows
            )
            self.guarded[node.id] = GuardedChoice(
                node.id, node.title, guards, takes, optional, node.source, process_of(node)
            )

    def guard_loop(self, again: Branch, condition: str) -> None:
        if condition:
            self.guarded[again.choice] = GuardedChoice(
                again.choice,
                again.name or again.id,
                (Guard(again.id, parse_expression(condition)),),
                takes="all",
                optional=True,
                source=again.source,
            )

    def _inclusive(self, node: Node, prefix: str, flows: list[Flow], may_skip_all: bool) -> None:
        """Takes or skips one flow after the other, remembering only whether any was taken."""
        key = f"{prefix}{node.key}"
        for number, flow in enumerate(sorted(flows, key=lambda flow: flow.is_default)):
            last = number == len(flows) - 1
            for state in ("none", "some")[: number + 1]:
                here = f"{key}.{state}{number}"
                onward = [] if last else [f"{key}.some{number + 1}"]
                # A default flow joins the others only where no run completes otherwise.
                resort = (
                    f"{flow.name or flow.target.name or flow.id} beside the other flows"
                    if state == "some" and flow.is_default
                    else None
                )
                self.add(
                    node,
                    f"{here}.take",
                    [here],
                    [place_of(flow, prefix), *onward],
                    branches=(_branch(flow, True),),
                    on_request=resort,
                    beside_others=state == "some",
                )
                if not last or state == "some" or may_skip_all:
                    self.add(node, f"{here}.skip", [here], [] if last else [f"{key}.{state}{number + 1}"])


def limit_copies(node: Node, steps: int) -> None:
    if steps > MOST_COPIES:
        limit = f"the limit of {MOST_COPIES:,} steps in one case"
        raise InputError(node.source.says(f"the copies of {node.label} pass {limit}. Lower their number."))
