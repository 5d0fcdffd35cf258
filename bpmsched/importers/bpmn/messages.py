"""The messages and signals between the nodes of the files of one call."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator

from bpmsched.importers.bpmn.data import process_of
from bpmsched.importers.bpmn.graph import Graph, Node
from bpmsched.importers.bpmn.kinds import ACTIVITIES, THROWS
from bpmsched.importers.bpmn.shapes import reference
from bpmsched.importers.xml import attribute
from bpmsched.model.messages import Assumption
from bpmsched.model.names import fold


class Messages:
    """`graphs` talk to each other. In the `library`, a message stays in its file."""

    def __init__(self, graphs: list[Graph], library: list[Graph]) -> None:
        self.senders: dict[Node, list[Node]] = defaultdict(list)
        self.receivers: dict[Node, list[Node]] = defaultdict(list)
        self._graphs = [*graphs, *library]
        self._answered: set[Node] = set()
        self._drawn: set[Node] = set()
        for graph in self._graphs:
            self._read(graph)
        nodes = [node for graph in graphs for node in graph.nodes.values()]
        unpaired = [n for n in nodes if not (self.senders[n] or self.receivers[n] or n in self._drawn)]
        for origin, target in (*_pairs(unpaired, _signal), *_pairs(unpaired, _message)):
            is_named = all(any(attribute(e, "name") for e in n.references.values()) for n in (origin, target))
            if is_named and origin.source.file != target.source.file:
                self._connect(origin, target)
        self._depths = self._distances()

    def _read(self, graph: Graph) -> None:
        flows = [
            (graph.nodes.get(reference(flow, "sourceRef")), graph.nodes.get(reference(flow, "targetRef")))
            for flow in graph.root.iter("{*}messageFlow")
        ]
        # A message from the edge of a pool is there at once, so its receiver waits for nobody.
        self._answered.update(target for origin, target in flows if target and not origin)
        nodes = list(graph.nodes.values())
        graph.assumptions += [
            Assumption("A pool whose inside is not shown is taken to answer at once", node.title, node.source)
            for node in nodes
            if node in self._answered
        ]
        # Where a message flow is drawn, it says who gets the message.
        drawn = {node for flow in flows for node in flow}
        self._drawn.update(node for node in nodes if node in drawn)
        by_reference = _pairs([node for node in nodes if node not in drawn], _message)
        pairs = [*flows, *_pairs(nodes, _signal)]
        pairs += [(one, other) for one, other in by_reference if process_of(one) != process_of(other)]
        for origin, target in dict.fromkeys(pairs):
            if origin and target:
                self._connect(origin, target)

    def _connect(self, origin: Node, target: Node) -> None:
        if origin is not target and target not in self._answered and target.kind != "boundaryEvent":
            self.senders[target].append(origin)
            self.receivers[origin].append(target)

    def _distances(self) -> dict[Node, int]:
        """The order in which work reaches the nodes, by flows and messages alike."""
        tops = [node for graph in self._graphs for nodes in graph.processes.values() for node in nodes]
        queue = deque(
            node
            for node in tops
            if not node.incoming and not self.senders[node] and node.kind != "boundaryEvent"
        )
        found = {node: rank for rank, node in enumerate(queue)}
        while queue:
            node = queue.popleft()
            for after in (
                *(flow.target for flow in node.outgoing),
                *self.receivers[node],
                *(n for n in node.inside if not n.incoming),
            ):
                if after not in found:
                    found[after] = len(found)
                    queue.append(after)
        return found

    def awaits_reply(self, node: Node) -> bool:
        """It sends a request, and what it receives is the answer: that is awaited after the work."""
        if node.kind not in ACTIVITIES or not (self.receivers[node] and self.senders[node]):
            return False
        return all(
            self._depths.get(sender, len(self._depths)) > self._depths.get(node, -1)
            for sender in self.senders[node]
        )


def _pairs(nodes: list[Node], subject: Callable[[Node], str]) -> Iterator[tuple[Node, Node]]:
    """Each node that sends, with each that receives the same subject."""
    receivers: dict[str, list[Node]] = defaultdict(list)
    for node in nodes:
        if node.kind not in (*THROWS, "sendTask", "serviceTask") and subject(node):
            receivers[subject(node)].append(node)
    for node in nodes:
        if node.kind in (*THROWS, "sendTask"):
            yield from ((node, receiver) for receiver in receivers.get(subject(node), ()))


def _signal(node: Node) -> str:
    if "signal" not in node.definitions:
        return ""
    key = reference(node.definitions["signal"], "signalRef")
    return fold(attribute(node.references.get("signal"), "name") if key else node.name) or key


def _message(node: Node) -> str:
    key = reference(node.definitions.get("message", node.element), "messageRef")
    return fold(attribute(node.references.get("message"), "name")) or key
