"""The least time for which a set is busy, given that its work comes in batches or needs changeovers."""

from collections import defaultdict

from bpmsched.model.grouping import Batch, Changeover, family_key
from bpmsched.solver.bounds.workload import Job
from bpmsched.solver.instance.cuts import Cut
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.instance.windows import earliest_times, tails

_MOST_FAMILIES = 200


def grouped_job(instance: Instance, cut: Cut) -> Job | None:
    """All its sure work as one job, in which a batch fills all its places. None if it has no such rule."""
    shared = set.intersection(*(set(instance.pools[pool].rules) for pool in cut.pools))
    rules = [instance.problem.rules[number] for number in sorted(shared)]
    batch = next((rule for rule in rules if isinstance(rule, Batch)), None)
    changeovers = [rule for rule in rules if isinstance(rule, Changeover)]
    if batch:
        # One batch could otherwise mix the families of a changeover.
        changeovers = [rule for rule in changeovers if rule.by == batch.by]
    elif not changeovers or any(instance.batch_sizes[pool] > 1 for pool in cut.pools):
        return None
    possible, sure = _tasks_of(instance, cut)
    if not sure:
        return None
    lengths = defaultdict(list)
    for index in sure:
        lengths[batch and family_key(instance.family(index, batch.by))].append(instance.tasks[index].shortest)
    size = batch.size if batch else 1
    busy = sum(sum(sorted(own, reverse=True)[::size]) for own in lengths.values())
    busy += max((_least_changeovers(instance, rule, cut, possible, sure) for rule in changeovers), default=0)
    heads, after = earliest_times(instance).starts, tails(instance)
    return Job(min(heads[index] for index in possible), size * busy, min(after[index] for index in sure))


def _tasks_of(instance: Instance, cut: Cut) -> tuple[list[int], list[int]]:
    """Those that the pools may work on, and those that they are sure to: once for each unit."""
    may_come = {
        work
        for work in instance.works
        if any(need.is_worked and not cut.pools.isdisjoint(need.pools) for need in work.demands)
    }
    possible, sure = [], []
    for index, task in enumerate(instance.tasks):
        if task.work and task.work in may_come:
            possible.append(index)
            needs = [task.work.demands[number] for number in cut.demands.get(task.work, ())]
            if task.shape.certain and task.shortest:
                sure += [index] * sum(need.count for need in needs if need.works)
    return possible, sure


def _least_changeovers(
    instance: Instance, rule: Changeover, cut: Cut, possible: list[int], sure: list[int]
) -> int:
    """Each resource may begin with one family. Every other is first reached from some different one."""
    families = {index: family_key(instance.family(index, rule.by)) for index in possible}
    all_families = set(families.values())
    if len(all_families) > _MOST_FAMILIES and rule.pairs:
        return 0
    entries = [
        min((rule.between(other, family) for other in all_families - {family}), default=0)
        if rule.pairs
        else rule.time
        for family in {families[index] for index in sure}
    ]
    return sum(sorted(entries, reverse=True)[len(cut.pools) :])
