"""Tabu search for shops: tasks of a critical path move within their block, or to another machine."""

import random
from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from bpmsched.solver.instance.schedule import Schedule
from bpmsched.solver.local.shop_graph import NO_MACHINE, ShopGraph
from bpmsched.solver.standing import Standing

_TASK_VISITS_PER_STEP = 60_000
_FARTHEST_MOVE = 14
_PATIENCE = 2500
_KICKS = 6

Move = tuple[float, bool, int, int, int]
"""The estimated makespan, whether it is tabu, the task, its machine and its place in the queue."""


class ShopSearch:
    def __init__(self, standing: Standing, seed: int) -> None:
        self._standing = standing
        self._random = random.Random(seed)
        self._paces = [
            task.work.solo_durations() if task.work and task.work.demands else {}
            for task in standing.instance.tasks
        ]
        self._home: Schedule | None = None
        self._graph: ShopGraph
        self._clock = 0

    def step(self) -> Schedule | None:
        if (best := self._standing.best) is None:
            return None
        if self._home is None or self._standing.values[0] < max(self._home.ends):
            self._restart(best, kicks=0)
        record, found = self._standing.values[0], None
        for _ in range(1 + _TASK_VISITS_PER_STEP // (50 + len(self._paces))):
            self._iterate(record)
            if self._graph.makespan <= record:
                # An equal plan is a new home too, so that restarts do not all set out from one place.
                self._home = self._graph.schedule()
                if self._graph.makespan < record:
                    record, found, self._improved = self._graph.makespan, self._home, self._clock
            if self._clock - self._improved > _PATIENCE:
                self._restart(self._home or best, self._random.randint(1, _KICKS))
        return found

    def _restart(self, schedule: Schedule, kicks: int) -> None:
        self._home, self._improved = schedule, self._clock
        self._graph = ShopGraph(self._standing.instance, schedule)
        self._tabu: dict[tuple[int, int], int] = {}
        self._tenure = self._random.randint(3, 9)
        for _ in range(kicks):
            if moves := list(self._moves()):
                self._make(self._random.choice(moves))

    def _iterate(self, record: int) -> None:
        self._clock += 1
        moves = list(self._moves())
        allowed = [move for move in moves if not move[1] or move[0] <= record - 1]
        if moves:
            self._make(min(allowed) if allowed else self._random.choice(moves))

    def _make(self, move: Move) -> None:
        """Undoing it stays forbidden for a while: the old machine, or the old order of each pair."""
        graph, (_, _, task, machine, index) = self._graph, move
        until = self._clock + self._tenure + self._random.randint(0, self._tenure)
        if machine != graph.machine[task]:
            self._tabu[task, ~graph.machine[task]] = until + self._tenure
        else:
            queue = graph.queues[machine]
            old = queue.index(task)
            self._tabu.update({(task, other): until for other in queue[old + 1 : index + 1]})
            self._tabu.update({(other, task): until for other in queue[index:old]})
        graph.move(task, machine, index, self._paces[task][machine])

    def _critical_blocks(self) -> list[list[int]]:
        graph = self._graph
        ends, duration = graph.ends, graph.duration
        task = ends.index(graph.makespan)
        blocks = [[task]]
        while True:
            start = ends[task] - duration[task]
            causes = [other for other in graph.before[task] if ends[other] == start]
            neighbour = graph.previous[task]
            if (
                neighbour != graph.none
                and ends[neighbour] == start
                and not (causes and self._random.random() < 0.5)
            ):
                task = neighbour
                blocks[-1].append(task)
            elif causes:
                task = causes[0] if len(causes) == 1 else self._random.choice(causes)
                blocks.append([task])
            else:
                return [block[::-1] for block in blocks if graph.machine[block[0]] != NO_MACHINE]

    def _moves(self) -> Iterator[Move]:
        graph = self._graph
        ends, tails = graph.ends, graph.tails
        for block in self._critical_blocks():
            if len(block) == 1 == len(self._paces[block[0]]):
                continue
            heads = [
                max([graph.releases[task], *[ends[other] for other in graph.before[task]]]) for task in block
            ]
            rests = [max([0, *[tails[other] for other in graph.after[task]]]) for task in block]
            yield from self._within_block(block, heads, rests)
            for task, head, rest in zip(block, heads, rests, strict=True):
                if len(self._paces[task]) > 1:
                    yield from self._to_other_machines(task, head, rest)

    def _within_block(self, block: list[int], heads: list[int], rests: list[int]) -> Iterator[Move]:
        """Only a move that changes the first or the last task of a block can shorten it."""
        graph, tabu, clock, last = self._graph, self._tabu, self._clock, len(block) - 1
        machine, duration = graph.machine[block[0]], graph.duration
        offset = graph.queues[machine].index(block[0])
        spans = {(0, high) for high in range(1, min(last, _FARTHEST_MOVE) + 1)}
        spans.update((low, last) for low in range(max(0, last - _FARTHEST_MOVE), last))
        for low, high in spans:
            for forward in (True, False)[: high - low]:
                task = block[low if forward else high]
                if not (
                    self._may_follow(task, block[high]) if forward else self._may_precede(task, block[low])
                ):
                    continue
                time, longest = graph.ends[graph.previous[block[low]]], 0
                for index in (*range(low + 1, high + 1), low) if forward else (high, *range(low, high)):
                    time = (heads[index] if heads[index] > time else time) + duration[block[index]]
                    if time + rests[index] > longest:
                        longest = time + rests[index]
                estimate = (
                    max(longest, time + graph.tails[graph.next[block[high]]]) + self._random.random() / 2
                )
                if forward:
                    forbidden = any(tabu.get((other, task), 0) > clock for other in block[low + 1 : high + 1])
                else:
                    forbidden = any(tabu.get((task, other), 0) > clock for other in block[low:high])
                yield estimate, forbidden, task, machine, offset + (high if forward else low)

    def _to_other_machines(self, task: int, head: int, rest: int) -> Iterator[Move]:
        graph = self._graph
        ends, tails = graph.ends, graph.tails
        for machine, pace in self._paces[task].items():
            if machine == graph.machine[task]:
                continue
            queue = graph.queues[machine]
            # The best place lies between those that end before it is ready and those that it need not delay.
            ready, free = (
                bisect_right(queue, head, key=ends.__getitem__),
                bisect_left(queue, -rest, key=lambda other: -tails[other]),
            )
            best = None
            for index in range(min(ready, free), max(ready, free) + 1):
                left, right = (
                    queue[index - 1] if index else graph.none,
                    queue[index] if index < len(queue) else graph.none,
                )
                estimate = max(head, ends[left]) + pace + max(rest, tails[right])
                if (
                    (best is None or estimate < best[0])
                    and self._may_follow(task, left)
                    and self._may_precede(task, right)
                ):
                    best = estimate, index
            if best:
                # Extra work is likely to hurt on the next critical path.
                estimated = best[0] + (pace - graph.duration[task]) / 2 + self._random.random() / 2
                yield estimated, self._tabu.get((task, ~machine), 0) > self._clock, task, machine, best[1]

    def _may_follow(self, task: int, left: int) -> bool:
        """Whether no path can lead from a successor of the task to `left`."""
        graph = self._graph
        for other in graph.after[task] if left != graph.none else ():
            may_reach = graph.ends[other] <= graph.ends[left] - graph.duration[left]
            if other == left or (
                may_reach and graph.tails[other] - graph.duration[other] >= graph.tails[left]
            ):
                return False
        return True

    def _may_precede(self, task: int, right: int) -> bool:
        graph = self._graph
        for other in graph.before[task] if right != graph.none else ():
            may_reach = graph.ends[right] <= graph.ends[other] - graph.duration[other]
            if other == right or (
                may_reach and graph.tails[right] - graph.duration[right] >= graph.tails[other]
            ):
                return False
        return True
