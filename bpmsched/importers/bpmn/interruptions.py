"""Wires boundary events and event sub-processes, and the events that throw to them or terminate."""

from dataclasses import replace

from bpmsched.importers.bpmn.graph import Node
from bpmsched.importers.bpmn.handlers import (
    Handler,
    Scope,
    fault_of,
    handler_for,
    interrupts,
    likely_handler,
    triggers_of,
)
from bpmsched.importers.bpmn.wiring import Wiring, flows_after
from bpmsched.model.net import Branch


class Interruptions:
    """An error leaves one scope after the other. Each closes first, and a token tells that it has failed."""

    def __init__(self, wiring: Wiring) -> None:
        self._wiring, self._add = wiring, wiring.add

    def throw(self, node: Node, scope: Scope) -> tuple[list[str], str | None] | None:
        """The places that the event fills and the region that it interrupts, if it does either."""
        if "terminate" in node.definitions and node.kind == "endEvent":
            return [scope.end], scope.name
        if not (kind := fault_of(node)):
            return None
        handler = handler_for(node, kind, scope)
        if (
            not handler
            and kind != "signal"
            and (handler := likely_handler(node, kind, scope))
            and handler.node
        ):
            text = "No handler matches an event by reference or code, so the one drawn for it is taken"
            self._wiring.assume(text, node)
        if not handler and kind in ("escalation", "signal"):
            return None
        if not handler:
            ended = scope
            while kind == "error" and ended.outer:
                ended = ended.outer
            what = "its whole process" if kind == "error" else "what it is drawn in"
            self._wiring.assume(f"Nothing catches the {kind} event, so it ends {what}", node)
            handler = Handler(ended, None)
        if handler.node:
            handler.scope.caught[handler.node] = None
        if handler.node and not interrupts(handler.node):
            return [self._way_to(handler, node, f"{scope.prefix}{node.key}", scope.depth)], None
        return self._towards(handler, scope)

    def _towards(self, handler: Handler, scope: Scope) -> tuple[list[str], str]:
        if handler.scope is not scope:
            scope.failures[handler] = None
            return [scope.end, _failed(scope, handler)], scope.name
        if handler.node:
            return [_caught(scope, handler.node)], scope.flow
        return [scope.end], scope.name

    def _way_to(self, handler: Handler, node: Node, key: str, depth: int) -> str:
        assert handler.node
        caught = _caught(handler.scope, handler.node)
        return self._way_out(node, key, depth - handler.scope.depth, [caught])[0]

    def _way_out(self, node: Node, key: str, levels: int, outputs: list[str]) -> list[str]:
        """The places from which a token leaves that many sub-processes, and goes on to the outputs."""
        for level in range(levels):
            place = f"{key}.leaving{level}"
            self._add(node, f"{key}.leave{level}", [place], outputs, closes=True, within=())
            outputs = [place]
        return outputs

    def close(self, scope: Scope, key: str, outputs: list[str]) -> None:
        """Ends a sub-process, and passes on what has made it fail."""
        node, outer = scope.host, scope.outer
        assert node and outer
        if not scope.failures:
            self._add(node, f"{key}.close", [scope.end], outputs, merges=True, closes=True)
            return
        self._add(node, f"{key}.close", [scope.end], [f"{key}.closed"], merges=True)
        self._add(node, f"{key}.completes", [f"{key}.closed"], outputs, closes=True)
        for number, handler in enumerate(scope.failures):
            if handler.scope is outer and handler.node in node.boundaries:
                onward, region = [_caught(outer, handler.node)], f"{outer.prefix}{node.key}"
            else:
                onward, region = self._towards(handler, outer)
            name = f"{key}.fails{number}"
            onward = self._way_out(node, name, scope.depth - outer.depth, onward)
            inputs = [f"{key}.closed", _failed(scope, handler)]
            self._add(node, name, inputs, onward, interrupts=region, label=f"the failure of {node.label}")

    def catch(self, scope: Scope, event: Node, outputs: list[str]) -> None:
        """Lets what is thrown to the handler go on to the outputs."""
        key, caught = f"{scope.prefix}{event.key}", _caught(scope, event)
        if may_be_asked_for(event, scope):
            self._add(event, f"{key}.catches", [caught], outputs)
            self._add(
                event, f"{key}.confirms", [caught, f"{key}.cut", f"{key}.in"], outputs, on_request=event.id
            )
        else:
            branch = replace(_branch(event), on_request=False, thrown=True)
            self._add(event, f"{key}.catches", [caught], outputs, branches=(branch,))

    def offer(
        self, event: Node, scope: Scope, before: str, after: list[str], effects: list[str], **timeout: str
    ) -> None:
        """Lets the event occur or not. `timeout` has the fields of a transition that a timer can force."""
        key = f"{scope.prefix}{event.key}"
        branch = replace(_branch(event), thrown=event in scope.caught)
        self._add(event, f"{key}.occurs", [before], [*after, *effects], branches=(branch,), **timeout)
        self._add(event, f"{key}.passes", [before], after)


def may_be_asked_for(event: Node, scope: Scope) -> bool:
    """Any task may fail, so an error can reach the boundary without the events that throw it."""
    return event not in scope.caught or (event.kind == "boundaryEvent" and interrupts(event))


def _caught(scope: Scope, event: Node) -> str:
    return f"{scope.prefix}{event.key}.caught"


def _failed(scope: Scope, handler: Handler) -> str:
    return f"{scope.name}~failed{list(scope.failures).index(handler)}"


def _branch(event: Node) -> Branch:
    starts = [start for start in triggers_of(event) if start is not event]
    aliases = (*flows_after(event.outgoing), *(name for s in starts for name in (s.id, s.name) if name))
    return Branch(
        event.id,
        event.name,
        event.id,
        event.name,
        event.source,
        inclusive=True,
        on_request=True,
        aliases=aliases,
    )
