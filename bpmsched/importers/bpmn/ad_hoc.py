"""Wires an ad hoc sub-process whose parts are done one at a time."""

from collections.abc import Callable

from bpmsched.importers.bpmn.graph import Node, connected_parts
from bpmsched.importers.bpmn.wiring import Wiring

# Each part is wired once for each set of parts that can come before it.
_MOST_IN_ANY_ORDER = 4

Part = Callable[[str, list[Node], str, list[str], list[str]], None]
"""Wires these nodes under a key, from a place, to outputs and early outputs."""


def wire_in_turn(node: Node, key: str, outputs: list[str], wire: Part, wiring: Wiring) -> None:
    """The token starts on the place `after0`. A set of parts that are done is a bit mask."""
    parts = connected_parts(node.inside)
    everything = (1 << len(parts)) - 1
    if len(parts) <= _MOST_IN_ANY_ORDER:
        moves = [
            (done, nth) for done in range(everything) for nth in range(len(parts)) if not done >> nth & 1
        ]
    else:
        text = "A sequential ad hoc sub-process has too many parts to try each order, so the file decides"
        wiring.assume(text, node)
        moves = [((1 << nth) - 1, nth) for nth in range(len(parts))]
    numbers = {done: number for number, done in enumerate(dict.fromkeys(done for done, _ in moves))}
    for done, nth in moves:
        after = done | 1 << nth
        onward = outputs if after == everything else [f"{key}.after{numbers[after]}"]
        wire(f"{key}/{numbers[done]}+{nth}", parts[nth], f"{key}.after{numbers[done]}", onward, [])
