"""The types of a compiled problem. Everything refers to everything else by its index."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

from bpmsched.model.cases import Case, Spacing
from bpmsched.model.declaring import Rule
from bpmsched.model.grouping import Batch, Families, family_of
from bpmsched.model.history import State
from bpmsched.model.plan import Entry
from bpmsched.model.problem import Activity, Problem
from bpmsched.solver.instance.shortcuts import Shortcut
from bpmsched.solver.instance.timetable import NEVER, Timetable

SUMS_OF_ENDS = ("completion", "tardiness", "flowtime")
"""The objectives that `CaseTasks.charges` describes in full."""
DUE_OBJECTIVES = frozenset(("tardiness", "late"))

GONE = -1
"""In an earlier plan, the pool of a resource that is no longer there."""

_SomeRule = TypeVar("_SomeRule", bound=Rule)

Allocation = tuple[tuple[int, ...], ...]
"""For each demand of a task, the pool of each unit that it gets."""


@dataclass(frozen=True, slots=True)
class Pool:
    """Resources that no rule tells apart, planned as a count; or one stock."""

    units: tuple[str, ...]
    capacity: int
    timetable: Timetable | None = None
    is_stock: bool = False
    rate: int = 0
    worked: int | None = None
    """Before now, if it has begun anything."""
    rules: tuple[int, ...] = ()
    """The numbers in `Problem.rules` of its changeovers, batch, rests and caps. With any, it has one unit."""


@dataclass(frozen=True, slots=True)
class Demand:
    """A need, or a change of one stock."""

    pools: tuple[int, ...]
    count: int = 1
    change: int | None = None
    until: str | None = None
    works: bool = True
    paces: dict[int, int] = field(default_factory=dict)
    """How long each pool takes. Empty if this demand has no say in the duration."""

    @property
    def is_need(self) -> bool:
        return self.change is None

    @property
    def is_worked(self) -> bool:
        return self.is_need and self.works

    @property
    def slots(self) -> int:
        """How many different pools it can get at once."""
        return min(self.count, len(self.pools))


@dataclass(frozen=True, eq=False)
class Work:
    """An activity, shared by all its tasks."""

    activity: Activity
    demands: tuple[Demand, ...]
    durations: tuple[int, ...]
    """All that it can take, in ascending order."""
    fee: int = 0
    is_claim: bool = False
    """It stands for begun work, so it has one team and cannot move."""
    barred: frozenset[int] = frozenset()
    """The pools that the user's own rules keep from working on it. Only the core needs to be told."""

    @property
    def pausable(self) -> bool:
        return self.activity.pausable

    @cached_property
    def slots(self) -> int:
        return sum(demand.slots for demand in self.demands)

    @cached_property
    def pattern(self) -> tuple[object, ...]:
        """Equal for those that differ only in how long they take."""
        demands = [(each.pools, each.count, each.change, each.until, each.works) for each in self.demands]
        return (self.activity.id, self.pausable, self.is_claim and id(self), self.barred, *demands)

    def working_pools(self, allocation: Allocation) -> list[int]:
        return [
            pool
            for demand, pools in zip(self.demands, allocation, strict=True)
            if demand.is_worked
            for pool in pools
        ]

    def solo_durations(self) -> dict[int, int]:
        """How long it takes with each pool, if it needs just one unit."""
        return {pool: self.duration(((pool,),)) for pool in self.demands[0].pools}

    def duration(self, allocation: Allocation) -> int:
        if len(self.durations) == 1:
            return self.durations[0]
        paces = [
            demand.paces[pool]
            for demand, pools in zip(self.demands, allocation, strict=True)
            if demand.paces
            for pool in pools
        ]
        if self.activity.aggregate == "mean":
            return -(-sum(paces) // len(paces))
        return max(paces) if self.activity.aggregate == "max" else min(paces)


@dataclass(frozen=True, slots=True)
class Shape:
    """A step's place in its net. Steps are given by their index in the net."""

    inputs: tuple[tuple[tuple[int, bool], ...], ...]
    """For each input place, its producers, and whether they fill it at their start."""
    outputs: tuple[tuple[tuple[int, ...], bool], ...]
    """For each output place that must be emptied, its consumers, and whether it is filled at the start."""
    predecessors: tuple[tuple[int, bool], ...]
    successors: tuple[int, ...]
    merges: bool
    certain: bool
    """It is part of every run."""
    options: range
    """The steps that differ from it only in their option, and itself."""
    step_is_certain: bool
    """One of those is part of every run."""
    follows: int
    """A bit mask of the steps that, if they fire too, are sure to have ended when this one starts."""
    releases: dict[int, tuple[int, ...]]
    """For each demand that is held, the steps that end the hold."""

    @property
    def may_be_last(self) -> bool:
        return all(early for _, early in self.outputs)


@dataclass(slots=True)
class Task:
    """One step of one case."""

    case: int
    offset: int
    """The index of its case's first task."""
    shape: Shape
    work: Work | None
    shortest: int
    longest: int
    """In a batch, that may be longer than its work takes alone."""
    start_from: int = 0
    start_by: int = NEVER
    end_from: int = 0
    end_by: int = NEVER
    duties: tuple[tuple[int, int, tuple[int, ...]], ...] = ()
    """Each duty that it is under, its side in it, and the demands that the duty concerns."""
    was: tuple[int, frozenset[int]] | None = None
    """Its start and its pools in the earlier plan."""
    only: Allocation | None = None
    """Where the window search leaves it just these pools."""

    def limit(self, is_end: bool, earliest: int = 0, latest: int = NEVER) -> None:
        if is_end:
            self.end_from, self.end_by = max(self.end_from, earliest), min(self.end_by, latest)
        else:
            self.start_from, self.start_by = max(self.start_from, earliest), min(self.start_by, latest)

    def candidates(self, demand: int) -> tuple[int, ...]:
        if self.only is not None:
            return tuple(dict.fromkeys(self.only[demand]))
        return self.work.demands[demand].pools if self.work else ()

    def is_frozen_in(self, problem: Problem) -> bool:
        return self.was is not None and problem.now <= self.was[0] < problem.frozen_until

    @property
    def is_claim(self) -> bool:
        return self.work is not None and self.work.is_claim


@dataclass(slots=True)
class CaseTasks:
    case: Case
    tasks: range
    start_by: int = NEVER
    end_from: int = 0
    dues: tuple[tuple[int, int], ...] = ()
    """Each with its weight."""
    weight: int = 1
    """In `flowtime` and `wip`."""
    began: int | None = None
    """Its first start, if that is in the past."""
    spacings: tuple[Spacing, ...] = ()
    """Those of its net that can apply, and that are no mere bounds on one task."""

    @property
    def first_due(self) -> tuple[int, int]:
        """The due date that `late` counts, with its weight: the earliest, and of equal ones the heaviest."""
        return min(self.dues, key=lambda due: (due[0], -due[1]), default=(NEVER, 0))

    def charges(self, objective: str) -> tuple[tuple[int, int], ...]:
        """The times after which each unit until its end adds a weight to an objective.

        In `wip`, that time is known only once the case has begun.
        """
        match objective:
            case "completion":
                return ((0, 1),)
            case "tardiness":
                return self.dues
            case "flowtime":
                return ((self.case.release, self.weight),)
            case "wip" if self.began is not None:
                return ((self.began, self.weight),)
        return ()


@dataclass(frozen=True, slots=True)
class Duty:
    """A separation or a binding, for one case or across cases."""

    binds: bool
    pools: frozenset[int]


@dataclass(frozen=True, slots=True)
class Reservation:
    """Units of a pool, or an amount of a stock, that cases outside a window have for some time."""

    pool: int
    start: int
    end: int
    amount: int


@dataclass(frozen=True)
class Booking:
    """What a task outside a window does with a resource that has rules of its own."""

    pool: int
    start: int
    end: int
    until: int
    """When its hold ends."""
    worked: int
    """0 if it only blocks the resource."""
    alone: int
    """Less than `worked` if it owes its length to a batch with tasks of the window."""
    families: Families
    is_claim: bool


@dataclass(frozen=True)
class Surroundings:
    """What the cases of a window must know of all the others."""

    reservations: tuple[Reservation, ...]
    duty_uses: dict[int, set[tuple[int, int]]]
    """For each duty that they are under, the pools that each side gets."""
    entries: tuple[Entry, ...]
    """For the user's own rules."""
    bookings: tuple[Booking, ...] = ()
    rests: tuple[tuple[int, int, int], ...] = ()
    """The rule, the pool and the start of each that stays as it is, and that could matter to the window."""


@dataclass(frozen=True, eq=False)
class Instance:
    """Tasks come case by case, each after all that can precede it."""

    tasks: list[Task]
    cases: list[CaseTasks]
    pools: list[Pool]
    duties: list[Duty]
    objectives: tuple[str, ...]
    problem: Problem
    scales: dict[str, Fraction]
    """What 1 is worth in the objectives that are not whole numbers."""
    horizon: int
    """If there is a plan, a best one ends by then."""
    reach: int
    """Nothing can be planned beyond this. If it is short of the horizon, finding nothing proves less."""
    shortcuts: frozenset[Shortcut]
    """Those that are known to lose no plan of this problem."""
    spent: int = 0
    """The cost of all that has begun."""
    surroundings: Surroundings | None = None
    state: State = field(default_factory=State)

    def rules_on(self, pool: int, kind: type[_SomeRule]) -> dict[int, _SomeRule]:
        """The pool's rules of one kind, by their numbers in `Problem.rules`."""
        rules = self.problem.rules
        return {number: rule for number in self.pools[pool].rules if isinstance(rule := rules[number], kind)}

    def family(self, index: int, by: str | None) -> str:
        """The family of a task that has work."""
        task = self.tasks[index]
        assert task.work
        case = self.cases[task.case].case
        return family_of(by, task.work.activity, case.process.named_case(case.instance))

    @cached_property
    def batch_sizes(self) -> list[int]:
        """For each pool, on how many tasks one unit can work at once."""
        return [
            max((rule.size for rule in self.rules_on(pool, Batch).values()), default=1)
            for pool in range(len(self.pools))
        ]

    def places(self, pool: int) -> int:
        """How many needs for one unit the pool can meet at once."""
        return self.pools[pool].capacity * self.batch_sizes[pool]

    @property
    def is_large(self) -> bool:
        """Passes over all its tasks are then left to the core where possible."""
        return len(self.tasks) > 3000

    @cached_property
    def has_pool_rules(self) -> bool:
        return any(pool.rules for pool in self.pools)

    @cached_property
    def activities(self) -> int:
        """The options of a step count as one."""
        rivals = sum(step.stop - step.start - 1 for step in self.option_steps)
        return sum(task.work is not None for task in self.tasks) - rivals

    @cached_property
    def certain_steps(self) -> list[slice]:
        """For each step that is part of every run, its tasks: one for each option."""
        return [
            slice(index, index + len(task.shape.options))
            for index, task in enumerate(self.tasks)
            if task.shape.step_is_certain and index == task.offset + task.shape.options.start
        ]

    @cached_property
    def certain_works(self) -> Counter[tuple[Work, ...]]:
        """How many of those steps have each activity, given by its options."""
        found = Counter(
            tuple([task.work for task in self.tasks[step] if task.work]) for step in self.certain_steps
        )
        del found[()]
        return found

    @cached_property
    def option_steps(self) -> list[slice]:
        """For each step that has several options, its tasks."""
        if not any(work.activity.option for work in self.works):
            return []
        return [
            slice(index, index + len(task.shape.options))
            for index, task in enumerate(self.tasks)
            if len(task.shape.options) > 1 and index == task.offset + task.shape.options.start
        ]

    @cached_property
    def frozen(self) -> list[int]:
        """The tasks that the earlier plan starts within the frozen period."""
        if not self.problem.frozen_until:
            return []
        return [index for index, task in enumerate(self.tasks) if task.is_frozen_in(self.problem)]

    def as_shown(self, objective: str, value: int) -> float:
        exact = value * self.scales.get(objective, 1)
        return int(exact) if exact == int(exact) else float(exact)

    @cached_property
    def works(self) -> list[Work]:
        return list(dict.fromkeys(task.work for task in self.tasks if task.work))

    @cached_property
    def pausing_works(self) -> set[Work]:
        """Those that are pausable, and may get somebody who has time off."""
        return {
            work
            for work in self.works
            if work.pausable
            and any(
                self.pools[pool].timetable for need in work.demands if need.is_worked for pool in need.pools
            )
        }

    @cached_property
    def timetables(self) -> list[Timetable]:
        return list(dict.fromkeys(pool.timetable for pool in self.pools if pool.timetable))

    @cached_property
    def timetable_numbers(self) -> dict[Timetable, int]:
        return {timetable: number for number, timetable in enumerate(self.timetables)}
