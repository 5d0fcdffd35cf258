"""Sets of pools whose joint capacity binds: the demand that only they can serve never exceeds it."""

from dataclasses import dataclass

from bpmsched.solver.instance.tasks import Instance, Work

_MOST_UNIONS = 64


@dataclass(frozen=True)
class Cut:
    pools: frozenset[int]
    capacity: int
    """Each place in a batch counts."""
    demands: dict[Work, list[int]]
    """The needs of each activity that only these pools can fill."""

    def load(self, work: Work) -> int:
        return sum(work.demands[number].count for number in self.demands.get(work, ()))


def cuts_of(instance: Instance) -> list[Cut]:
    """One for each set that is needed, and for unions of sets that overlap."""
    needed: dict[frozenset[int], list[tuple[Work, int]]] = {}
    for work in instance.works:
        for number, demand in enumerate(work.demands):
            if demand.is_need and demand.count:
                needed.setdefault(frozenset(demand.pools), []).append((work, number))
    cuts = []
    for pools in _with_unions(list(needed)):
        demands: dict[Work, list[int]] = {}
        for members, users in needed.items():
            if members <= pools:
                for work, number in users:
                    demands.setdefault(work, []).append(number)
        cuts.append(Cut(pools, sum(map(instance.places, pools)), demands))
    return cuts


def _with_unions(sets: list[frozenset[int]]) -> list[frozenset[int]]:
    found = list(dict.fromkeys([*sets, *joined_sets(sets)]))
    known = set(found)
    for union in found:
        for other in sets:
            if len(found) >= _MOST_UNIONS:
                return found
            if not union.isdisjoint(other) and union | other not in known:
                known.add(union | other)
                found.append(union | other)
    return found


def joined_sets(sets: list[frozenset[int]]) -> list[frozenset[int]]:
    """Those that overlap become one."""
    component: dict[int, frozenset[int]] = {}
    for pools in sets:
        joined = pools.union(*(component.get(pool, ()) for pool in pools))
        component.update(dict.fromkeys(joined, joined))
    return list(dict.fromkeys(component.values()))
