"""Seeded diagrams of nested blocks, with conditions in Python that repeat each other."""

import random
from itertools import count
from xml.sax.saxutils import escape

from tests.support.building import definitions

VALUES = {"rush": (True, False), "amount": (5, 50, 500), "kind": ("a", "b", "c")}
"""One value from each range that the conditions tell apart."""

_CONDITIONS = (
    *("rush", "not rush", "amount > 10", "amount <= 10", "amount > 100"),
    *('kind == "a"', 'kind == "b"', 'kind != "a"', "rush and amount > 100", "False"),
)


def random_diagram(seed):
    return definitions(
        f'<process id="main">{_Scope(random.Random(seed), count(), 3, False).text()}</process>'
    )


class _Scope:
    def __init__(self, shuffle, numbers, depth, may_throw):
        self._shuffle, self._numbers, self._may_throw, self._parts = shuffle, numbers, may_throw, []
        last = self._block(self._task(self._node("startEvent")), depth)
        self._flow(self._block(last, depth - 1), self._node("endEvent"))

    def text(self):
        return "\n".join(self._parts)

    def _node(self, kind, attributes="", inner=""):
        key = f"{kind}{next(self._numbers)}"
        self._parts.append(f'<{kind} id="{key}" {attributes}>{inner}</{kind}>')
        return key

    def _flow(self, origin, target, condition=None, key=None):
        inner = f"<conditionExpression>{escape(condition)}</conditionExpression>" if condition else ""
        key = key or f"flow{next(self._numbers)}"
        self._parts.append(
            f'<sequenceFlow id="{key}" sourceRef="{origin}" targetRef="{target}">{inner}</sequenceFlow>'
        )

    def _task(self, before, condition=None, key=None, inner=""):
        task = self._node("userTask", f'name="Work [{self._shuffle.randint(1, 9)}]"', inner)
        self._flow(before, task, condition, key)
        return task

    def _block(self, before, depth):
        """Adds a block after a node, and gives its last node."""
        kinds = ("exclusive", "inclusive", "parallel", "exit", "scope", "copies", "task")
        kind = self._shuffle.choice(kinds) if depth > 0 else "task"
        if kind == "task":
            return self._task(before)
        if kind == "copies":
            in_turn = self._shuffle.choice(("true", "false"))
            marker = "multiInstanceLoopCharacteristics"
            inner = f'<{marker} isSequential="{in_turn}"><loopCardinality>2</loopCardinality></{marker}>'
            return self._task(before, inner=inner)
        if kind == "scope":
            return self._sub_process(before, depth)
        return self._exit(before) if kind == "exit" else self._split(kind, before, depth)

    def _gateway(self, kind, before):
        default = f"flow{next(self._numbers)}"
        gateway = self._node(f"{kind}Gateway", "" if kind == "parallel" else f'default="{default}"')
        self._flow(before, gateway)
        return gateway, default

    def _split(self, kind, before, depth):
        (split, default), join = self._gateway(kind, before), self._node(f"{kind}Gateway")
        for condition in self._shuffle.sample(_CONDITIONS, self._shuffle.randint(1, 2)):
            first = self._task(split, None if kind == "parallel" else condition)
            self._flow(self._block(first, depth - 1), join)
        self._flow(self._task(split, key=default), join)
        return join

    def _exit(self, before):
        gateway, default = self._gateway("exclusive", before)
        definition = "<errorEventDefinition/>" if self._may_throw else "<terminateEventDefinition/>"
        self._flow(
            self._task(gateway, self._shuffle.choice(_CONDITIONS)), self._node("endEvent", inner=definition)
        )
        return self._task(gateway, key=default)

    def _sub_process(self, before, depth):
        catches = self._shuffle.random() < 0.6
        scope = self._node(
            "subProcess", inner=_Scope(self._shuffle, self._numbers, depth - 1, catches).text()
        )
        self._flow(before, scope)
        if not catches:
            return scope
        merge = self._node("exclusiveGateway")
        handler = self._node("boundaryEvent", f'attachedToRef="{scope}"', "<errorEventDefinition/>")
        self._flow(self._task(handler), merge)
        self._flow(scope, merge)
        return merge
