"""Lowers activities to demands and modes."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from math import log

from bpmsched.solver.compile.tables import NONE, Tables, offsets
from bpmsched.solver.instance.tasks import Demand, Instance, Work

AGGREGATES = ("max", "min", "mean")
WORKS, BLOCKS, TAKES, GIVES = range(4)
_MOST_MODES_OF_A_TEAM = 8
_FULL_PRESSURE = 1000
_SIZE_RATIO = 1.25

Mode = tuple[int, list[tuple[int, ...]]]
"""Its duration, and the pools that each demand may get."""


def pressures(instance: Instance) -> list[int]:
    """How busy each pool would be if every step were spread evenly over its options and candidates."""
    pools = instance.pools
    pressure = [0.0] * len(pools)
    counts = Counter((task.work, len(task.shape.options)) for task in instance.tasks)
    for (work, options), tasks in counts.items():
        for demand in work.demands if work else ():
            if work and demand.is_need:
                units = sum(pools[pool].capacity for pool in demand.pools) or 1
                for pool in demand.pools:
                    pressure[pool] += tasks * work.durations[0] * demand.count / (units * options)
    top = max(pressure, default=0) or 1
    return [round(_FULL_PRESSURE * value / top) for value in pressure]


def put_works(tables: Tables, works: Sequence[Work], returned: set[tuple[Work, int]]) -> None:
    """`returned` has the takes that their case may give back."""
    pressure = tables["pressure"]
    demands = [(work, number, demand) for work in works for number, demand in enumerate(work.demands)]
    tables.put(
        first_demand=offsets(work.demands for work in works),
        pausable=[work.pausable for work in works],
        aggregate=[AGGREGATES.index(work.activity.aggregate) for work in works],
        is_claim=[work.is_claim for work in works],
        size_class=_size_classes(works),
        overlaps=map(_overlaps, works),
        main_demand=[_main_demand(work, pressure) for work in works],
        kind=[_kind(demand) for _, _, demand in demands],
        count=[demand.count for _, _, demand in demands],
        amount=[1 if demand.change is None else abs(demand.change) for _, _, demand in demands],
        is_held=[demand.until is not None for _, _, demand in demands],
        for_good=[
            _kind(demand) == TAKES and (work, number) not in returned for work, number, demand in demands
        ],
        slot_count=[demand.slots for _, _, demand in demands],
        slot_offset=[
            at for work in works for at in [0, *accumulate(each.slots for each in work.demands)][:-1]
        ],
    )
    _put_modes(tables, works)


def _size_classes(works: Sequence[Work]) -> list[int]:
    numbers: dict[object, int] = {}
    keys = ((work.pattern, int(log(1 + work.durations[0], _SIZE_RATIO))) for work in works)
    return [numbers.setdefault(key, len(numbers)) for key in keys]


def _put_modes(tables: Tables, works: Sequence[Work]) -> None:
    pressure = tables["pressure"]
    modes = [_modes(work) for work in works]
    candidates: list[tuple[int, int]] = []
    lists: list[tuple[int, int]] = []
    first_lists = []
    for work, own in zip(works, modes, strict=True):
        known: dict[tuple[int, tuple[int, ...]], tuple[int, int]] = {}
        for _, choices in own:
            first_lists.append(len(lists))
            for key in enumerate(choices):
                if key not in known:
                    number, pools = key
                    paces = work.demands[number].paces
                    known[key] = len(candidates), len(candidates) + len(pools)
                    candidates += [
                        (pool, paces.get(pool, NONE)) for pool in sorted(pools, key=pressure.__getitem__)
                    ]
                lists.append(known[key])
    tables.put(
        first_mode=offsets(modes),
        mode_duration=[duration for own in modes for duration, _ in own],
        first_list=first_lists,
    )
    tables.put_records(("list_start", "list_stop"), lists)
    tables.put_records(("candidate", "pace"), candidates)


def _modes(work: Work) -> list[Mode]:
    """From the fastest to the slowest."""
    is_solo = sum(demand.count for demand in work.demands if demand.paces) == 1
    durations = work.durations
    if not is_solo and len(durations) > _MOST_MODES_OF_A_TEAM:
        durations = (*durations[: -1 : len(durations) // _MOST_MODES_OF_A_TEAM], durations[-1])

    def able(demand: Demand, duration: int) -> tuple[int, ...]:
        pools = tuple(pool for pool in demand.pools if not (demand.is_worked and pool in work.barred))
        if demand.paces and is_solo:
            return tuple(pool for pool in pools if demand.paces[pool] == duration)
        if demand.paces and work.activity.aggregate == "max":
            return tuple(pool for pool in pools if demand.paces[pool] <= duration)
        return pools

    modes = [(duration, [able(demand, duration) for demand in work.demands]) for duration in durations]
    usable = [
        mode
        for mode in modes
        if all(pools or not each.count for each, pools in zip(work.demands, mode[1], strict=True))
    ]
    return usable or modes[:1]


def _kind(demand: Demand) -> int:
    if demand.change is None:
        return WORKS if demand.works else BLOCKS
    return TAKES if demand.change < 0 else GIVES


def _overlaps(work: Work) -> bool:
    pools = [pool for demand in work.demands if _kind(demand) != GIVES for pool in demand.pools]
    return len(set(pools)) < len(pools)


def _main_demand(work: Work, pressure: Sequence[int]) -> int:
    """The one that sets the pace, or else the most sought-after."""
    singles = [
        (bool(demand.paces), max(pressure[pool] for pool in demand.pools), number)
        for number, demand in enumerate(work.demands)
        if demand.is_worked and demand.count == 1 and demand.pools
    ]
    return max(singles)[-1] if singles else NONE
