"""The part of time that is grounded: windows, spans, and the representation that suits them."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice
from math import gcd

from bpmsched.model.grouping import Changeover
from bpmsched.model.working_time import Cap, Rest
from bpmsched.solver.exact.visits import Visit, ground_size
from bpmsched.solver.instance.batches import batch_groups, seats_of
from bpmsched.solver.instance.cuts import Cut, cuts_of
from bpmsched.solver.instance.tasks import SUMS_OF_ENDS, Instance, Task, Work
from bpmsched.solver.instance.timetable import NEVER, Timetable
from bpmsched.solver.instance.windows import earliest_case_ends, earliest_times, latest_times
from bpmsched.solver.settings import Time

# Beyond this many steps per window, the grid propagates no better than difference logic.
_WIDEST_GRID = 400
_WIDEST_GRID_FOR_MACHINES = 100
_MOST_MIXES = 300
_LARGEST_SUM = 2**31 - 1


@dataclass(frozen=True)
class Span:
    """The time for which some needs of a task keep their resources."""

    task: int
    demands: tuple[int, ...]
    held: bool
    release: int | None
    """For a hold, the task whose start is sure to end it."""
    first: int
    last: int


class Frame:
    """`case_ends` says by when each case must have ended."""

    def __init__(self, instance: Instance, case_ends: list[int]) -> None:
        self.instance = instance
        case_ends = [min(end, instance.reach) for end in case_ends]
        self.step = _common_step(instance, max(case_ends, default=0))
        self.case_ends = [end - end % self.step for end in case_ends]
        self.horizon = max(0, *self.case_ends, 0)
        self.earliest = earliest_times(instance)
        self.soonest_case_ends = earliest_case_ends(instance, self.earliest)
        self.latest = latest_times(instance, self.case_ends)
        self.first = min(
            (start for task, start in zip(instance.tasks, self.earliest.starts, strict=True) if task.work),
            default=0,
        )
        self.reservations = instance.surroundings.reservations if instance.surroundings else ()
        self.bookings = instance.surroundings.bookings if instance.surroundings else ()

    def possible(self, index: int) -> bool:
        early, late = self.earliest, self.latest
        return early.starts[index] <= late.starts[index] and early.ends[index] <= late.ends[index]

    @cached_property
    def tied_options(self) -> dict[int, list[int]]:
        """By the first option of each step that every run has, the possible ones. All start together."""
        steps = (
            step
            for step in self.instance.option_steps
            if self.instance.tasks[step.start].shape.step_is_certain
        )
        possible = {step.start: list(filter(self.possible, range(step.start, step.stop))) for step in steps}
        return {first: options for first, options in possible.items() if options}

    def start_window(self, index: int) -> tuple[int, int]:
        """The first and the last start of a task, with room for each option that is tied to it."""
        task = self.instance.tasks[index]
        tied = self.tied_options.get(task.offset + task.shape.options.start, [index])
        first = min(self.earliest.starts[each] for each in tied)
        last = max(self.latest.starts[each] for each in tied)
        return first, last

    @cached_property
    def spans(self) -> list[Span]:
        found = []
        for index, task in enumerate(self.instance.tasks):
            if task.work is None or not self.possible(index):
                continue
            first = self.earliest.starts[index]
            plain = [n for n, need in enumerate(task.work.demands) if need.is_need and need.until is None]
            if plain and task.longest:
                found.append(Span(index, tuple(plain), False, None, first, self.latest.ends[index]))
            for demand in task.shape.releases:
                release = self._sure_release(index, task, demand)
                last = self.case_ends[task.case] if release is None else self.latest.starts[release]
                found.append(Span(index, (demand,), True, release, first, last))
        return found

    def _sure_release(self, index: int, task: Task, demand: int) -> int | None:
        if len(steps := task.shape.releases[demand]) != 1:
            return None
        release = task.offset + steps[0]
        shape = self.instance.tasks[release].shape
        sure = shape.certain and shape.follows >> (index - task.offset) & 1 and self.possible(release)
        return release if sure else None

    @property
    def first_reservation(self) -> int:
        """Reservations, and then bookings, get numbers that no task and no span has."""
        return max(len(self.instance.tasks), len(self.spans))

    @cached_property
    def visits(self) -> dict[int, list[Visit]]:
        """For each pool that has rules of its own."""
        found: dict[int, list[Visit]] = defaultdict(list)
        for span in self.spans if self.instance.has_pool_rules else ():
            index, task = span.task, self.instance.tasks[span.task]
            assert task.work
            for pool in self.pools_of(span):
                if self.instance.pools[pool].rules:
                    works = any(
                        task.work.demands[n].works and pool in task.candidates(n) for n in span.demands
                    )
                    found[pool].append(Visit(index, span.first, self.latest.starts[index], span.last, works))
        for number, each in enumerate(self.bookings, self.first_reservation + len(self.reservations)):
            found[each.pool].append(Visit(number, each.start, each.start, each.until, each.worked > 0, each))
        return dict(found)

    def lengths(self, index: int) -> tuple[int, ...]:
        """All the times for which a task can work, alone or in a batch, in ascending order."""
        work = self.instance.tasks[index].work
        assert work
        return self._batch_lengths.get(index, work.durations)

    @cached_property
    def _batch_lengths(self) -> dict[int, tuple[int, ...]]:
        tasks, found = self.instance.tasks, {}
        groups = batch_groups(self.instance)
        outside = {each.worked for each in self.bookings if self.instance.batch_sizes[each.pool] > 1}
        if outside:
            groups = [[index for index in range(len(tasks)) if any(seats_of(self.instance, index))]]
        for group in groups:
            works = {index: work for index in group if (work := tasks[index].work)}
            lengths = outside.union(*(work.durations for work in works.values()))
            for index, work in works.items():
                least = next(filter(None, work.durations))
                longer = (length for length in lengths if least < length <= tasks[index].longest)
                found[index] = tuple(sorted({*work.durations, *longer}))
        return found

    @cached_property
    def cuts(self) -> list[Cut]:
        """Those that say more than a pool's own capacity."""
        return [cut for cut in cuts_of(self.instance) if len(cut.pools) > 1]

    @cached_property
    def mixes(self) -> dict[Work, list[frozenset[Timetable]]]:
        """For each activity that may have to pause, the timetables that its resources can have together."""
        found = {}
        for work in (work for work in self.instance.works if work in self.instance.pausing_works):
            needs = [demand for demand in work.demands if demand.is_worked]
            timetables = (self.instance.pools[pool].timetable for need in needs for pool in need.pools)
            own = list(dict.fromkeys(filter(None, timetables)))
            sizes = range(1, 1 + min(len(own), sum(need.count for need in needs)))
            found[work] = list(
                islice((frozenset(mix) for size in sizes for mix in combinations(own, size)), _MOST_MIXES)
            )
        return found

    def can_be_encoded(self, objectives: Iterable[str]) -> bool:
        """Whether every mix is listed, and every sum of penalties fits clingo's 32 bits."""
        pools, cases = self.instance.pools, list(zip(self.instance.cases, self.case_ends, strict=True))
        changeovers = self.instance.problem.rules_of(Changeover)
        switches = sum({time for rule in changeovers for time in (rule.time, *rule.pair_times.values())})
        efforts = [
            (task.work, sum(self.lengths(index)) + switches)
            for index, task in enumerate(self.instance.tasks)
            if task.work
        ]
        if self.visits and sum(effort for _, effort in efforts) > _LARGEST_SUM:
            return False
        largest = {
            **{
                name: 2
                * sum(
                    weight * (end - min(0, since))
                    for case, end in cases
                    for since, weight in case.charges(name)
                )
                for name in SUMS_OF_ENDS
            },
            "late": 2 * sum(case.first_due[1] for case, _ in cases),
            "wip": 4 * sum(case.weight * end for case, end in cases),
            "cost": sum(
                work.fee + effort * sum(d.count * pools[p].rate for d in work.demands for p in d.pools)
                for work, effort in efforts
            ),
        }
        return all(largest.get(name, 0) <= _LARGEST_SUM for name in objectives) and all(
            len(own) < _MOST_MIXES for own in self.mixes.values()
        )

    def pools_of(self, span: Span) -> set[int]:
        return {pool for demand in span.demands for pool in self.instance.tasks[span.task].candidates(demand)}

    def rivals(self) -> list[tuple[int, int]]:
        """The pairs of spans that may want the same pool at the same time."""
        spans = self.spans
        masks = [sum(1 << pool for pool in self.pools_of(span)) for span in spans]
        return [
            (one, other)
            for other, later in enumerate(spans)
            for one in range(other)
            if masks[one] & masks[other] and self._may_overlap(spans[one], later)
        ]

    def reservation_rivals(self) -> list[tuple[int, int]]:
        """Each span with the reservations that it may meet."""
        pools = [self.pools_of(span) for span in self.spans]
        return [
            (one, other)
            for other, reserved in enumerate(self.reservations)
            for one, span in enumerate(self.spans)
            if reserved.pool in pools[one] and span.first < reserved.end and reserved.start < span.last
        ]

    def _may_overlap(self, one: Span, later: Span) -> bool:
        if one.last <= later.first or later.last <= one.first:
            return False
        task = self.instance.tasks[later.task]
        if one.task < task.offset:
            return True
        if one.task != later.task and one.task - task.offset in task.shape.options:
            return False
        ender = one.release if one.held else one.task
        if ender is None:
            return True
        return not (task.shape.follows >> (ender - task.offset) & 1 or (one.held and ender == later.task))

    def size(self, time: Time) -> int:
        """A rough count of the ground rules."""
        return self._grid_size if time == "grid" else self._difference_size

    def best_time(self) -> Time:
        # For machines that do one thing at a time, the order of each pair says it all.
        machines = all(pool.capacity == 1 for pool in self.instance.pools) and all(
            len(w.demands) <= 1 for w in self.instance.works
        )
        widest = (_WIDEST_GRID_FOR_MACHINES if machines else _WIDEST_GRID) * self.step
        narrow = sum(span.last - span.first for span in self.spans) <= widest * len(self.spans)
        is_daily = any(isinstance(rule, Rest | Cap) for rule in self.instance.problem.rules)
        if self.mixes or is_daily or not narrow or self.horizon > 20 * _WIDEST_GRID * self.step:
            return "difference"
        return "grid" if self._grid_size < 40 * self._difference_size + 20_000 else "difference"

    @cached_property
    def _grid_size(self) -> int:
        steps = sum(
            max(0, self.latest.starts[index] - self.earliest.starts[index])
            * (1 + len(task.shape.successors) + (2 * len(self.lengths(index)) - 2 if task.work else 0))
            for index, task in enumerate(self.instance.tasks)
        )
        loads = sum((span.last - span.first) * (2 + len(self.pools_of(span))) for span in self.spans)
        for pool, visits in self.visits.items():
            width = max(visit.last - visit.first for visit in visits)
            steps += ground_size(self.instance, pool, visits) * width // 8
        return (steps + loads + self.horizon * sum(self._stock_users)) // self.step

    @cached_property
    def _difference_size(self) -> int:
        users = [0] * len(self.instance.pools)
        for span in self.spans:
            for pool in self.pools_of(span):
                users[pool] += 1
        reserved = Counter(each.pool for each in self.reservations)
        pairs = sum(
            count * (count + reserved[number]) * min(pool.capacity, 3)
            for number, (count, pool) in enumerate(zip(users, self.instance.pools, strict=True))
        )
        gaps = sum(
            timetable.gaps_at_most(span.first, span.last)
            for span in self.spans
            for timetable in {self.instance.pools[pool].timetable for pool in self.pools_of(span)}
            if timetable
        )
        return (
            2 * pairs
            + 4 * sum(count * count for count in self._stock_users)
            + 4 * gaps
            + 10 * len(self.instance.tasks)
            + sum(ground_size(self.instance, pool, visits) for pool, visits in self.visits.items())
        )

    @cached_property
    def _stock_users(self) -> list[int]:
        users = [0] * len(self.instance.pools)
        for task in self.instance.tasks:
            for demand in task.work.demands if task.work else ():
                for pool in () if demand.is_need else demand.pools:
                    users[pool] += 1
        for reservation in self.reservations:
            users[reservation.pool] += 2 * self.instance.pools[reservation.pool].is_stock
        return users


def _common_step(instance: Instance, horizon: int) -> int:
    """Where all given times are multiples of a step, so are those of a best plan."""
    # A pause lets an end jump, so the first start that ends late enough may lie between two steps.
    ends_late = any(case.end_from for case in instance.cases) or any(task.end_from for task in instance.tasks)
    # So may the last start before a pause, which `wip` looks for.
    spacings = [each for case in instance.cases for each in case.spacings]
    ends_late = ends_late or "wip" in instance.objectives or bool(spacings)
    # And a batch ties ends together.
    ends_late = ends_late or max(instance.batch_sizes, default=1) > 1
    has_means = any(work.activity.aggregate == "mean" and len(work.durations) > 1 for work in instance.works)
    if "steps" not in instance.shortcuts or has_means or (ends_late and instance.pausing_works):
        return 1
    if instance.surroundings and instance.surroundings.bookings:
        return 1
    times = {time for case in instance.cases for time in (case.start_by, case.end_from, case.case.release)}
    times.update(step.not_before for case in instance.cases for step in case.case.net.steps)
    if "wip" in instance.objectives:
        times.update(case.began or 0 for case in instance.cases)
    times.update(each.length for each in spacings)
    times.update(due for case in instance.cases for due, _ in case.dues)
    for task in instance.tasks:
        times.update(task.was[:1] if task.was else ())
        times.update((task.shortest, task.start_from, max(0, task.start_by), task.end_from, task.end_by))
    for work in instance.works:
        times.update(work.durations, *(demand.paces.values() for demand in work.demands))
    for reservation in instance.surroundings.reservations if instance.surroundings else ():
        times.update((reservation.start, reservation.end))
    for rule in instance.problem.rules_of(Changeover):
        times.update((rule.time, *rule.pair_times.values(), instance.problem.now))
    times.update(setup.free_from for setup in instance.state.setups.values())
    step = gcd(*(times - {NEVER}))
    for timetable in instance.timetables if step != 1 else ():
        step = gcd(
            step, *(time for gap in timetable.gaps(0, horizon) for time in gap if time != instance.reach)
        )
    return step or 1
