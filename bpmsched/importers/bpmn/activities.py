"""Wires an activity with its boundary events, its quantities, and its rounds or copies."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from bpmsched.importers.bpmn.context import Context
from bpmsched.importers.bpmn.copies import cardinality, constant_copies
from bpmsched.importers.bpmn.graph import Node
from bpmsched.importers.bpmn.handlers import interrupts
from bpmsched.importers.bpmn.interruptions import Interruptions, may_be_asked_for
from bpmsched.importers.bpmn.quantities import copies_until, may_get_several_tokens, quantity
from bpmsched.importers.bpmn.wiring import Wiring, limit_copies
from bpmsched.importers.xml import Element, attribute, child, text_of
from bpmsched.model.expressions import Expression
from bpmsched.model.net import Branch
from bpmsched.model.values import parse_number

NO_NUMBER = "A multi-instance activity gives no number, so one copy is planned"
_TOO_FEW = "Only one token reaches an activity whose start quantity is higher, so its quantities are ignored"
_UNKNOWN_END = "A completion condition reads data that is not known, so every copy is planned"

Content = Callable[[Node, Context, str, str, list[str], list[str]], None]
"""Wires one round or copy: under this key, from this place, to these outputs and these early outputs."""


class ActivityWiring:
    """`counts` has the numbers of copies that the attributes of a case give."""

    def __init__(self, wiring: Wiring, content: Content, counts: Mapping[Node, int]) -> None:
        self.cardinalities: dict[Node, Expression] = {}
        """Of the activities whose number of copies may differ from case to case."""
        self._wiring, self._add, self._once, self._counts = wiring, wiring.add, content, counts
        self._interruptions = Interruptions(wiring)

    def wire(self, node: Node, context: Context, entry: str, outputs: list[str], sent: list[str]) -> None:
        key = context.key(node)
        taken, given = quantity(node, "startQuantity"), quantity(node, "completionQuantity")
        if taken > 1 and not may_get_several_tokens(node):
            self._wiring.assume(_TOO_FEW, node)
            taken = given = 1
        if taken > 1:
            self._add(node, f"{key}.gather", [entry] * taken, [f"{key}.gathered"])
            resort = f"{node.title} with fewer tokens than its start quantity"
            self._add(node, f"{key}.alone", [entry], [f"{key}.gathered"], on_request=resort)
            entry = f"{key}.gathered"
        with self._wiring.region(key):
            if node.boundaries:
                self._guarded(node, context, entry, outputs * given, sent)
            else:
                self._repeated(node, context, entry, [*outputs * given, *sent], [])

    def _guarded(self, node: Node, context: Context, entry: str, outputs: list[str], sent: list[str]) -> None:
        """Boundary events are decided before the activity, and get their cue from its start or its end.

        All this is opened like a sub-process, so that an event belongs to one try and no other.
        """
        key, scope = context.key(node), context.scope
        timers = {event: timer for event in node.boundaries if (timer := self._wiring.running_timer(event))}
        cues = {event: f"{context.key(event)}.cue" for event in node.boundaries}
        self._wiring.resting.update(cues.values())
        at_end = [f"{key}.done", *sent, *(cue for event, cue in cues.items() if event not in timers)]
        inner = replace(context, depth=context.depth + 1)
        self._repeated(node, inner, f"{key}.ready", at_end, [cues[event] for event in timers])
        events = [event for event in node.boundaries if may_be_asked_for(event, scope)]
        places = [*(f"{context.key(event)}.undecided" for event in events), f"{key}.ready"]
        self._add(node, f"{key}.enter", [entry], places[:1], opens=True)
        for event, before, after in zip(events, places, places[1:], strict=False):
            name = context.key(event)
            effects = [f"{name}.in"]
            if interrupts(event):
                effects.append(f"{name}.cut")
                inputs = [f"{key}.done", f"{name}.cut"]
                self._add(event, f"{name}.interrupts", inputs, [scope.end], on_request=event.id, closes=True)
            timeout = {"timeout": timers[event], "watches": key} if event in timers else {}
            self._interruptions.offer(event, scope, before, [after], effects, **timeout)
        self._add(node, f"{key}.continues", [f"{key}.done"], outputs, closes=True)

    def _repeated(
        self, node: Node, context: Context, entry: str, outputs: list[str], early: list[str]
    ) -> None:
        key = context.key(node)
        if (loop := child(node.element, "standardLoopCharacteristics")) is not None:
            again = Branch(node.id, node.name, f"{node.id}.loop", node.name, node.source)
            self._wiring.guard_loop(again, text_of(loop, "loopCondition"))
            self._add(node, f"{key}.first", [entry], [f"{key}.round", *early])
            self._add(node, f"{key}.again", [f"{key}.looped"], [f"{key}.round"], branches=(again,))
            self._add(node, f"{key}.last", [f"{key}.looped"], outputs)
            self._once(node, context, key, f"{key}.round", [f"{key}.looped"], [])
            return
        marker = child(node.element, "multiInstanceLoopCharacteristics")
        in_turn = attribute(marker, "isSequential").lower() in ("true", "1")
        count = 1 if marker is None else self._copies(node, marker)
        if count > 1 and (condition := text_of(marker, "completionCondition")):
            limit_copies(node, count)
            if (needed := copies_until(condition, count, in_turn)) is None:
                self._wiring.assume(_UNKNOWN_END, node)
            count = needed or count
        if count == 0:
            # No token reaches the activity, but it stays in the net, so that all cases know the same ids.
            self._add(node, f"{key}.skipped", [entry], [*outputs, *early])
            entry = f"{key}.never"
        if count < 2:
            self._once(node, context, key, entry, outputs, early)
            return
        context = replace(context, copies=context.copies * count, depth=context.depth + 1)
        limit_copies(node, context.copies)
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
            self._wiring.assume(NO_NUMBER, node)
            return 1
        return int(number)
