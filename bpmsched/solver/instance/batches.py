"""Which tasks can come to share a batch, and so how long each can take."""

from collections import defaultdict
from collections.abc import Iterator

from bpmsched.model.grouping import Batch, family_key
from bpmsched.solver.instance.tasks import Instance

Seat = tuple[int, str]
"""A pool that takes batches, and a family. Tasks with a seat in common may share a batch."""


def seats_of(instance: Instance, index: int) -> Iterator[Seat]:
    work = instance.tasks[index].work
    if work is None or not work.durations[-1]:
        return
    for pool in dict.fromkeys(pool for need in work.demands if need.is_worked for pool in need.pools):
        if instance.batch_sizes[pool] > 1:
            [rule] = instance.rules_on(pool, Batch).values()
            yield pool, family_key(instance.family(index, rule.by))


def batch_groups(instance: Instance) -> list[list[int]]:
    """The tasks that batches can join, directly or through others. A group has at least two."""
    if max(instance.batch_sizes, default=1) == 1:
        return []
    seats = [list(seats_of(instance, index)) for index in range(len(instance.tasks))]
    waiting: dict[Seat, list[int]] = defaultdict(list)
    for index, own in enumerate(seats):
        for seat in own:
            waiting[seat].append(index)
    groups = []
    while waiting:
        group, found = set(), waiting.popitem()[1]
        while found:
            if (index := found.pop()) not in group:
                group.add(index)
                found += [other for seat in seats[index] for other in waiting.pop(seat, ())]
        groups.append(sorted(group))
    return [group for group in groups if len(group) > 1]


def allow_for_batches(instance: Instance) -> None:
    """Raises `Task.longest` to the longest that a task can be joined with."""
    for group in batch_groups(instance):
        longest = max(instance.tasks[index].longest for index in group)
        for index in group:
            instance.tasks[index].longest = longest
