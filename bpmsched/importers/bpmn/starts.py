"""Where the tokens of a process or sub-process start."""

from bpmsched.importers.bpmn.graph import Node, reachable
from bpmsched.importers.bpmn.links import is_link_target


def entry_nodes(nodes: list[Node]) -> list[Node]:
    """The nodes that no flow leads to, and the first of any cycle that nothing else reaches."""
    dormant = [
        node
        for node in nodes
        if node.kind == "boundaryEvent" or node.flag("triggeredByEvent") or node.flag("isForCompensation")
    ]
    # A link that throws starts nothing, even if no flow leads to it.
    dormant += [n for n in nodes if "link" in n.definitions and not n.incoming and not is_link_target(n)]
    entries = [node for node in nodes if not node.incoming and node not in dormant]
    reached = reachable([*entries, *dormant])
    for node in sorted(nodes, key=lambda node: node.kind != "startEvent"):
        if node not in reached:
            entries.append(node)
            reached |= reachable([node])
    return entries


def alternatives(starts: list[Node]) -> list[list[Node]]:
    """Start events that lead to the same work are alternatives, unless a parallel join needs them both.

    An entry from another page is an alternative to any start that no parallel join needs beside it.
    """
    reach = {start: reachable([start]) for start in starts} if len(starts) > 1 else {}

    def exclude_each_other(one: Node, other: Node) -> bool:
        shared = {node for node in reach[one] & reach[other] if node.kind != "endEvent"}
        meetings = [
            node for node in shared if any(flow.origin in reach[one] - shared for flow in node.incoming)
        ]
        are_rivals = bool(meetings) or is_link_target(one) or is_link_target(other)
        return are_rivals and not any(node.is_parallel for node in meetings)

    groups: list[list[Node]] = []
    for start in starts:
        if group := next(
            (group for group in groups if any(exclude_each_other(start, other) for other in group)), None
        ):
            group.append(start)
        else:
            groups.append([start])
    return groups
