"""Lowers activities to the works of a scenario."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from bpmsched.model.grouping import Batch, Changeover, family_of
from bpmsched.model.named_cases import NamedCase
from bpmsched.model.problem import Activity, Problem, Process
from bpmsched.model.resources import ResourceSet
from bpmsched.model.rules import Binding, Need, Separation, StockChange
from bpmsched.simulation.duties import with_joined_bindings
from bpmsched.simulation.shapes import Length, Shapes
from bpmsched.solver.compile.tables import NONE, Tables, offsets
from bpmsched.solver.compile.works import AGGREGATES, BLOCKS, GIVES, TAKES, WORKS
from bpmsched.solver.core.simulation.scenario import CASE_END, SIGNS


@dataclass(frozen=True)
class _Work:
    process: Process
    activity: Activity
    families: Mapping[str | None, str]
    options: int
    queue: int


class Works:
    def __init__(self, problem: Problem, shapes: Shapes, minds_duties: bool) -> None:
        self._problem, self._shapes = problem, shapes
        names = [each.id for each in problem.resources] + [each.id for each in problem.stocks]
        self.numbers = {name: nth for nth, name in enumerate(names)}
        self.stated_sets: dict[ResourceSet, int] = {}
        self._works: list[_Work] = []
        self._known: dict[Hashable, int] = {}
        self._queues: dict[Hashable, int] = {}
        self._sets: dict[tuple[str, ...], int] = {}
        self._groupings = list(
            dict.fromkeys(r.by for r in problem.rules if isinstance(r, Batch | Changeover))
        )
        self.duties = with_joined_bindings(problem.duties) if minds_duties else []
        self._sides: dict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)
        for number, rule in enumerate(self.duties):
            for side, key in enumerate(rule.activities):
                self._sides[key].append((number, side if isinstance(rule, Separation) else 0))

    def case_families(self, case: NamedCase | None) -> Hashable:
        """Equal for cases whose equal activities are the same works."""
        return tuple(case.attribute(by) for by in self._groupings if by and case)

    def number(self, process: Process, activity: Activity, case: NamedCase | None) -> int:
        """The number of its first option, which is the shortest. The caller keeps the activity alive."""
        families = {by: family_of(by, activity, case) for by in self._groupings}
        if (key := (id(activity), *families.values())) not in self._known:
            self._known[key] = len(self._works)
            variants = sorted(activity.variants, key=lambda each: each.duration)
            wants = (process.id, activity.id, *(need.set.members for need in activity.needs))
            queue = self._queues.setdefault(wants, len(self._queues))
            self._works += [_Work(process, each, families, len(variants), queue) for each in variants]
        return self._known[key]

    def families_by(self, by: str | None) -> list[str]:
        return [work.families[by] for work in self._works]

    @property
    def fees(self) -> list[Fraction]:
        return [work.activity.cost for work in self._works]

    @property
    def names(self) -> list[str]:
        return [work.activity.name for work in self._works]

    def put(self, tables: Tables) -> None:
        works = self._works
        lengths = [self._shapes.length(each.activity.duration, each.activity.distribution) for each in works]
        demands = [self._demands(work) for work in works]
        first_demand = offsets(demands)
        parts = [list(self._parts(*row)) for row in zip(works, demands, first_demand, strict=False)]
        enters = [self._enters(work, own) for work, own in zip(works, demands, strict=True)]
        tables.put_records(("mean", "shape"), lengths)
        tables.put_records(("part_duty", "part_side", "part_demand"), [part for own in parts for part in own])
        tables.put(
            options=[work.options for work in works],
            queue_of=[work.queue for work in works],
            aggregate=[AGGREGATES.index(work.activity.aggregate) for work in works],
            pausable=[work.activity.pausable for work in works],
            enters=enters,
            first_demand=first_demand,
            first_part=offsets(parts),
            widest_team=[max((sum(map(_count, own)) for own in demands), default=0)],
            is_uniform=self._uniform_queues(
                [bool(own) or more for own, more in zip(parts, enters, strict=True)]
            ),
        )
        self._put_demands(tables, demands)
        self._put_sets(tables)

    def _demands(self, work: _Work) -> list[Need | StockChange]:
        activity = work.activity
        return [*(self._viable(work, need) for need in activity.needs if need.count), *activity.stock_changes]

    def _viable(self, work: _Work, need: Need) -> Need:
        """The need without the members who would leave nobody for another activity of a duty."""
        if not need.works:
            return need
        members = set(need.set.members)
        for number, side in self._sides.get((work.process.id, work.activity.id), ()):
            rule = self.duties[number]
            within = set(rule.set.members) if rule.set else members
            for other_side, (process, key) in enumerate(rule.activities):
                others = [each for each in self._activity(process, key).needs if each.works]
                if isinstance(rule, Binding):
                    able = {member for each in others for member in each.set.members}
                    if within & able:
                        members -= within - able
                elif other_side != side:
                    sole = (each.set.members for each in others if len(each.set.members) == each.count)
                    members -= within.intersection(member for own in sole for member in own)
        if len(members) < need.count or len(members) == len(need.set.members):
            return need
        kept = tuple(member for member in need.set.members if member in members)
        return replace(need, set=ResourceSet(need.set.id, kept), narrowed_from=need.stated_set)

    def _activity(self, process: str, key: str) -> Activity:
        return next(each for each in self._problem.processes if each.id == process).activities[key]

    def _parts(
        self, work: _Work, demands: Sequence[Need | StockChange], first: int
    ) -> Iterator[tuple[int, int, int]]:
        for number, side in self._sides.get((work.process.id, work.activity.id), ()):
            rule = self.duties[number]
            own = {nth: each for nth, each in enumerate(demands, first) if _kind(each) != BLOCKS}
            exact = [nth for nth, each in own.items() if rule.set and _stated(each) == set(rule.set.members)]
            for demand in exact if exact and isinstance(rule, Binding) else own:
                yield number, side, demand

    def _enters(self, work: _Work, demands: Sequence[Need | StockChange]) -> bool:
        taken = {member for each in demands if _kind(each) == TAKES for member in each.set.members}
        activities = work.process.activities.values() if taken else ()
        changes = (change for each in activities for way in each.variants for change in way.stock_changes)
        is_returned = any(change.amount > 0 and taken.intersection(change.set.members) for change in changes)
        return is_returned or any(isinstance(each, Need) and each.until for each in demands)

    def _uniform_queues(self, depends_on_its_case: Sequence[bool]) -> list[bool]:
        sizes = Counter(work.queue for work in self._works)
        enders = {
            (work.process.id, need.until)
            for work in self._works
            for need in work.activity.needs
            if need.until
        }
        uniform = [True] * len(self._queues)
        for work, depends in zip(self._works, depends_on_its_case, strict=True):
            if depends or sizes[work.queue] > work.options or (work.process.id, work.activity.id) in enders:
                uniform[work.queue] = False
        return uniform

    def _put_demands(self, tables: Tables, demands: Sequence[Sequence[Need | StockChange]]) -> None:
        records: list[tuple[int, ...]] = []
        paces: list[Length] = []
        columns = {process.id: activity_columns(process) for process in self._problem.processes}
        for work, own in zip(self._works, demands, strict=True):
            for each in own:
                members = self._sets.setdefault(each.set.members, len(self._sets))
                if isinstance(each, StockChange):
                    records.append((_kind(each), 1, abs(each.amount), members, NONE, NONE, NONE))
                    continue
                kind = _kind(each)
                stated = self.stated_sets.setdefault(each.stated_set, len(self.stated_sets))
                if not (work.activity.duration or any(work.activity.paces.values())):
                    kind = BLOCKS if each.until else SIGNS
                until = columns[work.process.id].get(each.until, CASE_END) if each.until else NONE
                own_paces = self._paces(work.activity, each)
                records.append(
                    (kind, each.count, 1, members, stated, until, len(paces) if own_paces else NONE)
                )
                paces += own_paces
        names = ("kind", "count", "amount", "demand_set", "stated_set", "until", "first_pace")
        tables.put_records(names, records)
        tables.put_records(("pace", "pace_shape"), paces)
        tables.put(stated_sets=[len(self.stated_sets)])

    def _paces(self, activity: Activity, need: Need) -> list[Length]:
        if not (activity.overrides and need.sets_the_pace(activity.paces)):
            return []
        own = {member: each for each in activity.ranked_overrides for member in each.set.members}
        sources = (own.get(member, activity) for member in need.set.members)
        return [self._shapes.length(each.duration, each.distribution) for each in sources]

    def _put_sets(self, tables: Tables) -> None:
        members = [[self.numbers[name] for name in names if name in self.numbers] for names in self._sets]
        sets_of: list[list[int]] = [[] for _ in self.numbers]
        for number, own in enumerate(members):
            for member in own:
                sets_of[member].append(number)
        tables.put_rows("member", members)
        tables.put_rows("set_of", sets_of)
        staff = {each.id for each in self._problem.resources}
        within = [set(rule.set.members) if rule.set else staff for rule in self.duties]
        tables.put(
            binds=[isinstance(rule, Binding) for rule in self.duties],
            in_duty=[name in own for own in within for name in self.numbers],
        )


def activity_columns(process: Process) -> dict[str, int]:
    return {key: nth for nth, key in enumerate(process.activities)}


def _kind(demand: Need | StockChange) -> int:
    if isinstance(demand, Need):
        return WORKS if demand.works else BLOCKS
    return TAKES if demand.amount < 0 else GIVES


def _count(demand: Need | StockChange) -> int:
    return demand.count if isinstance(demand, Need) else 1


def _stated(demand: Need | StockChange) -> set[str]:
    return set((demand.stated_set if isinstance(demand, Need) else demand.set).members)
