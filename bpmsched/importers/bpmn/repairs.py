"""Finds the flows that strict BPMN reads in another way than their author meant."""

from collections import Counter

from bpmsched.importers.bpmn.graph import Node, reachable
from bpmsched.importers.bpmn.starts import entry_nodes
from bpmsched.model.messages import Assumption

_RETURNS = (
    "A loop returns into a parallel gateway, which would wait for it for ever, so it is read as a merge"
)
_TWINS = "Two flows join the same two nodes, so all that follows is done twice"


def review_flows(nodes: list[Node], assumptions: list[Assumption]) -> None:
    """Marks the flows of one scope that return into a parallel gateway, and names those drawn twice."""
    joins = [node for node in _in_or_after_loops(nodes) if node.is_parallel and len(node.incoming) > 1]
    entries = entry_nodes(nodes) if joins else []
    for gateway in joins:
        after = reachable([gateway])
        outside = [node for node in nodes if node not in after]
        before = reachable([node for node in (*entries, *outside) if node is not gateway], without=gateway)
        returning = [flow for flow in gateway.incoming if flow.origin in after - before]
        if 0 < len(returning) < len(gateway.incoming):
            for flow in returning:
                flow.returns = True
            assumptions.append(Assumption(_RETURNS, gateway.title, gateway.source))
    for node in nodes:
        if node.is_parallel or not node.kind.endswith("Gateway"):
            targets = Counter(
                flow.target for flow in node.outgoing if not (flow.conditional or flow.is_default)
            )
            assumptions += [
                Assumption(_TWINS, f'"{node.title}" to "{target.title}"', node.source)
                for target, count in targets.items()
                if count > 1 and not target.is_join and target.kind != "endEvent"
            ]


def _in_or_after_loops(nodes: list[Node]) -> list[Node]:
    waiting = Counter(after for node in nodes for after in node.successors)
    free = [node for node in nodes if not waiting[node]]
    for node in free:
        for after in node.successors:
            waiting[after] -= 1
            if not waiting[after]:
                free.append(after)
    return [node for node in nodes if waiting[node]]
