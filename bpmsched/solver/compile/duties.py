"""Lowers separations and bindings."""

from collections import defaultdict
from collections.abc import Sequence

from bpmsched.solver.compile.tables import NONE, Tables, offsets
from bpmsched.solver.instance.tasks import Instance, Work

Part = tuple[int, int, tuple[int, ...]]


def put_duties(tables: Tables, instance: Instance) -> None:
    duties = instance.duties
    parts = _with_joined_bindings(instance)
    room = [0] * len(duties)
    needed: dict[int, set[tuple[Work, tuple[int, ...]]]] = defaultdict(set)
    for task, own in zip(instance.tasks, parts, strict=True):
        for number, _, demands in own:
            if work := task.work:
                room[number] += work.slots
                if task.shape.certain and duties[number].binds:
                    needed[number].add((work, demands))
    sets: dict[frozenset[int], int] = {}
    known: dict[object, frozenset[int]] = {}
    viable = []
    for number, duty in enumerate(duties):
        if (key := (duty.pools, frozenset(needed.get(number, ())))) not in known:
            offered = ({pool for n in demands for pool in work.demands[n].pools} for work, demands in key[1])
            known[key] = duty.pools.intersection(*offered)
        viable.append(known[key])
    for pools in (*(duty.pools for duty in duties), *viable):
        sets.setdefault(pools, len(sets) * len(instance.pools))
    flat = [part for own in parts for part in own]
    tables.put(
        binds=[duty.binds for duty in duties],
        duty_set=[sets[duty.pools] for duty in duties],
        viable_set=[sets[pools] for pools in viable],
        in_set=[pool in pools for pools in sets for pool in range(len(instance.pools))],
        first_entry=offsets(map(range, room)),
        first_part=offsets(parts),
        part_duty=[duty for duty, _, _ in flat],
        part_side=[0 if duties[duty].binds else side for duty, side, _ in flat],
    )
    tables.put_rows("concerned", [demands for _, _, demands in flat])
    _put_stays(tables, instance)


def _put_stays(tables: Tables, instance: Instance) -> None:
    """For the first task of each binding in a case: for how long from its start the bound are needed."""
    stays, demands = [0] * len(instance.tasks), [NONE] * len(instance.tasks)
    firsts: dict[tuple[int, int], tuple[int, int]] = {}
    tail, shortest = tables["tail"], tables["shortest"]
    for index, task in enumerate(instance.tasks) if instance.timetables else ():
        for duty, _, concerned in task.duties:
            if instance.duties[duty].binds and concerned:
                first, demand = firsts.setdefault((task.case, duty), (index, concerned[0]))
                stay = tail[first] - tail[index] + shortest[index]
                if first != index and task.shape.certain and stay > stays[first]:
                    stays[first], demands[first] = stay, demand
    tables.put(stay=stays, staying_demand=demands)


def _with_joined_bindings(instance: Instance) -> list[Sequence[Part]]:
    """If A and B are each bound to C, which is sure to be carried out, then A is bound to B."""
    duties = instance.duties
    leaders = list(range(len(duties)))

    def leader(duty: int) -> int:
        while leaders[duty] != duty:
            leaders[duty] = leaders[leaders[duty]]
            duty = leaders[duty]
        return duty

    for task in instance.tasks:
        if len(task.duties) > 1 and task.shape.certain:
            first: dict[object, int] = {}
            for duty, _, demands in task.duties:
                if duties[duty].binds:
                    leaders[leader(duty)] = leader(first.setdefault((duties[duty].pools, demands), duty))
    return [
        tuple(
            {
                (leader(duty), side * (not duties[duty].binds), demands): None
                for duty, side, demands in task.duties
            }
        )
        if task.duties
        else ()
        for task in instance.tasks
    ]
