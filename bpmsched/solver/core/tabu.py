"""Tabu search for the makespan: a task of a critical path moves within its block, or to another machine."""

from bpmsched.solver.core.basics import NEVER, NONE, Random
from bpmsched.solver.core.best import Best
from bpmsched.solver.core.graph import ShopGraph
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_infallible
from bpmsched.solver.core.placer import Placer

TABU_MASK: Int = (1 << 16) - 1
PATIENCE: Int = 10_000
FARTHEST_MOVE: Int = 20


@c_class
class BlockTabuSearch:
    model: Model
    memory: Memory
    placer: Placer
    graph: ShopGraph
    best: Best
    random: Random
    seen_version: Int
    makespan: Int
    record: Int  # Of what the graph keeps.
    clock: Int
    improved_at: Int
    tenure: Int
    tabu_until: Ints  # By a hash of two nodes: the first may not go before the second.
    path: Ints
    ready: Ints  # Along the path.
    rest: Ints

    # The move chosen so far.
    at_random: Flag
    estimate: float
    node: Int
    machine: Int
    left: Int
    duration: Int

    def __init__(self, placer: Placer, best: Best) -> None:
        model = self.model = placer.model
        memory = self.memory = Memory()
        self.placer = placer
        self.graph = ShopGraph(placer)
        self.best = best
        self.random = placer.random
        self.seen_version = NONE
        self.clock = 0
        self.tabu_until = memory.ints(TABU_MASK + 1, 0)
        self.path = memory.ints(model.tasks, 0)
        self.ready = memory.ints(model.tasks, 0)
        self.rest = memory.ints(model.tasks, 0)

    def run(self, moves: Int) -> None:
        graph = self.graph
        if self.best.version != self.seen_version:
            graph.read(self.best.at)
            self._restart(0)
            self.record = self.makespan
            graph.keep()
        has_news = False
        for _ in range(moves):
            self._iterate(False)
            if self.makespan <= self.record:
                # An equal one is kept too, so that restarts do not all set out from one place.
                graph.keep()
            if self.makespan < self.record:
                self.record = self.makespan
                self.improved_at = self.clock
                has_news = True
            if self.clock - self.improved_at > PATIENCE:
                self._restart(1 + self.random.below(10))
        if has_news:
            graph.carry_out(self.best)
        self.seen_version = self.best.version

    @c_infallible
    def _restart(self, kicks: Int) -> None:
        self.graph.go_back()
        self._update_times()
        self.clock += 1000
        self.improved_at = self.clock
        self.tenure = 3 + self.random.below(7)
        for _ in range(kicks):
            self._iterate(True)

    @c_infallible
    def _update_times(self) -> None:
        graph = self.graph
        for place in range(graph.first_changed, graph.size):
            node = graph.order[place]
            graph.end[node] = max(graph.ready(node), graph.end[graph.previous[node]]) + graph.duration[node]
        for place in range(graph.last_changed, -1, -1):
            node = graph.order[place]
            graph.tail[node] = max(graph.rest(node), graph.tail[graph.next[node]]) + graph.duration[node]
        self.makespan = 0
        for node in range(graph.size):
            self.makespan = max(self.makespan, graph.end[node])

    @c_infallible
    def _iterate(self, at_random: Flag) -> None:
        graph = self.graph
        self.clock += 1
        self.at_random = at_random
        self.estimate = 1e300
        self.node = NONE
        first = self._critical_path()
        while first < graph.size:
            last = first
            while last + 1 < graph.size and graph.next[self.path[last]] == self.path[last + 1]:
                last += 1
            if graph.machine[self.path[first]] != NONE:
                self._moves_within(first, last)
                for place in range(first, last + 1):
                    self._moves_away(place)
            first = last + 1
        if self.node != NONE:
            self._make_move()

    @c_infallible
    def _critical_path(self) -> Int:
        """Writes one at the end of `path`, and returns where it begins."""
        graph = self.graph
        node = graph.none
        ties: Int = 0
        for other in range(graph.size):
            if graph.end[other] == self.makespan:
                ties += 1
                if self.random.below(ties) == 0:
                    node = other
        first = graph.size
        while node != graph.none:
            first -= 1
            self.path[first] = node
            self.ready[first] = graph.ready(node)
            self.rest[first] = graph.rest(node)
            start = graph.end[node] - graph.duration[node]
            cause = graph.previous[node] if graph.end[graph.previous[node]] == start else graph.none
            for arc in range(graph.first_before[node], graph.first_before[node + 1]):
                if graph.end[graph.before[arc]] == start and (cause == graph.none or self.random.chance(0.5)):
                    cause = graph.before[arc]
            node = cause
        return first

    @c_infallible
    def _moves_within(self, first: Int, last: Int) -> None:
        """Only a move that changes the first or the last task of a block can shorten it."""
        for high in range(first + 1, min(last, first + FARTHEST_MOVE) + 1):
            self._moves_across(first, high)
        for low in range(max(first + 1, last - FARTHEST_MOVE), last):
            self._moves_across(low, last)

    @c_infallible
    def _moves_across(self, low: Int, high: Int) -> None:
        """The one end of a range of the path jumps to the other."""
        graph = self.graph
        path = self.path
        since = graph.end[graph.previous[path[low]]]
        beyond = graph.tail[graph.next[path[high]]]
        node = path[low]
        if self._may_follow(node, path[high]):
            time = since
            longest: Int = 0
            is_tabu = False
            for place in range(low + 1, high + 1):
                time = max(time, self.ready[place]) + graph.duration[path[place]]
                longest = max(longest, time + self.rest[place])
                is_tabu = is_tabu or self.tabu_until[self._pair(path[place], node)] > self.clock
            time = max(time, self.ready[low]) + graph.duration[node]
            longest = max(longest, time + max(self.rest[low], beyond))
            self._consider(longest, is_tabu, node, graph.machine[node], path[high], graph.duration[node])
        node = path[high]
        if high > low + 1 and self._may_precede(node, path[low]):
            time = max(since, self.ready[high]) + graph.duration[node]
            longest = time + self.rest[high]
            is_tabu = False
            for place in range(low, high):
                time = max(time, self.ready[place]) + graph.duration[path[place]]
                longest = max(longest, time + self.rest[place])
                is_tabu = is_tabu or self.tabu_until[self._pair(node, path[place])] > self.clock
            longest = max(longest, time + beyond)
            left = graph.previous[path[low]]
            self._consider(longest, is_tabu, node, graph.machine[node], left, graph.duration[node])

    @c_infallible
    def _moves_away(self, place: Int) -> None:
        model = self.model
        graph = self.graph
        node = self.path[place]
        work = model.work_of[graph.task[node]]
        for mode in range(model.first_mode[work], model.first_mode[work + 1]):
            row = model.first_list[mode] + graph.demand[node]
            for each in range(model.list_start[row], model.list_stop[row]):
                pool = model.candidate[each]
                for machine in range(graph.first_unit[pool], graph.first_unit[pool + 1]):
                    if machine != graph.machine[node]:
                        self._move_to(place, machine, model.mode_duration[mode])

    @c_infallible
    def _move_to(self, place: Int, machine: Int, duration: Int) -> None:
        """The best place lies between those that end before it is ready and those that it need not delay."""
        graph = self.graph
        node = self.path[place]
        ready = self.ready[place]
        rest = self.rest[place]
        # More work is likely to hurt on the next critical path.
        extra = 0.5 * (duration - graph.duration[node])
        if ready + duration + rest + extra > self.estimate and not self.at_random:
            return
        shortest = NEVER
        chosen = NONE
        left = graph.none
        right = graph.front[machine]
        while True:
            if right == graph.none or graph.end[right] > ready or graph.tail[right] <= rest:
                length = max(ready, graph.end[left]) + duration + max(rest, graph.tail[right])
                if length < shortest and self._may_follow(node, left) and self._may_precede(node, right):
                    shortest = length
                    chosen = left
                if right == graph.none or (graph.tail[right] <= rest and graph.end[right] > ready):
                    break
            left = right
            right = graph.next[right]
        if chosen != NONE:
            is_tabu = self.tabu_until[self._pair(node, graph.none + machine)] > self.clock
            self._consider(shortest + extra, is_tabu, node, machine, chosen, duration)

    @c_infallible
    def _consider(
        self, estimate: float, is_tabu: Flag, node: Int, machine: Int, left: Int, duration: Int
    ) -> None:
        noise = self.random.uniform()
        if self.at_random or (is_tabu and estimate > self.record - 1):
            estimate = 1e18 * (1 + noise)
        else:
            estimate += 0.5 * noise
        if estimate < self.estimate:
            self.estimate = estimate
            self.node = node
            self.machine = machine
            self.left = left
            self.duration = duration

    @c_infallible
    def _make_move(self) -> None:
        """Undoing it stays forbidden for a while: the old machine, or the old order of each pair."""
        graph = self.graph
        node = self.node
        until = self.clock + self.tenure + self.random.below(self.tenure + 1)
        if self.machine != graph.machine[node]:
            self.tabu_until[self._pair(node, graph.none + graph.machine[node])] = until + self.tenure
        elif self.left != graph.none and graph.position[self.left] > graph.position[node]:
            other = node
            while other != self.left:
                other = graph.next[other]
                self.tabu_until[self._pair(node, other)] = until
        else:
            other = graph.previous[node]
            while other != self.left:
                self.tabu_until[self._pair(other, node)] = until
                other = graph.previous[other]
        old_left = graph.previous[node]
        old_right = graph.next[node]
        if graph.move(node, self.machine, self.left):
            graph.duration[node] = self.duration
            if old_left != graph.none:
                graph.last_changed = max(graph.last_changed, graph.position[old_left])
            if old_right != graph.none:
                graph.first_changed = min(graph.first_changed, graph.position[old_right])
            self._update_times()

    @c_infallible
    def _pair(self, one: Int, other: Int) -> Int:
        return (one * 1021 + other) & TABU_MASK

    @c_infallible
    def _may_follow(self, node: Int, left: Int) -> Flag:
        """Whether no path can lead from a successor of the node to `left`."""
        graph = self.graph
        if left == graph.none:
            return True
        for arc in range(graph.first_after[node], graph.first_after[node + 1]):
            other = graph.after[arc]
            may_reach = graph.end[other] <= graph.end[left] - graph.duration[left]
            if other == left or (may_reach and graph.tail[other] - graph.duration[other] >= graph.tail[left]):
                return False
        return True

    @c_infallible
    def _may_precede(self, node: Int, right: Int) -> Flag:
        """Whether no path can lead from `right` to a predecessor of the node."""
        graph = self.graph
        if right == graph.none:
            return True
        for arc in range(graph.first_before[node], graph.first_before[node + 1]):
            other = graph.before[arc]
            may_reach = graph.end[right] <= graph.end[other] - graph.duration[other]
            if other == right or (
                may_reach and graph.tail[right] - graph.duration[right] >= graph.tail[other]
            ):
                return False
        return True
