"""The CP-SAT model of a shop with batches and changeovers. It starts from a list schedule."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise, permutations

from ortools.sat.python import cp_model

from benchmarks.batch_shops import BatchShop
from benchmarks.peer import best_of_workers
from benchmarks.running import Result


@dataclass(eq=False)
class Operation:
    family: int
    weight: int
    urgency: float
    before: "Operation | None"
    release: int
    # In the list schedule.
    machine: int = 0
    start: int = 0
    end: int | None = None
    batch: list["Operation"] = field(default_factory=list)

    @property
    def ready(self) -> int | None:
        return self.before.end if self.before else self.release


def solve_batch_shop(shop: BatchShop, seconds: float) -> Result:
    """Probing would take all the time. Where CP-SAT finds nothing, the list schedule counts."""
    operations, lasts = [], []
    for lot in shop.lots:
        before, release = None, lot.release
        work = [min(shop.durations[family].values()) for family in lot.route]
        for step, family in enumerate(lot.route):
            before = Operation(family, lot.weight, lot.weight / max(1, sum(work[step:])), before, release)
            operations.append(before)
            release += work[step]
        lasts.append(before)
    _dispatch(shop, operations)
    listed = sum(last.weight * last.end for last in lasts)
    result = best_of_workers(_model(shop, operations, lasts), seconds, probes=False)
    return result._replace(value=min(listed, result.value or listed))


def _dispatch(shop: BatchShop, operations: list[Operation]) -> None:
    """Of the batches that can start first, the one with most weight for its time goes next."""
    free_from, set_for = defaultdict(int), {}
    waiting = list(operations)
    while waiting:
        ready = sorted((each for each in waiting if each.ready is not None), key=lambda each: -each.urgency)
        time = min(
            max(each.ready, free_from[machine]) for each in ready for machine in shop.durations[each.family]
        )
        batches = defaultdict(list)
        for each in ready:
            for machine in shop.durations[each.family]:
                batch = batches[machine, each.family]
                if max(each.ready, free_from[machine]) <= time and len(batch) < shop.batch_sizes[machine]:
                    batch.append(each)
        starts = {
            (machine, family): max(
                time,
                free_from[machine]
                + (shop.changeovers[set_for[machine]][family] if machine in set_for else 0),
            )
            for (machine, family), batch in batches.items()
            if batch
        }
        ends = {key: start + shop.durations[key[1]][key[0]] for key, start in starts.items()}
        chosen = max(
            ends, key=lambda key: sum(each.weight for each in batches[key]) / max(1, ends[key] - time)
        )
        machine, set_for[chosen[0]] = chosen
        free_from[machine] = ends[chosen]
        batch = sorted(batches[chosen], key=operations.index)
        for each in batch:
            each.machine, each.start, each.end, each.batch = machine, starts[chosen], ends[chosen], batch
            waiting.remove(each)


def _model(shop: BatchShop, operations: list[Operation], lasts: list[Operation]) -> cp_model.CpModel:
    """An operation leads a batch on a machine, or joins an earlier one of its family that does."""
    model = cp_model.CpModel()
    horizon = 2 * max(each.end for each in operations)

    def variable(least: int, most: int, hint: int) -> cp_model.IntVar:
        made = model.new_int_var(least, most, "")
        model.add_hint(made, int(hint))
        return made

    starts = {each: variable(each.release, horizon, each.start) for each in operations}
    ends = {each: variable(each.release, horizon, each.end) for each in operations}
    leaders, room, joiners = defaultdict(dict), {}, defaultdict(list)
    for each in operations:
        ways, room[each] = [], 0
        for machine, duration in shop.durations[each.family].items():
            leads = leaders[machine][each] = variable(0, 1, each.batch[0] is each and each.machine == machine)
            model.add(ends[each] == starts[each] + duration).only_enforce_if(leads)
            room[each] += (shop.batch_sizes[machine] - 1) * leads
            ways.append(leads)
        if any(shop.batch_sizes[machine] > 1 for machine in shop.durations[each.family]):
            for other in operations[: operations.index(each)]:
                if other.family == each.family:
                    joins = variable(0, 1, each.batch[0] is other)
                    model.add(starts[each] == starts[other]).only_enforce_if(joins)
                    model.add(ends[each] == ends[other]).only_enforce_if(joins)
                    joiners[other].append(joins)
                    ways.append(joins)
        model.add_exactly_one(ways)
        model.add(ends[each] >= starts[each] + min(shop.durations[each.family].values()))
        if each.before:
            model.add(starts[each] >= ends[each.before])
    for each, joins in joiners.items():
        model.add(sum(joins) <= room[each])
    for machine, leads in leaders.items():
        lengths = {each: shop.durations[each.family][machine] for each in leads}
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(starts[each], lengths[each], leads[each], "")
            for each in leads
        )
        if not any(shop.changeovers[one.family][other.family] for one, other in permutations(leads, 2)):
            continue
        # Changeovers need a circuit through the leaders, which begins and ends at `None`.
        listed = [each for each in leads if each.batch[0] is each and each.machine == machine]
        hinted = set(pairwise([None, *sorted(listed, key=lambda each: each.start), None]))
        nodes = {each: number for number, each in enumerate([None, *leads])}
        arcs = [
            (0, 0, variable(0, 1, not listed)),
            *((nodes[each], nodes[each], ~leads[each]) for each in leads),
        ]
        for one, other in permutations(nodes, 2):
            follows = variable(0, 1, (one, other) in hinted)
            arcs.append((nodes[one], nodes[other], follows))
            if one and other:
                gap = lengths[one] + shop.changeovers[one.family][other.family]
                model.add(starts[other] >= starts[one] + gap).only_enforce_if(follows)
        model.add_circuit(arcs)
    model.minimize(sum(last.weight * ends[last] for last in lasts))
    return model
