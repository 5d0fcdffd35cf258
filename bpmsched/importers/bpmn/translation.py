"""Translates the processes of one case into a net."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from bpmsched.importers.bpmn.copies import cardinality, constant_copies
from bpmsched.importers.bpmn.events import reading_of
from bpmsched.importers.bpmn.graph import Node
from bpmsched.importers.bpmn.kinds import ACTIVITIES, AUTOMATIC
from bpmsched.importers.bpmn.messages import Messages
from bpmsched.importers.bpmn.roles import Roles
from bpmsched.importers.bpmn.starts import alternatives, entry_nodes
from bpmsched.importers.bpmn.timers import timer_length, timer_of
from bpmsched.importers.bpmn.wiring import Wiring, flows_after, input_places, limit_copies
from bpmsched.importers.draft import ActivityDraft, TimerDraft
from bpmsched.importers.xml import Element, attribute, child, text_of
from bpmsched.model.expressions import Expression, uses_of_variables, variables_of
from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.net import END, Branch, Net, Place
from bpmsched.model.values import parse_number

_DEEPEST = 100
_NO_NUMBER = "A multi-instance activity gives no number, so one copy is planned"


@dataclass(frozen=True)
class Context:
    """Where a node stands. `prefix` tells the copies of a sub-process apart."""

    roles: Roles
    messages: Messages
    role: str = ""
    prefix: str = ""
    end: str = END
    callers: tuple[Node, ...] = ()
    copies: int = 1


Callee = Callable[[Node], tuple[list[Node], Context] | None]


class Translator:
    """`counts` has the numbers of copies that the attributes of a case give."""

    def __init__(self, callee: Callee, assumptions: list[Assumption], counts: Mapping[Node, int]) -> None:
        self.cardinalities: dict[Node, Expression] = {}
        """Of the activities whose number of copies may differ from case to case."""
        self._counts = counts
        self.activities: dict[str, ActivityDraft] = {}
        self.timers: dict[str, TimerDraft] = {}
        self._callee, self._assumptions = callee, assumptions
        self._wiring = Wiring()
        self._add = self._wiring.add
        self._initial: list[str] = []
        self._triggers: list[str] = []
        self._resting: set[str] = set()
        self._messages: dict[str, str] = {}
        self._exits: dict[str, str] = {}

    def add_process(self, nodes: list[Node], context: Context) -> None:
        self._initial += self._scope(nodes, context)

    def net(self) -> Net:
        transitions = tuple(self._wiring.transitions)
        # If every pool waits for another, the first one starts.
        initial = self._initial or self._triggers[:1]
        places = dict.fromkeys(place for t in transitions for place in (*t.inputs, *t.outputs))
        taken = {place for t in transitions for place in t.inputs}
        resting = frozenset(self._resting | (self._messages.keys() - taken))
        return Net(
            tuple(map(Place, places)),
            transitions,
            dict.fromkeys(initial, 1),
            (),
            resting,
            self._messages,
            self._exits,
            drawn=True,
            guarded=tuple(self._wiring.guarded.values()),
            assumptions=tuple(
                Assumption(_NO_NUMBER, node.name or node.id, node.source)
                for node in self.cardinalities
                if node not in self._counts
            ),
        )

    def variables(self) -> dict[str, list[str]]:
        found = uses_of_variables(self._wiring.guarded.values())
        for node, expression in self.cardinalities.items():
            for name in variables_of(expression):
                found.setdefault(name, []).append(f'the copies of "{node.name or node.id}"')
        return found

    def _assume(self, text: str, node: Node) -> None:
        self._assumptions.append(Assumption(text, node.name or node.id, node.source))

    def _scope(self, nodes: list[Node], context: Context) -> list[str]:
        """Gives the places that get a token when the scope starts."""
        entries, prefix = entry_nodes(nodes), context.prefix
        triggered = [
            n
            for n in entries
            if not prefix and context.messages.senders[n] and not context.messages.awaits_reply(n)
        ]
        for node in nodes:
            self._node(node, context, triggered=node in triggered)
        starts = [node for node in entries if node.kind == "startEvent" and node not in triggered]
        loose = [node for node in entries if node.kind != "startEvent" and node not in triggered]
        for node in loose if not prefix or any(node.kind == "startEvent" for node in nodes) else ():
            self._assume("No flow leads to a node, so it starts with its process", node)
        places = [input_places(node, prefix)[0] for node in loose]
        groups = alternatives(starts)
        for group in groups:
            if len(groups) > 1:
                self._assume("Several start events are no alternatives to each other, so all occur", group[0])
            places.append(
                input_places(group[0], prefix)[0] if len(group) == 1 else f"{prefix}{group[0].id}.pick"
            )
            for start in group if len(group) > 1 else ():
                branch = Branch(
                    start.id,
                    start.name,
                    group[0].id,
                    "the start",
                    start.source,
                    aliases=flows_after(start.outgoing),
                )
                self._add(
                    start,
                    f"{prefix}{start.id}.picked",
                    [places[-1]],
                    input_places(start, prefix)[:1],
                    branches=(branch,),
                )
        for node in nodes:
            if node.flag("triggeredByEvent") and not node.incoming:
                places.append(f"{prefix}{node.id}.request")
                self._on_request(node, prefix, places[-1], [], input_places(node, prefix))
        return places

    def _on_request(
        self, event: Node, prefix: str, before: str, after: list[str], effects: list[str]
    ) -> None:
        triggers = [start for start in event.inside if start.kind == "startEvent"]
        aliases = (
            *flows_after(event.outgoing),
            *(name for start in triggers for name in (start.id, start.name) if name),
        )
        branch = Branch(
            event.id,
            event.name,
            event.id,
            event.name,
            event.source,
            inclusive=True,
            on_request=True,
            aliases=aliases,
        )
        self._add(event, f"{prefix}{event.id}.occurs", [before], [*after, *effects], branches=(branch,))
        self._add(event, f"{prefix}{event.id}.passes", [before], after)

    def _mailbox(self, node: Node) -> str:
        place = (
            f"{node.source.file}#{node.id}.message"
            if self._messages.get(f"{node.id}.message", node.label) != node.label
            else f"{node.id}.message"
        )
        self._messages[place] = node.label
        return place

    def _node(self, node: Node, context: Context, triggered: bool) -> None:
        key, messages = f"{context.prefix}{node.id}", context.messages
        if reading := reading_of(node):
            self._assume(reading, node)
        if (
            not node.outgoing
            and node.kind != "endEvent"
            and not context.prefix
            and not node.definitions
            and node.incoming
        ):
            self._assume("No flow leaves a node, so it ends its branch", node)
        inputs = input_places(node, context.prefix)
        outputs = self._wiring.leave(node, context.prefix, context.end)
        sent = [self._mailbox(target) for target in messages.receivers[node]]
        self._exits.update(dict.fromkeys(inputs, context.end))
        if triggered:
            self._triggers.append(self._mailbox(node))
            self._add(node, f"{key}.triggered", self._triggers[-1:], inputs[:1])
        elif messages.senders[node]:
            self._resting.add(mailbox := self._mailbox(node))
            if messages.awaits_reply(node):
                self._add(node, f"{key}.reply", [f"{key}.asked", mailbox], outputs)
                outputs = [f"{key}.asked"]
            else:
                self._add(node, f"{key}.receive", [inputs[0], mailbox], [f"{key}.received"])
                inputs = [f"{key}.received", *inputs[1:]]
        if node.kind in ACTIVITIES:
            self._activity(node, context, inputs[0], outputs, sent)
            return
        if node.kind == "boundaryEvent":
            inputs.append(f"{key}.cue")
        if timer := timer_of(node):
            self.timers[node.id] = timer
        merges = len(inputs) > 1 and node.kind in ("inclusiveGateway", "complexGateway")
        self._add(
            node,
            key,
            inputs,
            [*outputs, *sent],
            merges=merges,
            timer=node.id if node.id in self.timers else None,
        )

    def _activity(
        self, node: Node, context: Context, entry: str, outputs: list[str], sent: list[str]
    ) -> None:
        """Boundary events are decided before the activity, and get their cue from its start or its end."""
        prefix, key = context.prefix, f"{context.prefix}{node.id}"
        at_start: list[str] = []
        at_end, onward = list(sent), outputs
        for event in node.boundaries:
            name, interrupts = (
                f"{prefix}{event.id}",
                event.flag("cancelActivity", True) and "compensate" not in event.definitions,
            )
            self._on_request(
                event, prefix, entry, [f"{name}.decided"], [f"{name}.in", *[f"{name}.cut"] * interrupts]
            )
            entry = f"{name}.decided"
            self._resting.add(f"{name}.cue")
            (at_start if "timer" in event.definitions and timer_length(event) else at_end).append(
                f"{name}.cue"
            )
            if interrupts:
                onward = [f"{key}.done"]
                self._add(
                    event, f"{name}.interrupts", [*onward, f"{name}.cut"], [context.end], on_request=event.id
                )
        if onward is not outputs:
            self._add(node, f"{key}.continues", onward, outputs)
        self._repeated(node, context, entry, [*onward, *at_end], at_start)

    def _repeated(
        self, node: Node, context: Context, entry: str, outputs: list[str], early: list[str]
    ) -> None:
        key = f"{context.prefix}{node.id}"
        if (loop := child(node.element, "standardLoopCharacteristics")) is not None:
            again = Branch(node.id, node.name, f"{node.id}.loop", node.name, node.source)
            self._wiring.guard_loop(again, text_of(loop, "loopCondition"))
            self._add(node, f"{key}.first", [entry], [f"{key}.round", *early])
            self._add(node, f"{key}.again", [f"{key}.looped"], [f"{key}.round"], branches=(again,))
            self._add(node, f"{key}.last", [f"{key}.looped"], outputs)
            self._once(node, context, key, f"{key}.round", [f"{key}.looped"], [])
            return
        marker = child(node.element, "multiInstanceLoopCharacteristics")
        count = 1 if marker is None else self._copies(node, marker)
        if count == 0:
            # No token reaches the activity, but it stays in the net, so that all cases know the same ids.
            self._add(node, f"{key}.skipped", [entry], [*outputs, *early])
            entry = f"{key}.never"
        if count < 2:
            self._once(node, context, key, entry, outputs, early)
            return
        context = replace(context, copies=context.copies * count)
        limit_copies(node, context.copies)
        in_turn = attribute(marker, "isSequential").lower() in ("true", "1")
        starts: list[str] = []
        ends: list[str] = []
        for copy in range(count):
            starts.append(ends[-1] if in_turn and ends else f"{key}/{copy}.start")
            ends.append(f"{key}/{copy}.end")
            self._once(node, context, f"{key}/{copy}", starts[-1], ends[-1:], [])
        self._add(node, f"{key}.fork", [entry], [*(starts[:1] if in_turn else starts), *early], opens=True)
        self._add(node, f"{key}.join", ends[-1:] if in_turn else ends, outputs, closes=True)

    def _copies(self, node: Node, marker: Element) -> int:
        # Copies are whole, so a comma can only mark thousands.
        text = re.sub(r",(?=\d{3}\b)", "", text_of(marker, "loopCardinality").strip("=$#{} "))
        number = parse_number(text)
        if number is None and (constant := constant_copies(marker)) is not None:
            return constant
        if number is None and (expression := cardinality(marker)):
            self.cardinalities[node] = expression
            return self._counts.get(node, 1)
        if number is None or number < 1:
            self._assume(_NO_NUMBER, node)
            return 1
        return int(number)

    def _once(
        self, node: Node, context: Context, key: str, entry: str, outputs: list[str], early: list[str]
    ) -> None:
        role = context.roles.lane(node) or context.role
        called = self._callee(node) if node.kind == "callActivity" else None
        nodes, inner = called or (node.inside, replace(context, role=role))
        if not nodes:
            if node.kind == "callActivity":
                self._assume(
                    "A called process is not among the models, so the call is planned as one task", node
                )
            self._add(
                node,
                key,
                [entry],
                [*outputs, *early],
                activity=self._register(node, context, role),
                early=tuple(early),
            )
            return
        if node in context.callers or len(context.callers) > _DEEPEST:
            cause = (
                "calls itself, directly or through others"
                if node in context.callers
                else f"is nested past the limit of {_DEEPEST}"
            )
            raise InputError(
                node.source.says(f"{node.label} {cause}. Replace the call with a task or a loop.")
            )
        inner = replace(
            inner,
            role=inner.role or role,
            prefix=f"{key}/",
            end=f"{key}.ended",
            callers=(*context.callers, node),
            copies=context.copies,
        )
        starts = self._scope(nodes, inner)
        if node.kind == "adHocSubProcess":
            self._assume("Every activity of an ad hoc sub-process is planned once, in any order", node)
        # The token that goes straight to the end lets a sub-process close in which nothing else runs.
        self._add(node, f"{key}.open", [entry], [*starts, inner.end, *early], opens=True)
        self._add(node, f"{key}.close", [inner.end], outputs, merges=True, closes=True)

    def _register(self, node: Node, context: Context, lane: str) -> str:
        roles = [] if node.kind in AUTOMATIC else context.roles.assigned(node) or [lane]
        activity = ActivityDraft(node.id, node.name, roles=tuple(filter(None, roles)), source=node.source)
        activity.is_automatic = node.kind in AUTOMATIC
        if self.activities.setdefault(node.id, activity) != activity:
            # A process that is called from two lanes is done by two roles.
            activity.id = f"{node.id}@{context.callers[-1].id if context.callers else len(self.activities)}"
            self.activities[activity.id] = activity
        return activity.id
