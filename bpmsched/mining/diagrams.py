"""Draws a discovered model as BPMN, and says how often the log takes each of its flows."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from bpmsched.mining.blocks import END, START, Block, Chain, Parallel, Task, moves_of
from bpmsched.mining.branching import Branching, fixed_repeats
from bpmsched.mining.drawing import EXCLUSIVE, PARALLEL, Drawing


class Diagram(NamedTuple):
    bpmn: bytes
    branching: Branching


@dataclass(eq=False)
class _Node:
    kind: str
    name: str
    targets: Counter["_Node"] = field(default_factory=Counter)
    """How often the log goes to each. Outside exclusive choices the number means nothing."""
    sources: dict["_Node", None] = field(default_factory=dict)
    repeats: dict["_Node", int] = field(default_factory=dict)
    """The target that it always goes to equally often before it takes the other one."""

    def link(self, target: "_Node", count: int = 1) -> None:
        self.targets[target] += count
        target.sources[self] = None


def diagram_of(model: Block, name: str) -> Diagram:
    graph = _Graph()
    start = graph.node("startEvent", "start")
    first, last = graph.add(model)
    start.link(first)
    last.link(graph.node("endEvent", "end"))
    graph.drop_needless_gateways()
    drawing, branching = Drawing(name), Branching()
    ids = {node: _drawn(node, drawing) for node in graph.nodes}
    for node in graph.nodes:
        # The most frequent flow comes first, which puts it on the main line of the layout.
        flows = {target: drawing.link(ids[node], ids[target]) for target, _ in node.targets.most_common()}
        if node.repeats:
            branching.repeats.update({flows[target]: times for target, times in node.repeats.items()})
        elif node.kind == EXCLUSIVE and len(flows) > 1:
            branching.add_shares({flow: node.targets[target] for target, flow in flows.items()})
    return Diagram(drawing.finished(), branching)


def _drawn(node: _Node, drawing: Drawing) -> str:
    if node.kind in (EXCLUSIVE, PARALLEL):
        return drawing.gateway(node.kind, node.name)
    if node.kind == "task":
        return drawing.node(node.kind, node.name, name=node.name)
    return drawing.node(node.kind, node.name)


def _reached(picks: Mapping[int, list[list[int]]], start: int, stop: int) -> set[int]:
    """The blocks that a chain can get to from one, without going on from `stop`."""
    found, pending = {start}, [start]
    while pending:
        if (block := pending.pop()) not in (stop, END):
            fresh = {target for own in picks[block] for target in own} - found
            found |= fresh
            pending += fresh
    return found


class _Graph:
    def __init__(self) -> None:
        self.nodes: dict[_Node, None] = {}

    def node(self, kind: str, name: str) -> _Node:
        self.nodes[node := _Node(kind, name)] = None
        return node

    def add(self, block: Block) -> tuple[_Node, _Node]:
        """Returns its first and its last node."""
        if isinstance(block, Task):
            task = self.node("task", block.name)
            return task, task
        if isinstance(block, Parallel):
            split = self.node(PARALLEL, "split")
            edges = [self.add(each) for each in block.blocks]
            join = self.node(PARALLEL, "join")
            for first, last in edges:
                split.link(first)
                last.link(join)
            return split, join
        return self._add_chain(block)

    def _add_chain(self, chain: Chain) -> tuple[_Node, _Node]:
        """Each block gets a merge before it and a choice after it, needed or not."""
        entries, exits = {}, {START: self.node(EXCLUSIVE, "choice")}
        for number, block in enumerate(chain.blocks):
            entries[number] = self.node(EXCLUSIVE, "merge")
            first, last = self.add(block)
            exits[number] = self.node(EXCLUSIVE, "choice")
            entries[number].link(first)
            last.link(exits[number])
        entries[END] = self.node(EXCLUSIVE, "merge")
        picks: dict[int, list[list[int]]] = {number: [] for number in exits}
        for path, count in chain.paths.items():
            own: dict[int, list[int]] = {}
            for source, target in moves_of(path):
                exits[source].link(entries[target], count)
                own.setdefault(source, []).append(target)
            for source, targets in own.items():
                picks[source].append(targets)
        for source, taken in picks.items():
            way_back, way_out = taken[0][0], taken[0][-1]
            times = fixed_repeats(taken, way_back) if len(exits[source].targets) == 2 else 0
            # If the loop had another way out or in, fixed rounds would change how often it is passed.
            if (
                times
                and END not in _reached(picks, way_back, source)
                and source not in _reached(picks, way_out, source)
            ):
                exits[source].repeats[entries[way_back]] = times
        return exits[START], entries[END]

    def drop_needless_gateways(self) -> None:
        """First those that only pass a case on, then a merge before a merge and a choice after a choice."""
        for node in [node for node in self.nodes if node.kind == EXCLUSIVE]:
            if len(node.sources) == len(node.targets) == 1:
                self._bypass(node)
        for node in [node for node in self.nodes if node.kind == EXCLUSIVE]:
            source, target = next(iter(node.sources)), next(iter(node.targets))
            if node.name == target.name == "merge" and target.kind == EXCLUSIVE:
                self._bypass(node)
            elif node.name == source.name == "choice" and source.kind == EXCLUSIVE:
                self._absorb(source, node)

    def _bypass(self, node: _Node) -> None:
        """For one with a single target. It stays where two flows would become one."""
        [target] = node.targets
        if any(target in source.targets for source in node.sources):
            return
        for source in node.sources:
            source.link(target, source.targets.pop(node))
            if node in source.repeats:
                source.repeats[target] = source.repeats.pop(node)
        del target.sources[node], self.nodes[node]

    def _absorb(self, choice: _Node, later: _Node) -> None:
        """The later choice is reached from the first alone."""
        if choice.repeats or later.repeats or len(choice.targets) == 1 or len(later.targets) == 1:
            return
        if not choice.targets.keys().isdisjoint(later.targets):
            return
        for target, count in later.targets.items():
            choice.link(target, count)
            del target.sources[later]
        del choice.targets[later], self.nodes[later]
