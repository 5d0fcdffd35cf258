"""Machines that do one thing at a time: the order on each, and the longest paths through it all."""

from bpmsched.solver.instance.schedule import Schedule
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.local.plain import is_plain, precedences

NO_MACHINE = -1


def is_shop(instance: Instance) -> bool:
    return is_plain(instance) and all(
        not work.demands
        or (
            len(work.demands) == 1 == work.demands[0].count
            and work.durations[0]
            and all(instance.pools[p].capacity == 1 for p in work.demands[0].pools)
        )
        for work in instance.works
    )


class ShopGraph:
    """The index after the last task stands for "none", and has neither head, tail nor duration."""

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self.none = none = len(instance.tasks)
        self.before, self.after = precedences(instance)
        self.releases = [task.start_from for task in instance.tasks]
        self.machine = [allocation[0][0] if allocation else NO_MACHINE for allocation in schedule.allocations]
        self.duration = [*(end - start for start, end in zip(schedule.starts, schedule.ends, strict=True)), 0]
        self.order = schedule.planned()
        self.position = [0] * none
        self.queues: list[list[int]] = [[] for _ in instance.pools]
        self.previous, self.next = [none] * (none + 1), [none] * (none + 1)
        self.ends = [0] * (none + 1)
        self.tails = [0] * (none + 1)
        """From the start of a task to the end of the plan."""
        for position, task in enumerate(self.order):
            self.position[task] = position
            if self.machine[task] != NO_MACHINE:
                self._link(task, len(self.queues[self.machine[task]]))
        self._measure(0, none - 1)

    def schedule(self) -> Schedule:
        starts = [end - duration for end, duration in zip(self.ends[:-1], self.duration, strict=False)]
        return Schedule(
            starts,
            self.ends[:-1],
            [() if machine == NO_MACHINE else ((machine,),) for machine in self.machine],
        )

    def move(self, task: int, machine: int, index: int, duration: int) -> None:
        """`index` counts in the machine's queue without the task. The move must close no cycle."""
        left, right = self.previous[task], self.next[task]
        self.next[left], self.previous[right] = right, left
        self.queues[self.machine[task]].remove(task)
        self.machine[task], self.duration[task] = machine, duration
        self._link(task, index)
        first = last = self.position[task]
        left, right = self.previous[task], self.next[task]
        if left != self.none and self.position[left] > last:
            last = self.position[left]
            self._reorder(task, first, last, forward=True)
        elif right != self.none and self.position[right] < first:
            first = self.position[right]
            self._reorder(task, first, last, forward=False)
        self._measure(first, last)

    def _link(self, task: int, index: int) -> None:
        queue = self.queues[self.machine[task]]
        left, right = (
            queue[index - 1] if index else self.none,
            queue[index] if index < len(queue) else self.none,
        )
        queue.insert(index, task)
        self.previous[task], self.next[task] = left, right
        self.next[left] = self.previous[right] = task

    def _reorder(self, task: int, first: int, last: int, forward: bool) -> None:
        """Keeps the order topological: what depends on the task moves along with it."""
        segment = self.order[first : last + 1]
        links, neighbours = (self.before, self.previous) if forward else (self.after, self.next)
        moving = {task}
        for other in segment if forward else reversed(segment):
            if neighbours[other] in moving or not moving.isdisjoint(links[other]):
                moving.add(other)
        segment.sort(key=moving.__contains__, reverse=not forward)
        self.order[first : last + 1] = segment
        for position, other in enumerate(segment, first):
            self.position[other] = position

    def _measure(self, first: int, last: int) -> None:
        ends, tails, duration, releases = self.ends, self.tails, self.duration, self.releases
        links, neighbours = self.before, self.previous
        for task in self.order[first:]:
            time = ends[neighbours[task]]
            if releases[task] > time:
                time = releases[task]
            for other in links[task]:
                if ends[other] > time:
                    time = ends[other]
            ends[task] = time + duration[task]
        links, neighbours = self.after, self.next
        for task in self.order[last::-1]:
            time = tails[neighbours[task]]
            for other in links[task]:
                if tails[other] > time:
                    time = tails[other]
            tails[task] = time + duration[task]
        self.makespan = max(ends)
