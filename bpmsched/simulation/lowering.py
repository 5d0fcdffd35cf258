"""Turns a problem into the tables of a scenario."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from bpmsched.model.cases import Case
from bpmsched.model.grouping import Batch, Changeover
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Activity, Problem, Process
from bpmsched.model.rules import BOUND_WORDS, Bound, Due
from bpmsched.model.words import Place
from bpmsched.model.working_time import Cap
from bpmsched.simulation.checks import Checks
from bpmsched.simulation.hours import Hours
from bpmsched.simulation.routes import Route, RouteMaker
from bpmsched.simulation.shapes import Shapes
from bpmsched.simulation.works import Works, activity_columns
from bpmsched.solver.compile.families import put_families
from bpmsched.solver.compile.pool_rules import Source
from bpmsched.solver.compile.tables import NONE, Tables, offsets
from bpmsched.solver.core.simulation.scenario import TICKS
from bpmsched.solver.instance.timetable import NEVER, Timetable
from bpmsched.unfolding import Deal


@dataclass(frozen=True)
class Lowered:
    """All that a worker needs."""

    tables: Tables
    timetables: list[Timetable]
    series: list[Source]


class Lowering:
    """Takes the cases one by one, each with its routes."""

    def __init__(self, problem: Problem, plan: Plan | None, varies: bool) -> None:
        self._problem, self._plan = problem, plan
        self._draws_arrivals = varies and plan is None
        self.shapes, self.checks, self.hours = Shapes(varies), Checks(), Hours(problem, plan)
        self.works = Works(problem, self.shapes, minds_duties=plan is None)
        self.maker = RouteMaker(problem, self.shapes, self.checks)
        self.cases: list[Case] = []
        self.has_choices = False
        """Some case has several routes."""
        self._routes: list[Route] = []
        self._route_numbers: dict[Hashable, int] = {}
        self._pools: dict[int, tuple[int, int]] = {}
        self._rows: dict[Hashable, int] = {}
        self._route: list[int] = []
        self._work_for: list[int] = []
        self._records: list[tuple[int, int, int]] = []

    def add_dealt(self, case: Case, activities: Mapping[str, Activity], deals: Sequence[Deal]) -> None:
        """The caller keeps the activities and the deals alive."""
        named = case.process.named_case(case.instance)
        families = self.works.case_families(named)
        if (row := (id(activities), families)) not in self._rows:
            self._rows[row] = len(self._work_for)
            self._work_for += [
                self.works.number(case.process, activities[key], named) for key in case.process.activities
            ]
        if id(deals) not in self._pools:
            numbers = [self._route_of(case, activities, deal) for deal in deals]
            numbers = numbers[:1] if len(set(numbers)) == 1 else numbers
            self.has_choices |= len(numbers) > 1
            self._pools[id(deals)] = len(self._route), len(numbers)
            self._route += numbers
        self.cases.append(case)
        self._records.append((*self._pools[id(deals)], self._rows[row]))

    def add_planned(self, case: Case, route: Route) -> None:
        """Each step of the route has its own work."""
        self.cases.append(case)
        self._records.append((len(self._route), 1, 0))
        self._route.append(len(self._routes))
        self._routes.append(route)

    def _route_of(self, case: Case, activities: Mapping[str, Activity], deal: Deal) -> int:
        if (key := (case.process.id, deal.net, *map(id, deal.cut_short.values()))) not in self._route_numbers:
            self._route_numbers[key] = len(self._routes)
            route = self.maker.route(case.process, deal.net, deal.net.runs[0], activities)
            for step in route.steps:
                if activity := deal.cut_short.get(step.activity or ""):
                    step.work = self.works.number(
                        case.process, activity, case.process.named_case(case.instance)
                    )
            self._routes.append(route)
        return self._route_numbers[key]

    def lowered(self, is_by_due: bool) -> Lowered:
        tables = Tables()
        self.works.put(tables)
        series = self._put_resources(tables)
        self._put_routes(tables)
        tables.put_records(("first_route", "route_count", "first_work"), self._records)
        self._put_arrivals(tables)
        self._put_dates(tables)
        self._put_scopes(tables)
        tables.put(
            route=self._route,
            work_for=self._work_for,
            quantile=self.shapes.quantiles,
            checks=[len(self.checks.all)],
            patience=[max(1, 3 * self.hours.week * TICKS)],
            is_by_due=[is_by_due],
            follows_a_plan=[self._plan is not None],
        )
        return Lowered(tables, self.hours.timetables, series)

    def _put_resources(self, tables: Tables) -> list[Source]:
        problem = self._problem
        rules = defaultdict(list)
        for rule in problem.rules:
            # A plan's changeovers are edges, since they are done ahead of the work.
            if isinstance(rule, Batch | Cap) or (isinstance(rule, Changeover) and self._plan is None):
                for member in rule.set.members:
                    rules[member].append(rule)
        put_families(tables, [rules[name] for name in self.works.numbers], self.works.families_by)
        caps = [[rule for rule in rules[name] if isinstance(rule, Cap)] for name in self.works.numbers]
        periods = {cap.per: cap for own in caps for cap in own}
        records = [
            (
                cap.work * TICKS,
                list(periods).index(cap.per),
                self.checks.of_rule(cap, Place(problem), is_kept=True),
            )
            for own in caps
            for cap in own
        ]
        tables.put_records(("cap_work", "cap_periods", "cap_check"), records)
        tables.put(
            first_cap=offsets(caps),
            calendar_of=[self.hours.of_resource.get(name, NONE) for name in self.works.numbers],
            level=[*(0 for _ in problem.resources), *(stock.amount for stock in problem.stocks)],
        )
        return [partial(cap.period_start, problem.clock) for cap in periods.values() if problem.clock]

    def _put_routes(self, tables: Tables) -> None:
        columns = {process.id: activity_columns(process) for process in self._problem.processes}
        steps = [(step, columns[route.process.id]) for route in self._routes for step in route.steps]
        tables.put_records(
            (
                "step_activity",
                "step_work",
                "step_wait",
                "step_shape",
                "step_floor",
                "step_inputs",
                "step_ends_holds",
            ),
            [
                (
                    own.get(step.activity or "", NONE),
                    step.work,
                    *step.wait,
                    step.floor,
                    step.inputs,
                    step.ends_holds,
                )
                for step, own in steps
            ],
        )
        edges = [edge for step, _ in steps for edge in step.edges]
        tables.put_records(("edge_to", "edge_from_end", "edge_lag", "edge_calendar"), edges)
        enders = [(own[until], later) for step, own in steps for until, later in step.enders.items()]
        tables.put_records(("ender_activity", "ender"), enders)
        spacings = [(*spacing[:5], check) for route in self._routes for spacing, check in route.spacings]
        names = ("source", "from_end", "target", "to_end", "length", "check")
        tables.put_records([f"spacing_{name}" for name in names], spacings)
        tables.put(
            first_step=offsets(route.steps for route in self._routes),
            first_spacing=offsets(route.spacings for route in self._routes),
            first_edge=offsets(step.edges for step, _ in steps),
            first_ender=offsets(step.enders for step, _ in steps),
        )

    def _put_arrivals(self, tables: Tables) -> None:
        rates: list[tuple[int, int, int, bool]] = []
        drawn: dict[str, tuple[int, int]] = {}
        for process in self._problem.processes:
            if self._draws_arrivals and any(rate.gap.varies for rate in process.arrivals):
                drawn[process.id] = len(rates), len(process.arrivals)
                for rate in process.arrivals:
                    calendar = self.hours.number([rate.calendar] if rate.calendar else [])
                    rates.append(
                        (*self.shapes.length(float(rate.gap.mean), rate.gap), calendar, rate.is_working_time)
                    )
        tables.put_records(("gap", "gap_shape", "gap_calendar", "gap_is_working_time"), rates)
        tables.put_records(
            ("first_rate", "rate_count"),
            [
                (0, 0)
                if case.instance in case.process.stated_releases
                else drawn.get(case.process.id, (0, 0))
                for case in self.cases
            ],
        )
        tables.put(release=[case.release * TICKS for case in self.cases])

    def _put_dates(self, tables: Tables) -> None:
        """A deadline counts as a due date too."""
        bounds: dict[tuple[str, int | None], list[tuple[int, ...]]] = defaultdict(list)
        dues: dict[tuple[str, int | None], list[Due | Bound]] = defaultdict(list)
        for process in self._problem.processes:
            columns = activity_columns(process)
            for bound in process.bounds:
                bounds[process.id, bound.instance].append(self._bound(process, bound, columns))
            deadlines = (
                b for b in process.bounds if b.activity is None and b.edge == "end" and b.kind != "earliest"
            )
            dates: tuple[Due | Bound, ...] = (*process.dues, *deadlines)
            for due in dates:
                dues[process.id, due.instance].append(due)
        rows = [
            [*bounds[case.process.id, None], *bounds[case.process.id, case.instance]] for case in self.cases
        ]
        names = ("activity", "is_on_end", "from", "by", "moves", "check")
        tables.put_records([f"bound_{name}" for name in names], [bound for own in rows for bound in own])
        tables.put(first_bound=offsets(rows))
        own_dues = (
            [*dues[case.process.id, None], *dues[case.process.id, case.instance]] for case in self.cases
        )
        tables.put_records(
            ("due", "due_moves"),
            [
                min(((due.time * TICKS, due.is_relative) for due in own), default=(NEVER, False))
                for own in own_dues
            ],
        )

    def _bound(self, process: Process, bound: Bound, columns: Mapping[str, int]) -> tuple[int, ...]:
        """The bounds of one kind on single cases count as one rule."""
        words = Place(self._problem, process)
        is_kept = bound.kind == "earliest" and bound.edge == "start"
        if bound.instance is None:
            check = self.checks.of_rule(bound, words, is_kept)
        else:
            subject = f"{words.activity(bound.activity)} in each case" if bound.activity else words.case(None)
            statement = f"{subject} must {bound.edge} {BOUND_WORDS[bound.kind]} its own time"
            check = self.checks.number(statement, statement, is_kept)
        return (
            columns.get(bound.activity or "", NONE),
            bound.edge == "end",
            0 if bound.kind == "latest" else bound.time * TICKS,
            NEVER if bound.kind == "earliest" else bound.time * TICKS,
            bound.is_relative,
            check,
        )

    def _put_scopes(self, tables: Tables) -> None:
        duties, words = self.works.duties, Place(self._problem)
        scopes: dict[tuple[int, int | None], int] = {}
        tables.put_rows(
            "scope",
            [
                [
                    scopes.setdefault((number, None if rule.across_cases else case.instance), len(scopes))
                    for number, rule in enumerate(duties)
                ]
                for case in self.cases
            ],
        )
        tables.put(
            scopes=[len(scopes)],
            duty_check=[self.checks.of_rule(rule, words, is_kept=True) for rule in duties],
        )
