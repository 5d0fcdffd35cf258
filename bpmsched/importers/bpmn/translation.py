"""Translates the processes of one case into a net."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from bpmsched.importers.bpmn.activities import NO_NUMBER, ActivityWiring
from bpmsched.importers.bpmn.ad_hoc import wire_in_turn
from bpmsched.importers.bpmn.context import Context, Page
from bpmsched.importers.bpmn.events import reading_of
from bpmsched.importers.bpmn.graph import Node
from bpmsched.importers.bpmn.handlers import Scope, interrupts, triggers_of
from bpmsched.importers.bpmn.interruptions import Interruptions, may_be_asked_for
from bpmsched.importers.bpmn.kinds import ACTIVITIES, AUTOMATIC
from bpmsched.importers.bpmn.links import is_link_target, lone_link
from bpmsched.importers.bpmn.mailboxes import Mailboxes
from bpmsched.importers.bpmn.messages import Messages
from bpmsched.importers.bpmn.starts import alternatives, entry_nodes
from bpmsched.importers.bpmn.wiring import Wiring, flows_after, input_places
from bpmsched.importers.draft import ActivityDraft
from bpmsched.importers.xml import attribute, text_of
from bpmsched.model.expressions import uses_of_variables, variables_of
from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.net import END, Branch, Net, Place

_DEEPEST = 100

Callee = Callable[[Node], Page | None]


class Translator:
    """`counts` has the numbers of copies that the attributes of a case give."""

    def __init__(
        self, callee: Callee, messages: Messages, assumptions: list[Assumption], counts: Mapping[Node, int]
    ) -> None:
        self._wiring = Wiring(assumptions)
        self._add, self._assume = self._wiring.add, self._wiring.assume
        self._callee, self._assumptions, self._counts = callee, assumptions, counts
        self._activities = ActivityWiring(self._wiring, self._once, counts)
        self._interruptions = Interruptions(self._wiring)
        self._mailboxes = Mailboxes(messages, self._wiring)
        self._initial: list[str] = []
        self._exits: dict[str, str] = {}
        self._onward: dict[str, list[str]] = {}
        self.activities: dict[str, ActivityDraft] = {}
        self.timers = self._wiring.timers
        self.cardinalities = self._activities.cardinalities

    def add_process(self, pages: list[Page]) -> None:
        """Links join the pages into one process."""
        nodes = [node for page in pages for node in page.nodes]
        scope = Scope(f"{nodes[0].key}~process", nodes, END)
        contexts = {node: Context(scope, page.roles, page.pool) for page in pages for node in page.nodes}
        self._initial += self._scope(scope, contexts)

    def net(self) -> Net:
        transitions, messages = self._wiring.finished(), self._mailboxes.labels
        # If every pool waits for another, the first one starts.
        initial = self._initial or next(iter(self._mailboxes.triggers), [])
        places = dict.fromkeys(place for t in transitions for place in (*t.inputs, *t.outputs))
        taken = {place for t in transitions for place in t.inputs}
        return Net(
            tuple(map(Place, places)),
            transitions,
            dict.fromkeys(initial, 1),
            resting=frozenset(self._wiring.resting | (messages.keys() - taken)),
            messages=messages,
            exits=self._exits,
            drawn=True,
            guarded=tuple(self._wiring.guarded.values()),
            assumptions=tuple(
                Assumption(NO_NUMBER, node.title, node.source)
                for node in self.cardinalities
                if node not in self._counts
            ),
        )

    def variables(self) -> dict[str, list[str]]:
        found = uses_of_variables(self._wiring.guarded.values())
        for node, expression in self.cardinalities.items():
            for name in variables_of(expression):
                found.setdefault(name, []).append(f'the copies of "{node.title}"')
        return found

    def _scope(self, scope: Scope, contexts: Mapping[Node, Context]) -> list[str]:
        """Gives the places that get a token when the scope starts."""
        entries = entry_nodes(scope.nodes)
        triggered = [node for node in entries if not scope.host and self._mailboxes.starts(node)]
        with self._wiring.region(scope.name):
            for node in scope.nodes:
                takes_over = node.is_event_sub_process and interrupts(node)
                with self._wiring.region(scope.name if takes_over else scope.flow):
                    self._node(node, contexts[node], triggered=node in triggered)
            with self._wiring.region(scope.flow):
                places = self._starts(scope, [node for node in entries if node not in triggered])
                for node in scope.nodes:
                    if node.is_event_sub_process and may_be_asked_for(node, scope):
                        places.append(self._request(node, scope))
            for node in scope.caught:
                self._interruptions.catch(scope, node, self._onward[contexts[node].key(node)])
        return places

    def _starts(self, scope: Scope, entries: list[Node]) -> list[str]:
        prefix = scope.prefix
        starts = [node for node in entries if node.kind == "startEvent" or is_link_target(node)]
        loose = [node for node in entries if node not in starts]
        if not scope.host or any(node.kind == "startEvent" for node in scope.nodes):
            for node in loose:
                self._assume("No flow leads to a node, so it starts with its process", node)
        places = [input_places(node, prefix)[0] for node in loose]
        groups = alternatives(starts)
        for group in groups:
            if len(groups) > 1:
                self._assume("Several start events are no alternatives to each other, so all occur", group[0])
            if len(group) == 1:
                places.append(input_places(group[0], prefix)[0])
                continue
            places.append(f"{prefix}{group[0].key}.pick")
            for start in group:
                branch = Branch(
                    start.id,
                    start.name,
                    group[0].id,
                    "the start",
                    start.source,
                    aliases=flows_after(start.outgoing),
                    decided=any(map(is_link_target, group)),
                )
                entry = input_places(start, prefix)[:1]
                self._add(start, f"{prefix}{start.key}.picked", places[-1:], entry, branches=(branch,))
        return places

    def _request(self, node: Node, scope: Scope) -> str:
        """Gives the place on which it is decided whether the event sub-process occurs."""
        key, entry = f"{scope.prefix}{node.key}", input_places(node, scope.prefix)
        trigger = triggers_of(node)[0]
        if "timer" in trigger.definitions or interrupts(node):
            region = scope.flow if interrupts(node) else None
            self._add(
                node,
                f"{key}.fires",
                [f"{key}.due"],
                entry,
                timer=self._wiring.timer(trigger),
                interrupts=region,
            )
            entry = [f"{key}.due"]
        timer = self._wiring.running_timer(trigger)
        timeout = {"timeout": timer, "watches": scope.flow} if timer else {}
        self._interruptions.offer(node, scope, f"{key}.request", [], entry, **timeout)
        return f"{key}.request"

    def _node(self, node: Node, context: Context, triggered: bool) -> None:
        key, scope = context.key(node), context.scope
        self._remark_on(node, scope)
        inputs = input_places(node, scope.prefix)
        outputs = self._wiring.leave(node, scope.prefix, scope.end)
        sent = self._mailboxes.filled_by(node)
        if any(flow.returns for flow in node.incoming):
            self._add(node, f"{key}.join", inputs, [f"{key}.again"])
            inputs = [f"{key}.again"]
        self._exits.update(dict.fromkeys(inputs, scope.end))
        self._onward[key] = outputs if node.kind == "boundaryEvent" else inputs
        # The timer of an event sub-process has run out before that is entered.
        timer = None if _is_trigger(node, scope) else self._wiring.timer(node)
        if triggered:
            self._mailboxes.trigger(node, key, inputs[0])
        elif timer and self._mailboxes.awaited_by(node):
            self._timer_and_message(node, key, timer, inputs[0], outputs)
            return
        else:
            inputs[0], outputs = self._mailboxes.receive(node, key, inputs[0], outputs)
        if node.kind in ACTIVITIES:
            self._activities.wire(node, context, inputs[0], outputs, sent)
        elif node.kind == "boundaryEvent":
            self._boundary(node, context, timer, [*outputs, *sent])
        elif thrown := self._interruptions.throw(node, scope):
            places, region = thrown
            self._add(node, key, inputs, [*places, *([] if region else outputs), *sent], interrupts=region)
        else:
            merges = len(inputs) > 1 and node.kind in ("inclusiveGateway", "complexGateway")
            self._add(node, key, inputs, [*outputs, *sent], merges=merges, timer=timer)

    def _remark_on(self, node: Node, scope: Scope) -> None:
        if not _is_trigger(node, scope) and (reading := reading_of(node)):
            self._assume(reading, node)
        if lone := lone_link(node):
            self._assumptions.append(lone)
        if node.incoming and not (node.outgoing or node.kind == "endEvent" or scope.host or node.definitions):
            self._assume("No flow leaves a node, so it ends its branch", node)

    def _timer_and_message(self, node: Node, key: str, timer: str, entry: str, outputs: list[str]) -> None:
        """A multiple event waits for either, and a parallel one for both."""
        if node.flag("parallelMultiple"):
            self._add(node, key, [entry], [f"{key}.waited"], timer=timer)
            entry = f"{key}.waited"
        else:
            self._add(node, key, [entry], outputs, timer=timer)
        received, _ = self._mailboxes.receive(node, key, entry, outputs)
        self._add(node, f"{key}.informed", [received], outputs)

    def _boundary(self, node: Node, context: Context, timer: str | None, outputs: list[str]) -> None:
        key, region = context.key(node), context.key(node.host) if node.host else ""
        inputs = [f"{key}.in", f"{key}.cue"]
        cuts = region if interrupts(node) and self._wiring.running_timer(node) else None
        with self._wiring.region(region):
            self._add(node, key, inputs, outputs, timer=timer, interrupts=cuts, closes=True)

    def _once(
        self, node: Node, context: Context, key: str, entry: str, outputs: list[str], early: list[str]
    ) -> None:
        role = context.roles.lane(node) or context.role
        called = self._callee(node) if node.kind == "callActivity" else None
        page = called or Page(node.inside, context.roles, role)
        if not page.nodes:
            if node.kind == "callActivity":
                text = "A called process is not among the models, so the call is planned as one task"
                self._assume(text, node)
            activity = self._register(node, context, role)
            self._add(node, key, [entry], [*outputs, *early], activity=activity, early=tuple(early))
            return
        _refuse_recursion(node, context.callers)

        def wire(key: str, nodes: list[Node], entry: str, outputs: list[str], early: list[str]) -> None:
            depth, callers = context.depth + 1, (*context.callers, node)
            scope = Scope(f"{key}/", nodes, f"{key}.ended", depth, f"{key}/", node, context.scope)
            inner = replace(
                context, scope=scope, roles=page.roles, role=page.pool or role, callers=callers, depth=depth
            )
            starts = self._scope(scope, dict.fromkeys(nodes, inner))
            # The token that goes straight to the end lets a sub-process close in which nothing else runs.
            self._add(node, f"{key}.open", [entry], [*starts, scope.end, *early], opens=True)
            self._interruptions.close(scope, key, outputs)

        if node.kind == "adHocSubProcess":
            self._assume("Every activity of an ad hoc sub-process is planned once, in any order", node)
            if text_of(node.element, "completionCondition"):
                self._assume("An ad hoc sub-process is not ended early by its completion condition", node)
        if attribute(node.element, "ordering").lower() == "sequential":
            self._add(node, f"{key}.begin", [entry], [f"{key}.after0", *early])
            wire_in_turn(node, key, outputs, wire, self._wiring)
        else:
            wire(key, page.nodes, entry, outputs, early)

    def _register(self, node: Node, context: Context, lane: str) -> str:
        roles = [] if node.kind in AUTOMATIC else context.roles.assigned(node) or [lane]
        activity = ActivityDraft(node.id, node.name, roles=tuple(filter(None, roles)), source=node.source)
        activity.is_automatic = node.kind in AUTOMATIC
        if self.activities.setdefault(node.id, activity) != activity:
            # A process that is called from two lanes is done by two roles.
            activity.id = f"{node.id}@{context.callers[-1].id if context.callers else len(self.activities)}"
            self.activities[activity.id] = activity
        return activity.id


def _is_trigger(node: Node, scope: Scope) -> bool:
    return node.kind == "startEvent" and scope.host is not None and scope.host.is_event_sub_process


def _refuse_recursion(node: Node, callers: tuple[Node, ...]) -> None:
    if node in callers:
        cause = "calls itself, directly or through others"
    elif len(callers) > _DEEPEST:
        cause = f"is nested past the limit of {_DEEPEST}"
    else:
        return
    raise InputError(node.source.says(f"{node.label} {cause}. Replace the call with a task or a loop."))
