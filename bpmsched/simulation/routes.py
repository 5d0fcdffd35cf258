"""A route is one run of a case's net, as steps that wait for each other."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from bpmsched.model.cases import CaseNet, Spacing
from bpmsched.model.problem import Activity, Problem, Process
from bpmsched.model.words import Place
from bpmsched.simulation.checks import Checks
from bpmsched.simulation.shapes import Length, Shapes
from bpmsched.solver.compile.tables import NONE
from bpmsched.solver.core.simulation.scenario import TICKS


class Edge(NamedTuple):
    to: int
    """How many steps later its target comes."""
    from_end: bool
    lag: int = 0
    calendar: int = NONE


@dataclass(slots=True)
class RouteStep:
    activity: str | None
    wait: Length
    floor: int
    work: int = NONE
    inputs: int = 0
    edges: list[Edge] = field(default_factory=list)
    enders: dict[str, int] = field(default_factory=dict)
    """For each `until` of its needs, how many steps later the hold ends."""
    ends_holds: bool = False


@dataclass
class Route:
    process: Process
    position: dict[int, int]
    """Of each step of the net that it carries out."""
    steps: list[RouteStep]
    spacings: list[tuple[Spacing, int]] = field(default_factory=list)
    """Between positions, in ticks, each with its check."""

    def link(self, source: int, target: int, from_end: bool, lag: int = 0) -> None:
        self.steps[source].edges.append(Edge(target - source, from_end, lag))
        self.steps[target].inputs += 1

    def leads_to(self, source: int, target: int) -> bool:
        seen, stack = {source}, [source]
        while stack and target not in seen:
            position = stack.pop()
            following = {position + edge.to for edge in self.steps[position].edges} - seen
            seen |= following
            stack += following
        return target in seen


class RouteMaker:
    def __init__(self, problem: Problem, shapes: Shapes, checks: Checks) -> None:
        self._problem, self._shapes, self._checks = problem, shapes, checks

    def route(
        self, process: Process, net: CaseNet, run: Collection[int], activities: Mapping[str, Activity]
    ) -> Route:
        route = Route(process, {index: nth for nth, index in enumerate(sorted(run))}, [])
        producers: dict[str, tuple[int, bool]] = {}
        for index, position in route.position.items():
            step = net.steps[index]
            varying = process.timer_distributions.get(step.timer or "") if step.wait else None
            wait = self._shapes.length(step.wait, varying)
            route.steps.append(RouteStep(step.activity, wait, step.not_before * TICKS))
            for source, from_end in dict.fromkeys(
                producers[each] for each in step.inputs if each in producers
            ):
                route.link(source, position, from_end)
            producers.update((place, (position, place not in step.early)) for place in step.outputs)
        _add_enders(route, net, activities)
        self._add_lags(route, net)
        route.spacings += self._races(route, net)
        return route

    def _add_lags(self, route: Route, net: CaseNet) -> None:
        """A dispatcher can wait for a least time before a start. All others it can only hope to keep."""
        position, words = route.position, Place(self._problem, route.process)
        for rule in route.process.rules:
            for each in rule.spacings(net):
                if not (
                    {each.source, each.target} <= position.keys() and position.keys().isdisjoint(each.unless)
                ):
                    continue
                source, target, length = position[each.source], position[each.target], each.length * TICKS
                can_wait = length >= 0 and not each.to_end
                if can_wait and (
                    net.leads_to(each.source, each.target) or not route.leads_to(target, source)
                ):
                    route.link(source, target, each.from_end, length)
                else:
                    spacing = Spacing(source, each.from_end, target, each.to_end, length)
                    route.spacings.append((spacing, self._checks.of_rule(rule, words)))

    def _races(self, route: Route, net: CaseNet) -> Iterator[tuple[Spacing, int]]:
        """Which of work and a timer comes first is decided by the mean durations."""
        positions = {net.steps[index].id: nth for index, nth in route.position.items()} if net.races else {}
        for race in net.races:
            if {race.work, race.event, race.since or race.event} <= positions.keys():
                work = positions[race.work]
                name = Place(self._problem, route.process).activity(route.steps[work].activity)
                statement = f"{name} ends before {race.label}"
                limit = positions[race.since or race.event]
                length = -race.wait * TICKS if race.since else 0
                yield (
                    Spacing(work, True, limit, not race.since, length),
                    self._checks.number(statement, statement),
                )


def _add_enders(route: Route, net: CaseNet, activities: Mapping[str, Activity]) -> None:
    for index, position in route.position.items():
        step = route.steps[position]
        variants = activities[step.activity].variants if step.activity is not None else ()
        for until in (need.until for variant in variants for need in variant.needs if need.until):
            enders = [
                route.position[each] for each in net.next_occurrences(index, until) if each in route.position
            ]
            if enders:
                step.enders[until] = min(enders) - position
                route.steps[min(enders)].ends_holds = True
