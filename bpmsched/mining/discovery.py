"""Discovers a model whose cases have, on average, each activity as often as those of the log.

Like the inductive miner it divides the log again and again. It never drops an event, though: one that is out
of order is moved to its block, so the counts stay right however noisy the log is.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from itertools import accumulate, groupby

from bpmsched.mining.blocks import END, Block, Chain, Parallel, Task, Variants, moves_of
from bpmsched.mining.cuts import (
    Concurrency,
    Groups,
    Pairs,
    activities_of,
    directly_follows,
    in_cycles,
    nearly_in_sequence,
    share_of_returns,
    usual_order,
)
from bpmsched.mining.work import Trace

_LITTLE_NOISE, _MUCH_NOISE = 0.1, 0.3
_FEW_RETURNS = 0.1
_USUAL_START = 0.8
_DEEPEST_CYCLE = 8
_MOST_TWINS = 2
_FEWEST_CASES_FOR_TWINS = 3
_MOST_PATHS_FOR_TWINS = 12

Progress = Callable[[int, int], None]
"""It is told how much is done, and of how much."""


def discover(traces: list[Trace], progress: Progress | None = None) -> Block:
    """`progress` counts the activities that have their place."""
    log = Counter(tuple(work.activity for work in trace) for trace in traces)
    return _Miner(Concurrency(traces), len(activities_of(log)), progress).block(log)


class _Miner:
    def __init__(self, concurrency: Concurrency, total: int, progress: Progress | None) -> None:
        self._concurrency, self._total, self._progress = concurrency, total, progress
        self._placed: set[str] = set()
        self._cycles = 0
        """How many cycles enclose the current block. To peel off one activity at a time takes too long."""

    def block(self, log: Variants) -> Block:
        """The block for a log. A case can pass it without work only if one in the log does."""
        names = activities_of(log)
        if () in log:
            return self._chain(log, [names])
        if len(names) == 1:
            if all(len(variant) == 1 for variant in log):
                return self._task(names[0])
            return self._loop(log, lambda variant: ((name,) for name in variant))
        follows = directly_follows(log)
        ties = follows + self._concurrency.overlapping(log)
        if len(groups := in_cycles(names, ties)) > 1:
            return self._sequence(log, groups)
        if parts := self._concurrency.parallel_parts(log):
            return Parallel([self.block(_projected(log, part)) for part in parts])
        self._cycles += 1
        block = (
            self._cycle(log, follows, ties) if self._cycles <= _DEEPEST_CYCLE else self._tangle(log, follows)
        )
        self._cycles -= 1
        return block

    def _task(self, name: str) -> Task:
        self._placed.add(name)
        if self._progress:
            self._progress(len(self._placed), self._total)
        return Task(name)

    def _cycle(self, log: Variants, follows: Pairs, ties: Pairs) -> Block:
        """For activities that all lead to each other. The shapes that keep most of their order come first."""
        names, returns = activities_of(log), share_of_returns(log)
        rounds, share = self._rounds(log, follows)
        if returns and _is_readable(log, [[name] for name in names]):
            return self._chain(log, rounds)
        order = usual_order(log, follows)
        if len(groups := nearly_in_sequence(order, ties, _LITTLE_NOISE)) > 1:
            return self._sequence(log, groups)
        if returns > _FEW_RETURNS and share >= _USUAL_START:
            if not _is_readable(log, rounds):
                rounds = [rounds[0], [name for group in rounds[1:] for name in group]]
            return self._chain(log, rounds)
        if len(groups := nearly_in_sequence(order, ties, _MUCH_NOISE)) > 1:
            return self._sequence(log, groups)
        return self._tangle(log, follows)

    def _tangle(self, log: Variants, follows: Pairs) -> Block:
        """For activities that show no structure."""
        if share_of_returns(log) <= _FEW_RETURNS:
            return self._sequence(log, _halves(log, [[name] for name in usual_order(log, follows)]))
        # In a free order, a case chooses its next activity from all, again and again.
        return self._loop(log, lambda variant: (tuple(same) for _, same in groupby(variant)))

    def _rounds(self, log: Variants, follows: Pairs) -> tuple[Groups, float]:
        """The groups once the ways back to the usual start are cut, and that start's share of the cases."""
        names, overlapping = activities_of(log), self._concurrency.overlapping(log)
        firsts: Counter[str] = Counter()
        for variant, count in log.items():
            firsts[variant[0]] += count
        [(head, _)] = firsts.most_common(1)
        heads = {name for name in firsts if name == head or (head, name) in overlapping}
        groups = in_cycles(names, [*(pair for pair in follows if pair[1] not in heads), *overlapping])
        if len(groups) == 1:
            heads = {head}
            groups = in_cycles(names, (pair for pair in follows + overlapping if pair[1] != head))
        return groups, sum(firsts[name] for name in heads) / log.total()

    def _sequence(self, log: Variants, groups: Groups) -> Chain:
        """Work that is out of this order is moved."""
        position = _positions(groups)
        ordered: Variants = Counter()
        for variant, count in log.items():
            ordered[tuple(sorted(variant, key=position.__getitem__))] += count
        if not _is_readable(ordered, groups):
            return self._chain(ordered, _halves(ordered, groups))
        return _with_memory(self._chain(ordered, groups))

    def _chain(self, log: Variants, groups: Groups) -> Chain:
        position = _positions(groups)
        parts: list[Variants] = [Counter() for _ in groups]
        paths: Counter[tuple[int, ...]] = Counter()
        for variant, count in log.items():
            path = []
            for number, piece in groupby(variant, position.__getitem__):
                parts[number][tuple(piece)] += count
                path.append(number)
            paths[tuple(path)] += count
        return Chain([self.block(part) for part in parts], paths)

    def _loop(
        self, log: Variants, rounds_of: Callable[[tuple[str, ...]], Iterable[tuple[str, ...]]]
    ) -> Chain:
        body: Variants = Counter()
        paths: Counter[tuple[int, ...]] = Counter()
        for variant, count in log.items():
            rounds = list(rounds_of(variant))
            paths[(0,) * len(rounds)] += count
            for piece in rounds:
                body[piece] += count
        return Chain([self.block(body)], paths)


def _positions(groups: Groups) -> dict[str, int]:
    return {name: number for number, group in enumerate(groups) for name in group}


def _projected(log: Variants, names: list[str]) -> Variants:
    kept = set(names)
    part: Variants = Counter()
    for variant, count in log.items():
        part[tuple(name for name in variant if name in kept)] += count
    return part


def _moves(log: Variants, groups: Groups) -> set[tuple[int, int]]:
    position = _positions(groups)
    paths = {tuple(number for number, _ in groupby(variant, position.__getitem__)) for variant in log}
    return {move for path in paths for move in moves_of(path)}


def _is_readable(log: Variants, groups: Groups) -> bool:
    """Whether a chain over the groups has hardly more arrows than a plain choice between them."""
    return len(_moves(log, groups)) <= 2 * len(groups) + 3


def _halves(log: Variants, groups: Groups) -> Groups:
    """Joins the groups into two, which meet near the middle, where the fewest arrows cross."""
    changes = [0] * (len(groups) + 2)
    for source, target in _moves(log, groups):
        changes[source + 1] += 1
        changes[(len(groups) if target == END else target) + 1] -= 1
    crossing = list(accumulate(changes))
    margin = max(1, len(groups) // 4)
    cut = min(
        range(margin, len(groups) - margin + 1),
        key=lambda cut: (crossing[cut], abs(2 * cut - len(groups))),
    )
    return [[name for group in half for name in group] for half in (groups[:cut], groups[cut:])]


def _with_memory(chain: Chain) -> Chain:
    """Draws a task twice where a few cases would else combine to a longer one than the log has.

    With "one or two of A, B and C", what may follow B depends on whether A came before.
    The chain may have no loop.
    """
    paths = chain.paths
    if len(paths) > _MOST_PATHS_FOR_TWINS or min(paths.values()) < _FEWEST_CASES_FOR_TWINS:
        return chain
    longest = Counter[int]()
    for source, target in sorted({move for path in paths for move in moves_of(path)}):
        longest[target] = max(longest[target], longest[source] + 1)
    if longest[END] - 1 == max(map(len, paths)):
        return chain
    endings: dict[tuple[int, ...], set[tuple[int, ...]]] = defaultdict(set)
    for path in paths:
        for length in range(1, len(path) + 1):
            endings[path[:length]].add(path[length:])
    states = {start: (start[-1], tuple(sorted(own))) for start, own in endings.items()}
    order = sorted(set(states.values()))
    drawn = Counter(state[0] for state in order)
    has_only_twin_tasks = all(isinstance(chain.blocks[each], Task) for each in drawn if drawn[each] > 1)
    if len(order) > len(drawn) + _MOST_TWINS or not has_only_twin_tasks:
        return chain
    renumbered = {
        tuple(order.index(states[path[: length + 1]]) for length in range(len(path))): count
        for path, count in paths.items()
    }
    return Chain([chain.blocks[state[0]] for state in order], Counter(renumbered))
