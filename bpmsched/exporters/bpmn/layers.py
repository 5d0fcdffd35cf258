"""Puts the nodes of a graph into columns and rows, from left to right."""

from collections import defaultdict
from collections.abc import Mapping, Sequence


def grid_positions(
    nodes: Sequence[str], edges: Sequence[tuple[str, str]], bands: Mapping[str, int]
) -> dict[str, tuple[int, int]]:
    """The column of each node, and its row within its band."""
    after: dict[str, list[str]] = defaultdict(list)
    before: dict[str, list[str]] = defaultdict(list)
    for source, target in edges:
        after[source].append(target)
        before[target].append(source)
    order = _reverse_postorder(sorted(nodes, key=lambda node: bool(before[node])), after)
    positions: dict[str, tuple[int, int]] = {}
    taken: set[tuple[int, int, int]] = set()
    for node in order:
        # A predecessor that has no position yet closes a loop.
        placed = [source for source in before[node] if source in positions]
        column = max((positions[source][0] + 1 for source in placed), default=0)
        band = bands.get(node, 0)
        row = min((positions[source][1] for source in placed if bands.get(source, 0) == band), default=0)
        while (band, column, row) in taken:
            row += 1
        positions[node] = column, row
        taken.add((band, column, row))
    return positions


def _reverse_postorder(roots: Sequence[str], after: Mapping[str, list[str]]) -> list[str]:
    finished: list[str] = []
    seen: set[str] = set()
    for root in roots:
        stack = [] if root in seen else [(root, list(after[root]))]
        seen.add(root)
        while stack:
            rest = stack[-1][1]
            if not rest:
                finished.append(stack.pop()[0])
            elif (target := rest.pop()) not in seen:
                seen.add(target)
                stack.append((target, list(after[target])))
    return finished[::-1]
