"""Wires the places on which messages and signals wait for their receivers."""

from bpmsched.importers.bpmn.graph import Node
from bpmsched.importers.bpmn.messages import Messages
from bpmsched.importers.bpmn.wiring import Wiring


class Mailboxes:
    def __init__(self, messages: Messages, wiring: Wiring) -> None:
        self.labels: dict[str, str] = {}
        """For each place, that of its receiver."""
        self.triggers: list[list[str]] = []
        """For each node that a message starts, the places that it waits for."""
        self._messages, self._wiring = messages, wiring
        self._places: dict[tuple[Node, object], str] = {}

    def _place(self, sender: Node, receiver: Node) -> str:
        """Any one message will do, but a parallel multiple event needs one of each kind."""
        kind = sender.references.get("message", sender.references.get("signal", sender))
        key = (receiver, kind if receiver.flag("parallelMultiple") else None)
        if key not in self._places:
            place = f"{receiver.id}.message"
            self._places[key] = f"{place}{len(self.labels)}" if place in self.labels else place
            self.labels[self._places[key]] = receiver.label
        return self._places[key]

    def filled_by(self, node: Node) -> list[str]:
        return [self._place(node, target) for target in self._messages.receivers[node]]

    def awaited_by(self, node: Node) -> list[str]:
        return list(dict.fromkeys(self._place(sender, node) for sender in self._messages.senders[node]))

    def starts(self, node: Node) -> bool:
        """Whether a node that no flow leads to is started by a message."""
        return bool(self._messages.senders[node]) and not self._messages.awaits_reply(node)

    def trigger(self, node: Node, key: str, entry: str) -> None:
        self.triggers.append(self.awaited_by(node))
        self._wiring.add(node, f"{key}.triggered", self.triggers[-1], [entry])

    def receive(self, node: Node, key: str, entry: str, outputs: list[str]) -> tuple[str, list[str]]:
        """Gives the entry and the outputs that the node has once it waits for its messages."""
        if not (awaited := self.awaited_by(node)):
            return entry, outputs
        self._wiring.resting.update(awaited)
        if self._messages.awaits_reply(node):
            self._wiring.add(node, f"{key}.reply", [f"{key}.asked", *awaited], outputs)
            return entry, [f"{key}.asked"]
        self._wiring.add(node, f"{key}.receive", [entry, *awaited], [f"{key}.received"])
        return f"{key}.received", outputs
