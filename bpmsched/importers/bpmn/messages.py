"""The messages and signals between the nodes of one file."""

from collections import defaultdict, deque

from bpmsched.importers.bpmn.graph import Graph, Node, every_node
from bpmsched.importers.bpmn.kinds import ACTIVITIES
from bpmsched.importers.bpmn.shapes import reference
from bpmsched.importers.xml import Element, attribute
from bpmsched.model.messages import Assumption
from bpmsched.model.names import fold


class Messages:
    def __init__(self, graph: Graph, assumptions: list[Assumption]) -> None:
        self.senders: dict[Node, list[Node]] = defaultdict(list)
        self.receivers: dict[Node, list[Node]] = defaultdict(list)
        self._graph = graph
        flows = [
            (*(graph.nodes.get(reference(flow, end)) for end in ("sourceRef", "targetRef")),)
            for flow in graph.root.iter("{*}messageFlow")
        ]
        # A message from the edge of a pool is there at once, so its receiver waits for nobody.
        answered = {target for origin, target in flows if target and not origin}
        assumptions += [
            Assumption(
                "A pool whose inside is not shown is taken to answer at once",
                node.name or node.id,
                node.source,
            )
            for node in graph.nodes.values()
            if node in answered
        ]
        for origin, target in dict.fromkeys([*flows, *self._signals()]):
            if (
                origin
                and target
                and origin is not target
                and target not in answered
                and target.kind != "boundaryEvent"
            ):
                self.senders[target].append(origin)
                self.receivers[origin].append(target)
        self._depths = self._distances()

    def _signals(self) -> list[tuple[Node, Node]]:
        def signal(node: Node) -> str:
            key = reference(node.definitions["signal"], "signalRef")
            return fold(attribute(self._graph.elements.get(key), "name") if key else node.name) or key

        events = [
            node for node in self._graph.nodes.values() if "signal" in node.definitions and signal(node)
        ]
        throws = [node for node in events if node.kind in ("intermediateThrowEvent", "endEvent")]
        return [
            (throw, catch)
            for throw in throws
            for catch in events
            if catch not in throws and signal(catch) == signal(throw)
        ]

    def _distances(self) -> dict[Node, int]:
        """The order in which work reaches the nodes, by flows and messages alike."""
        tops = [node for nodes in self._graph.processes.values() for node in nodes]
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

    def groups(self, processes: list[Element]) -> list[list[Element]]:
        """The processes that talk to each other, and so form one case."""
        owner = {
            node: process for process in processes for node in every_node(self._graph.processes[process])
        }
        group = {process: {process} for process in processes}
        for origin, targets in self.receivers.items():
            for target in targets:
                if origin in owner and target in owner:
                    joined = group[owner[origin]] | group[owner[target]]
                    group.update(dict.fromkeys(joined, joined))
        return [
            list(found)
            for found in dict.fromkeys(tuple(p for p in processes if p in group[each]) for each in processes)
        ]
