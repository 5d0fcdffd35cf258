"""Collects the transitions of a net, and wires the splits of flows."""

from collections.abc import Iterable
from typing import Any, Literal

from bpmsched.importers.bpmn.data import is_decision, process_of, variables_set_by
from bpmsched.importers.bpmn.graph import Flow, Node
from bpmsched.importers.bpmn.kinds import GATEWAYS
from bpmsched.importers.expressions import parse_expression
from bpmsched.model.expressions import Guard, GuardedChoice
from bpmsched.model.limits import MOST_COPIES
from bpmsched.model.messages import InputError
from bpmsched.model.net import Branch, Transition

_JOINS = ("parallelGateway", "inclusiveGateway", "complexGateway")
_MOST_ALIASES = 50


def input_places(node: Node, prefix: str) -> list[str]:
    """A join has a place for each flow. At any other node the flows merge."""
    return list(dict.fromkeys(place_of(flow, prefix) for flow in node.incoming)) or [f"{prefix}{node.id}.in"]


def place_of(flow: Flow, prefix: str) -> str:
    target = flow.target
    return f"{prefix}{target.id}.in" + (
        f"{target.incoming.index(flow) or ''}" if target.kind in _JOINS else ""
    )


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
    def __init__(self) -> None:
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
        counts: dict[str, int] = {}
        for place in outputs:
            counts[place] = counts.get(place, 0) + 1
        self.transitions.append(
            Transition(
                key,
                dict.fromkeys(inputs, 1),
                counts,
                label=node.label,
                source=node.source,
                writes=self._writes[node],
                **details,
            )
        )

    def leave(self, node: Node, prefix: str, end: str) -> list[str]:
        """The places that the node fills when it ends. Any choice among its flows is wired behind them."""
        flows, key = node.outgoing, f"{prefix}{node.id}"
        if len(flows) < 2 or node.kind == "parallelGateway":
            return [place_of(flow, prefix) for flow in flows] or [end]
        if node.kind in ("exclusiveGateway", "eventBasedGateway"):
            for number, flow in enumerate(flows):
                self.add(
                    node,
                    f"{key}.to{number}",
                    [f"{key}.out"],
                    [place_of(flow, prefix)],
                    branches=(_branch(flow, False),),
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
        """BPMN ignores a condition on the default flow."""
        conditions = {flow: flow.condition for flow in flows if flow.condition and not flow.is_default}
        if conditions and node.id not in self.guarded:
            guards = tuple(
                Guard(
                    flow.id, parse_expression(flow.condition) if flow in conditions else None, flow.is_default
                )
                for flow in flows
            )
            self.guarded[node.id] = GuardedChoice(
                node.id, node.name or node.id, guards, takes, optional, node.source, process_of(node)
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
        key = f"{prefix}{node.id}"
        for number, flow in enumerate(sorted(flows, key=lambda flow: flow.is_default)):
            last = number == len(flows) - 1
            for state in ("none", "some")[: number + 1]:
                here = f"{key}.{state}{number}"
                onward = [] if last else [f"{key}.some{number + 1}"]
                # A default flow joins the others only where no run completes otherwise.
                resort = (
                    f"{flow.name or flow.id} beside the other flows"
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
