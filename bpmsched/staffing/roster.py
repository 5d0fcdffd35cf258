"""The staffs that can be made from the members of the varied sets.

Members who are alike in all that a plan depends on are of one *kind*, and a staff is a count for each kind.
Kinds that are in the same varied sets form a *group*. A group either hires or lets people go, never both, so
nobody is replaced by a copy of a quicker colleague.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count

from bpmsched.model.messages import NOWHERE
from bpmsched.model.problem import Problem
from bpmsched.model.resources import Resource, ResourceSet
from bpmsched.model.staffing import Hire
from bpmsched.staffing.sets import Restaffing, activities_of, counted_id, needs_of, sets_in_rules
from bpmsched.unfolding import unfolded

Staff = tuple[int, ...]

_MOST_HIRES = 1000
_MOST_HIRES_FOR_EACH_OF_TODAY = 8


def is_within(staff: Staff, other: Staff) -> bool:
    return all(own <= others for own, others in zip(staff, other, strict=True))


def changed(staff: Staff, kind: int, by: int) -> Staff:
    return (*staff[:kind], staff[kind] + by, *staff[kind + 1 :])


class Roster:
    def __init__(self, problem: Problem, varied: Sequence[ResourceSet]) -> None:
        self.problem, self.varied = problem, varied
        self.kinds = _kinds(problem, varied)
        self.today: Staff = tuple(map(len, self.kinds))
        self._sets = [tuple(each.id for each in varied if kind[0].id in each.members) for kind in self.kinds]
        self.groups = [
            [kind for kind, own in enumerate(self._sets) if own == sets] for sets in dict.fromkeys(self._sets)
        ]
        self.is_mixed = len(self.kinds) > len(self.groups)
        most = max(_MOST_HIRES, _MOST_HIRES_FOR_EACH_OF_TODAY * sum(self.today)) // len(self.kinds)
        demands = self._demands()
        self.plenty: Staff = tuple(
            today + min(demand, most) for today, demand in zip(self.today, demands, strict=True)
        )
        """The largest staff that is tried."""
        self.is_plenty_enough = max(demands) <= most
        """In `plenty` each piece of work can have people of its own, so that more cannot help."""

    def _demands(self) -> list[int]:
        """How many of each kind all the work would take, if nobody did two things."""
        occurrences: Counter[tuple[str, str]] = Counter()
        for case in unfolded(self.problem).cases:
            for key, steps in case.net.steps_of.items():
                occurrences[case.process.id, key] += len(steps)
        demands = [0] * len(self.kinds)
        for process in self.problem.processes:
            for key, activity in process.activities.items():
                for need in activity.possible_needs:
                    for number, kind in enumerate(self.kinds):
                        if kind[0].id in need.set.members:
                            demands[number] += need.count * max(1, occurrences[process.id, key])
        return demands

    def kinds_in(self, name: str) -> list[int]:
        return [kind for kind, sets in enumerate(self._sets) if name in sets]

    def head_counts(self, staff: Staff) -> dict[str, int]:
        return {each.id: sum(staff[kind] for kind in self.kinds_in(each.id)) for each in self.varied}

    def cost(self, staff: Staff) -> Fraction:
        return sum((size * kind[0].cost for size, kind in zip(staff, self.kinds, strict=True)), Fraction(0))

    def hire(self, kind: int, size: int = 1) -> Hire:
        first = self.kinds[kind][0]
        return Hire(self._sets[kind], counted_id(first.name or first.id), size)

    def hires(self, staff: Staff) -> tuple[Hire, ...]:
        more = (size - today for size, today in zip(staff, self.today, strict=True))
        return tuple(self.hire(kind, size) for kind, size in enumerate(more) if size > 0)

    def spared(self, staff: Staff) -> tuple[str, ...]:
        pairs = zip(staff, self.kinds, strict=True)
        return tuple(each.name or each.id for size, kind in pairs for each in kind[size:])

    def is_allowed(self, staff: Staff) -> bool:
        return all(size >= 0 for size in staff) and all(
            all(staff[kind] >= self.today[kind] for kind in group)
            or all(staff[kind] <= self.today[kind] for kind in group)
            for group in self.groups
        )

    def one_fewer(self, staff: Staff, among: Sequence[int]) -> Staff | None:
        """Keeps today's mix as far as it can. Of equals, the dearest and then the least versatile goes."""

        def urgency(kind: int) -> tuple[Fraction, Fraction, int, int]:
            first = self.kinds[kind][0]
            return Fraction(2 * staff[kind] - 1, self.today[kind]), first.cost, -len(first.roles), kind

        options = (changed(staff, kind, -1) for kind in sorted(among, key=urgency, reverse=True))
        return next(filter(self.is_allowed, options), None)

    def one_more(self, staff: Staff, among: Sequence[int]) -> Staff:
        """Keeps today's mix as far as it can. `among` holds whole groups."""
        order = sorted(among, key=lambda kind: Fraction(2 * staff[kind] + 1, self.today[kind]))
        return next(filter(self.is_allowed, (changed(staff, kind, 1) for kind in order)))

    def ceiling(self, sizes: Sequence[int]) -> Staff:
        """A staff that contains every allowed one whose groups have at most these sizes."""
        ceiling = list(self.today)
        for group, size in zip(self.groups, sizes, strict=True):
            hires = size - sum(self.today[kind] for kind in group)
            for kind in group:
                ceiling[kind] = self.today[kind] + hires if hires > 0 else min(size, self.today[kind])
        return tuple(ceiling)

    def staffs_of(self, total: int, floors: Sequence[int]) -> Iterator[Staff]:
        """Every allowed staff of so many people whose groups have at least these sizes."""
        spare = total - sum(floors)
        order = [kind for group in self.groups for kind in group]
        for extras in _shares(spare, [spare] * len(floors)):
            sizes = [floor + extra for floor, extra in zip(floors, extras, strict=True)]
            for counts in self._mixes(sizes):
                yield tuple(size for _, size in sorted(zip(order, counts, strict=True)))

    def _mixes(self, sizes: Sequence[int]) -> Iterator[Staff]:
        """The counts of the first groups, which have these sizes."""
        if not sizes:
            yield ()
            return
        today = [self.today[kind] for kind in self.groups[len(sizes) - 1]]
        hires = sizes[-1] - sum(today)
        for before in self._mixes(sizes[:-1]):
            if hires <= 0:
                yield from ((*before, *own) for own in _shares(sizes[-1], today))
            else:
                for more in _shares(hires, [hires] * len(today)):
                    yield (*before, *map(sum, zip(today, more, strict=True)))

    def problem_with(self, staff: Staff) -> Problem:
        if staff == self.today:
            return self.problem
        taken = {each.id for each in self.problem.resources} | {each.id for each in self.problem.stocks}
        successors: dict[str, list[Resource]] = {}
        for size, kind in zip(staff, self.kinds, strict=True):
            successors |= {each.id: [each] if nth < size else [] for nth, each in enumerate(kind)}
            names = (f"{counted_id(kind[0].id)}#{number}" for number in count(2))
            for _ in range(size - len(kind)):
                name = next(each for each in names if each not in taken)
                taken.add(name)
                successors[kind[0].id].append(replace(kind[0], id=name, name=""))
        return Restaffing(successors, self.varied).problem(self.problem)


def _shares(total: int, limits: Sequence[int]) -> Iterator[Staff]:
    """Every way to share out the total, with no share above its limit."""
    if not 0 <= total <= sum(limits):
        return
    if len(limits) == 1:
        yield (total,)
        return
    for first in range(min(total, limits[0]), max(0, total - sum(limits[1:])) - 1, -1):
        yield from ((first, *rest) for rest in _shares(total - first, limits[1:]))


def _kinds(problem: Problem, varied: Sequence[ResourceSet]) -> list[list[Resource]]:
    needs = needs_of(problem)
    stated = (*varied, *(need.set for need in needs), *sets_in_rules(problem))
    sets = [frozenset(members) for members in dict.fromkeys(each.members for each in stated)]
    matched = sorted({need.match for need in needs if need.match})
    paces = [
        {
            member: (each.duration, repr(each.distribution))
            for each in activity.ranked_overrides
            for member in each.set.members
        }
        for activity in activities_of(problem)
    ]
    members = {member for each in varied for member in each.members}
    kinds: dict[Hashable, list[Resource]] = {}
    for resource in problem.resources:
        if resource.id in members:
            traits = (
                tuple(resource.id in each for each in sets),
                tuple(each.get(resource.id) for each in paces),
                tuple(map(resource.attribute, matched)),
                frozenset(replace(each, id="", source=NOWHERE) for each in resource.calendars),
                resource.cost,
            )
            kinds.setdefault(traits, []).append(resource)
    return list(kinds.values())
