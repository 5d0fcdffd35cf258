"""Annealing on the graph: a task that delays a case passes another, or changes its machine."""

from bpmsched.solver.core.basics import NONE, Random
from bpmsched.solver.core.best import Best
from bpmsched.solver.core.calendars import Calendars
from bpmsched.solver.core.graph import ShopGraph
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function, c_infallible, truncated
from bpmsched.solver.core.objectives import FLOWTIME, LATE, MAKESPAN, OVERRUN, TARDINESS, Objectives
from bpmsched.solver.core.placer import Placer
from bpmsched.solver.core.thermostat import Thermostat


@c_class
class SwapAnnealer:
    """Unlike the tabu search, it computes each move in full, and so can keep to the machines' calendars."""

    model: Model
    memory: Memory
    placer: Placer
    graph: ShopGraph
    calendars: Calendars
    objectives: Objectives
    best: Best
    random: Random
    thermostat: Thermostat
    objective: Int
    value: float
    record: float  # Of what the graph keeps.
    sinks: Ints  # The nodes that nothing follows in their case, case by case.
    sink_count: Int
    culprits: Ints  # The last node of each case that adds to the objective.
    culprit_count: Int
    path: Ints
    old_end: Ints  # By position.
    calendar_of: Ints  # By machine, from `NONE` on.

    def __init__(self, placer: Placer, calendars: Calendars, best: Best) -> None:
        model = self.model = placer.model
        memory = self.memory = Memory()
        self.placer = placer
        self.graph = ShopGraph(placer)
        self.calendars = calendars
        self.objectives = placer.solution.objectives
        self.best = best
        self.random = placer.random
        self.thermostat = Thermostat()
        self.objective = NONE
        self.sinks = memory.ints(model.tasks, 0)
        self.culprits = memory.ints(model.tasks, 0)
        self.path = memory.ints(model.tasks, 0)
        self.old_end = memory.ints(model.tasks, 0)
        self.calendar_of = memory.ints(self.graph.machines + 1, NONE)
        for machine in range(self.graph.machines):
            self.calendar_of[machine + 1] = model.calendar_of[self.graph.pool_of[machine]]

    def start_from_best(self, level: int) -> None:
        graph = self.graph
        graph.read(self.best.at)
        if self.objective != self.best.ranking[level]:
            self.thermostat.reset()
        self.objective = self.best.ranking[level]
        self.sink_count = 0
        for node in range(graph.size):
            if graph.first_after[node] == graph.first_after[node + 1]:
                self.sinks[self.sink_count] = node
                self.sink_count += 1
        self._update_ends(0)
        self.value = self._rated(True)
        self.record = self.value

    def run(self, moves: Int, heat: float) -> None:
        self.thermostat.heat = heat
        has_news = False
        for _ in range(moves):
            if self.culprit_count > 0:
                self._try()
            if self.value < self.record:
                self.record = self.value
                self.graph.keep()
                has_news = True
        if has_news:
            self.graph.carry_out(self.best)

    @c_function
    def _try(self) -> None:
        graph = self.graph
        node = self._delayed_node()
        if node == NONE:
            return
        machine = graph.machine[node]
        duration = graph.duration[node]
        if self.random.chance(0.3) and self._try_other_machine(node):
            return
        left = graph.previous[node]
        if left == graph.none:
            return
        if self.random.chance(0.5):
            left = graph.previous[left]
            while left != graph.none and graph.end[left] > graph.ready(node) and self.random.chance(0.25):
                left = graph.previous[left]
            self._try_move(node, machine, left, duration)
        else:
            passed = node
            while graph.next[passed] != graph.none and self.random.chance(0.25):
                passed = graph.next[passed]
            self._try_move(left, machine, passed, graph.duration[left])

    @c_infallible
    def _delayed_node(self) -> Int:
        """One on the critical path of a case that counts, mostly one that waits for its machine."""
        graph = self.graph
        node = self.culprits[self.random.below(self.culprit_count)]
        any_will_do = self.random.chance(0.1)
        found: Int = 0
        while node != graph.none:
            cause = graph.none
            for arc in range(graph.first_before[node], graph.first_before[node + 1]):
                if graph.end[graph.before[arc]] >= graph.end[cause]:
                    cause = graph.before[arc]
            waits = graph.end[graph.previous[node]] > max(graph.end[cause], graph.release[node])
            if waits or (any_will_do and graph.machine[node] != NONE):
                self.path[found] = node
                found += 1
            node = graph.previous[node] if waits else cause
        return self.path[self.random.below(found)] if found > 0 else NONE

    @c_function
    def _try_other_machine(self, node: Int) -> Flag:
        model = self.model
        graph = self.graph
        work = model.work_of[graph.task[node]]
        mode = model.first_mode[work] + self.random.below(model.first_mode[work + 1] - model.first_mode[work])
        row = model.first_list[mode] + graph.demand[node]
        pool = model.candidate[
            model.list_start[row] + self.random.below(model.list_stop[row] - model.list_start[row])
        ]
        machine = graph.first_unit[pool] + self.random.below(
            graph.first_unit[pool + 1] - graph.first_unit[pool]
        )
        if machine == graph.machine[node]:
            return False
        ready = graph.ready(node)
        time = ready + self.random.up_to(graph.end[node] - ready)
        left = graph.none
        right = graph.front[machine]
        while right != graph.none and graph.end[right] <= time:
            left = right
            right = graph.next[right]
        self._try_move(node, machine, left, model.mode_duration[mode])
        return True

    @c_function
    def _try_move(self, node: Int, machine: Int, left: Int, duration: Int) -> None:
        graph = self.graph
        old_machine = graph.machine[node]
        old_left = graph.previous[node]
        old_right = graph.next[node]
        old_duration = graph.duration[node]
        if not graph.move(node, machine, left):
            return
        graph.duration[node] = duration
        first = graph.first_changed
        if old_right != graph.none:
            first = min(first, graph.position[old_right])
        self._update_ends(first)
        value = self._rated(False)
        accepted = value <= self.value or value <= self.value + self.thermostat.allowance(self.random)
        if value > self.value:
            self.thermostat.note_rise(min(value - self.value, self.value))
        if accepted:
            self.value = self._rated(True)
            return
        for place in range(first, graph.size):
            graph.end[graph.order[place]] = self.old_end[place]
        graph.move(node, old_machine, old_left)
        graph.duration[node] = old_duration

    @c_function
    def _update_ends(self, first: Int) -> None:
        graph = self.graph
        for place in range(first, graph.size):
            node = graph.order[place]
            self.old_end[place] = graph.end[node]
            start = max(graph.ready(node), graph.end[graph.previous[node]])
            calendar = self.calendar_of[graph.machine[node] + 1]
            if calendar == NONE:
                graph.end[node] = start + graph.duration[node]
            elif self.model.pausable[self.model.work_of[graph.task[node]]]:
                graph.end[node] = self.calendars.finish(calendar, start, graph.duration[node])
            else:
                start = self.calendars.fit(calendar, start, graph.duration[node], self.model.reach)
                graph.end[node] = min(start, self.model.reach) + graph.duration[node]

    @c_infallible
    def _rated(self, note_culprits: Flag) -> float:
        model = self.model
        graph = self.graph
        value = 0.0
        latest: Int = 0
        if note_culprits:
            self.culprit_count = 0
        row: Int = 0
        while row < self.sink_count:
            node = self.sinks[row]
            case = model.case_of[graph.task[node]]
            while row < self.sink_count and model.case_of[graph.task[self.sinks[row]]] == case:
                if graph.end[self.sinks[row]] > graph.end[node]:
                    node = self.sinks[row]
                row += 1
            end = graph.end[node]
            part = end
            if self.objective == TARDINESS:
                part = self.objectives.tardiness(case, end)
            elif self.objective == FLOWTIME:
                part = self.objectives.flowtime(case, end)
            elif self.objective == LATE:
                part = self.objectives.late(case, end) * truncated(self.objectives.typical_span)
                value += 0.5 * self.objectives.typical_span * self.objectives.nearness_to_late(case, end)
            elif self.objective == OVERRUN:
                part = max(0, end - model.end_by[graph.task[node]])
            elif self.objective == MAKESPAN:
                part = max(0, end - latest)
                latest += part
                if part > 0 and note_culprits:
                    self.culprit_count = 0
            value += part + 0.005 * end
            if part > 0 and note_culprits:
                self.culprits[self.culprit_count] = node
                self.culprit_count += 1
        return value
