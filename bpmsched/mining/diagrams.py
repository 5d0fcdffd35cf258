"""Draws a discovered model as BPMN, and says how often the log takes each of its flows."""

from collections import Counter, defaultdict
from typing import NamedTuple

from bpmsched.mining.blocks import END, START, Block, Chain, Parallel, Task, moves_of
from bpmsched.mining.branching import Branching, fixed_repeats
from bpmsched.mining.drawing import EXCLUSIVE, PARALLEL, Drawing


class Diagram(NamedTuple):
    bpmn: bytes
    branching: Branching


def diagram_of(model: Block, name: str) -> Diagram:
    drawing, branching = Drawing(name), Branching()
    start = drawing.node("startEvent", "start")
    first, last = _draw(model, drawing, branching)
    drawing.link(start, first)
    drawing.link(last, drawing.node("endEvent", "end"))
    return Diagram(drawing.finished(), branching)


def _draw(block: Block, drawing: Drawing, branching: Branching) -> tuple[str, str]:
    """Returns its first and its last node."""
    if isinstance(block, Task):
        node = drawing.node("task", block.name, name=block.name)
        return node, node
    if isinstance(block, Parallel):
        split = drawing.gateway(PARALLEL, "split")
        edges = [_draw(each, drawing, branching) for each in block.blocks]
        join = drawing.gateway(PARALLEL, "join")
        for first, last in edges:
            drawing.link(split, first)
            drawing.link(last, join)
        return split, join
    return _draw_chain(block, drawing, branching)


def _draw_chain(chain: Chain, drawing: Drawing, branching: Branching) -> tuple[str, str]:
    moves: Counter[tuple[int, int]] = Counter()
    for path, count in chain.paths.items():
        for move in moves_of(path):
            moves[move] += count
    ways_in, ways_out = Counter(target for _, target in moves), Counter(source for source, _ in moves)
    entries: dict[int, str] = {}
    exits: dict[int, str] = {}
    if ways_out[START] > 1:
        exits[START] = drawing.gateway(EXCLUSIVE, "choice")
    for number, block in enumerate(chain.blocks):
        merge = drawing.gateway(EXCLUSIVE, "merge") if ways_in[number] > 1 else None
        first, last = _draw(block, drawing, branching)
        entries[number], exits[number] = merge or first, last
        if merge:
            drawing.link(merge, first)
        if ways_out[number] > 1:
            exits[number] = drawing.gateway(EXCLUSIVE, "choice")
            drawing.link(last, exits[number])
    if ways_in[END] > 1:
        entries[END] = drawing.gateway(EXCLUSIVE, "merge")
    flows: dict[int, dict[int, str]] = defaultdict(dict)
    # The most frequent flows come first, which puts them on the main line of the layout.
    for (source, target), _ in moves.most_common():
        if source in exits and target in entries:
            flows[source][target] = drawing.link(exits[source], entries[target])
    some_path = next(iter(chain.paths))
    if END not in entries and ways_out[last_block := some_path[-1]] > 1:
        flows[last_block][END] = drawing.next_link(exits[last_block])
    for source, own in flows.items():
        if len(own) > 1 and not _note_repeats(chain, source, own, branching):
            branching.add_shares({flow: moves[source, target] for target, flow in own.items()})
    return (
        exits[START] if START in exits else entries[some_path[0]],
        entries[END] if END in entries else exits[some_path[-1]],
    )


def _note_repeats(chain: Chain, source: int, flows: dict[int, str], branching: Branching) -> bool:
    """Whether this choice repeats a loop equally often in every pass through the chain."""
    if len(flows) != 2:
        return False
    picks = [[flows[after] for before, after in moves_of(path) if before == source] for path in chain.paths]
    for flow in flows.values():
        if (times := fixed_repeats(picks, flow)) and all(len(own) in (0, times + 1) for own in picks):
            branching.repeats[flow] = times
            return True
    return False
