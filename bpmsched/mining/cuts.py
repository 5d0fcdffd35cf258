"""Ways to divide the activities of a log into groups: in sequence, in a loop, or in parallel."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import combinations, groupby, pairwise

import networkx

from bpmsched.mining.blocks import Variants
from bpmsched.mining.work import Trace

Groups = list[list[str]]
Pairs = Counter[tuple[str, str]]

_MOST_AT_ONCE = 30
_MOST_IN_PARALLEL = 60
_MOST_PARTS_BY_ORDER_ALONE = 4
_OFTEN = 0.25
_SOMETIMES = 0.05
_FEWEST_TOGETHER = 3


def activities_of(log: Variants) -> list[str]:
    return list(dict.fromkeys(name for variant in log for name in variant))


def directly_follows(log: Variants) -> Pairs:
    """How often one activity comes right after another one."""
    pairs: Pairs = Counter()
    for variant, count in log.items():
        for pair in pairwise(variant):
            if pair[0] != pair[1]:
                pairs[pair] += count
    return pairs


def share_of_returns(log: Variants) -> float:
    """The share of the changes of activity that go back to one which the case has had before."""
    returns = changes = 0
    for variant, count in log.items():
        stays = sum(1 for _ in groupby(variant))
        returns += count * (stays - len(set(variant)))
        changes += count * stays
    return returns / changes


def in_cycles(names: list[str], pairs: Iterable[tuple[str, str]]) -> Groups:
    """The strongly connected components, each before those that it leads to."""
    numbers = {name: number for number, name in enumerate(names)}
    graph = networkx.DiGraph()
    graph.add_nodes_from(range(len(names)))
    graph.add_edges_from((numbers[one], numbers[other]) for one, other in pairs)
    # They are found depth first, the last one first, so the steps of a branch stay together.
    components = list(networkx.strongly_connected_components(graph))
    return [[names[number] for number in sorted(component)] for component in reversed(components)]


def usual_order(log: Variants, follows: Pairs) -> list[str]:
    """By their mean position in a case, and then each moved to where the fewest cases go backwards."""
    positions: dict[str, float] = defaultdict(float)
    counts: Counter[str] = Counter()
    for variant, count in log.items():
        for position, name in enumerate(variant):
            positions[name] += count * (position + 0.5) / len(variant)
            counts[name] += count
    order = sorted(counts, key=lambda name: positions[name] / counts[name])
    lead: dict[str, Counter[str]] = {name: Counter() for name in order}
    for (one, other), count in follows.items():
        lead[one][other] += count
        lead[other][one] -= count
    for name in 2 * [name for name, _ in counts.most_common()]:
        former = order.index(name)
        order.remove(name)
        costs = [0]
        for other in order:
            costs.append(costs[-1] + lead[name].get(other, 0))
        least = min(costs)
        places = [place for place, cost in enumerate(costs) if cost == least]
        order.insert(min(places, key=lambda place: abs(place - former)), name)
    return order


def nearly_in_sequence(order: list[str], follows: Pairs, noise: float) -> Groups:
    """Cuts the order wherever the moves backwards are at most this share of those forwards."""
    position = {name: number for number, name in enumerate(order)}
    changes = [0.0] * len(order)
    for (one, other), count in follows.items():
        first, last = sorted((position[one], position[other]))
        weight = noise * count if position[one] == first else -count
        changes[first] += weight
        changes[last] -= weight
    groups: Groups = [[]]
    balance = 0.0
    for name, change in zip(order, changes, strict=True):
        groups[-1].append(name)
        balance += change
        if balance >= 0:
            groups.append([])
    return [group for group in groups if group]


class Concurrency:
    """Which activities go on at the same time."""

    def __init__(self, traces: list[Trace]) -> None:
        counts = Counter(work.activity for trace in traces for work in trace)
        self._has_lengths = any(work.end > work.start for trace in traces for work in trace)
        overlaps: Pairs = Counter()
        for trace in traces:
            for position, work in enumerate(trace, 1):
                for later in trace[position : position + _MOST_AT_ONCE]:
                    if later.start >= work.end:
                        break
                    if later.activity != work.activity:
                        overlaps[work.activity, later.activity] += 1
                        overlaps[later.activity, work.activity] += 1
        self._shares: dict[str, dict[str, float]] = {name: {} for name in counts}
        for (one, other), count in overlaps.items():
            if count >= min(_FEWEST_TOGETHER, len(traces)):
                self._shares[one][other] = count / min(counts[one], counts[other])

    def overlapping(self, log: Variants) -> Pairs:
        """The pairs that often overlap, in both directions, each with about how often."""
        counts: Counter[str] = Counter()
        for variant, count in log.items():
            for name in variant:
                counts[name] += count
        return Counter(
            {
                (one, other): max(1, round(share * min(counts[one], counts[other])))
                for one in counts
                for other, share in self._shares[one].items()
                if share >= _OFTEN and other in counts
            }
        )

    def parallel_parts(self, log: Variants) -> Groups:
        """Empty unless there are several, one of which is in every case, so that none can be without work."""
        names = activities_of(log)
        if len(names) > _MOST_IN_PARALLEL:
            return []
        parts = in_cycles(names, self._dependent(log))
        parts.sort(key=lambda part: (-len(part), names.index(part[0])))
        has_returns = share_of_returns(log) > _SOMETIMES
        if self._has_lengths:
            # Work that comes in any order but never at once would take too short a time in parallel.
            least = 2 * _OFTEN if has_returns else _OFTEN
            apart = [part for part in parts[1:] if self._overlap_with_others(part, names) >= least]
            taken = {name for part in apart for name in part}
            parts = [[name for name in names if name not in taken], *apart]
        elif has_returns or len(parts) > _MOST_PARTS_BY_ORDER_ALONE:
            return []
        if len(parts) > 1 and any(all(not set(part).isdisjoint(each) for each in log) for part in parts):
            return parts
        return []

    def _overlap_with_others(self, part: list[str], names: list[str]) -> float:
        others = [name for name in names if name not in part]
        return max(self._shares[one].get(other, 0) for one in part for other in others)

    def _dependent(self, log: Variants) -> list[tuple[str, str]]:
        """The pairs that keep one order or exclude each other, in both directions."""
        cases: Counter[str] = Counter()
        before: Pairs = Counter()
        for variant, count in log.items():
            names = list(dict.fromkeys(variant))
            for name in names:
                cases[name] += count
            for pair in combinations(names, 2):
                before[pair] += count
        pairs = []
        for one, other in combinations(cases, 2):
            if not self._are_independent(one, other, before, cases[one] * cases[other] / log.total()):
                pairs += [(one, other), (other, one)]
        return pairs

    def _are_independent(
        self, one: str, other: str, before: Mapping[tuple[str, str], int], expected: float
    ) -> bool:
        orders = before[one, other], before[other, one]
        if not any(orders):
            return expected < _FEWEST_TOGETHER
        return max(min(orders) / sum(orders), self._shares[one].get(other, 0)) >= _SOMETIMES
