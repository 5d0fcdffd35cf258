"""Finds the boundary event or event sub-process that catches what is thrown within its reach."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from bpmsched.importers.bpmn.graph import Node
from bpmsched.importers.bpmn.kinds import THROWS
from bpmsched.importers.xml import attribute
from bpmsched.model.names import fold

_FAULTS = ("error", "escalation", "cancel", "signal")


@dataclass(eq=False)
class Scope:
    """A process, or one copy of a sub-process or of a called process."""

    name: str
    """Of the region that holds all of it."""
    nodes: list[Node]
    end: str
    """The place on which its tokens end."""
    depth: int = 0
    """How many transitions that open lie before its tokens."""
    prefix: str = ""
    host: Node | None = None
    outer: "Scope | None" = None
    caught: dict[Node, None] = field(default_factory=dict)
    """Its handlers that something is thrown to."""
    failures: "dict[Handler, None]" = field(default_factory=dict)
    """The handlers further out that interrupt it."""

    @property
    def flow(self) -> str:
        """The region that an event sub-process interrupts: all but those that interrupt."""
        return f"{self.name}~flow"


@dataclass(frozen=True)
class Handler:
    scope: Scope
    """The one in which it is drawn."""
    node: Node | None
    """A boundary event or an event sub-process. Without one, the scope just ends."""


def fault_of(node: Node) -> str | None:
    """The kind of the definition by which it throws to a handler."""
    return next((kind for kind in _FAULTS if kind in node.definitions and node.kind in THROWS), None)


def triggers_of(handler: Node) -> list[Node]:
    """A boundary event itself, or the start events of an event sub-process."""
    return [node for node in handler.inside if node.kind == "startEvent"] or [handler]


def interrupts(handler: Node) -> bool:
    trigger = triggers_of(handler)[0]
    if "compensate" in trigger.definitions:
        return False
    if trigger.definitions.keys() & {"error", "cancel"}:
        return True
    if trigger.kind == "boundaryEvent":
        return trigger.flag("cancelActivity", True)
    return trigger.kind == "startEvent" and trigger.flag("isInterrupting", True)


def handler_for(throw: Node, kind: str, scope: Scope) -> Handler | None:
    """The nearest that matches. In one place, one that names the fault beats one that catches all."""
    for handlers in _around(scope, kind):
        named = [handler for handler, trigger in handlers if _is_same(throw, trigger, kind)]
        for_all = [handler for handler, trigger in handlers if not _identity(trigger, kind)]
        if found := named or (for_all if kind != "signal" else []):
            return found[0]
    return None


def likely_handler(throw: Node, kind: str, scope: Scope) -> Handler | None:
    """For a drawing whose references say nothing: the nearest with the same label, or the only one
    near if either lacks a reference."""
    for handlers in _around(scope, kind):
        unclear = [each for each in handlers if not (_code(throw, kind) and _code(each[1], kind))]
        for handler, trigger in unclear:
            if throw.name and fold(throw.name) == fold(trigger.name):
                return handler
        if len(unclear) == 1:
            handler, trigger = unclear[0]
            if not all(attribute(each.definitions[kind], f"{kind}Ref") for each in (throw, trigger)):
                return handler
    return None


def _around(scope: Scope, kind: str) -> Iterator[list[tuple[Handler, Node]]]:
    """From the inside out, the handlers of each place with their triggers."""

    def of_kind(nodes: list[Node], owner: Scope) -> list[tuple[Handler, Node]]:
        return [
            (Handler(owner, n), each) for n in nodes for each in triggers_of(n) if kind in each.definitions
        ]

    is_inside_handler = False
    while True:
        # An event sub-process does not catch what it, or one beside it, throws.
        if not is_inside_handler:
            yield of_kind([node for node in scope.nodes if node.is_event_sub_process], scope)
        if not (scope.host and scope.outer):
            return
        yield of_kind(scope.host.boundaries, scope.outer)
        is_inside_handler, scope = scope.host.is_event_sub_process, scope.outer


def _code(event: Node, kind: str) -> str:
    """Flowable also writes it on the definition."""
    own = (str(value) for key, value in event.definitions[kind].items() if str(key).endswith(f"{kind}Code"))
    return attribute(event.references.get(kind), f"{kind}Code") or next(own, "")


def _fault_name(event: Node, kind: str) -> str:
    return fold(attribute(event.references.get(kind), "name"))


def _identity(event: Node, kind: str) -> str:
    """Empty if it stands for every fault of its kind. A reference that names nothing is a code."""
    if kind not in event.references:
        return _code(event, kind) or attribute(event.definitions[kind], f"{kind}Ref")
    return _code(event, kind) or _fault_name(event, kind)


def _is_same(throw: Node, trigger: Node, kind: str) -> bool:
    if kind in throw.references and throw.references[kind] is trigger.references.get(kind):
        return True
    if _code(throw, kind) and _code(trigger, kind):
        return _code(throw, kind) == _code(trigger, kind)
    names = [{_identity(each, kind), _fault_name(each, kind)} - {""} for each in (throw, trigger)]
    return not names[0].isdisjoint(names[1])
