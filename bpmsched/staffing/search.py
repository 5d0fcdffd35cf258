"""Finds an able staff, shrinks it, and then rules out every smaller one."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import islice

from bpmsched.staffing.roster import Staff, changed
from bpmsched.staffing.trials import Trials, distance

_MOST_RIVALS = 2000
"""With more staffs of one size than this, only those near the best are tried, and nothing is proved."""
_MOST_NEAR_RIVALS = 40
_MOST_KINDS_TO_FAVOUR = 4
_MOST_SIMULATED_MIXES = 16
_LEAST_GAIN = 0.01
_FEW_RIVALS = 3
_MOST_UNDECIDED = 4


class StaffSearch:
    def __init__(self, trials: Trials) -> None:
        self._trials, self._roster = trials, trials.roster
        self._floors = [0] * len(self._roster.groups)
        """Each group is unable with fewer than these, in any staff that is no larger than the best."""
        self._shrunk: Staff = ()

    def grow(self) -> None:
        """Doubles today's staff until it meets the target. Once that stops helping, plenty must do."""
        trials, roster = self._trials, self._roster
        staff, before = roster.today, -1.0
        while not trials.meets_target(staff):
            on_time = trials.promise(staff)
            has_stalled = staff == roster.plenty or on_time < before + _LEAST_GAIN
            if has_stalled and (
                self._is_able_in_some_mix(staff) or not self._is_able_in_some_mix(roster.plenty)
            ):
                return
            staff = tuple(min(2 * size, most) for size, most in zip(staff, roster.plenty, strict=True))
            before = on_time

    def _is_able_in_some_mix(self, staff: Staff) -> bool:
        return self._trials.meets_target(staff) or self._trials.meets_target(self._best_mix(staff))

    def _best_mix(self, staff: Staff) -> Staff:
        """A dispatcher gives work to slow people too, so each group tries all its hires of one kind."""
        if not self._is_mixed_simulation:
            return staff
        trials, today = self._trials, self._roster.today
        for group in self._roster.groups:
            if (hires := sum(staff[kind] - today[kind] for kind in group)) > 0:
                without = tuple(today[kind] if kind in group else size for kind, size in enumerate(staff))
                mixes = [staff, *(changed(without, kind, hires) for kind in group[:_MOST_KINDS_TO_FAVOUR])]
                for mix in mixes:
                    trials.measure(mix)
                staff = max(mixes, key=lambda mix: trials.known[mix].on_time or 0)
        return staff

    @property
    def _is_mixed_simulation(self) -> bool:
        is_simulated = any(trial.is_simulated for trial in self._trials.known.values())
        return is_simulated and self._roster.is_mixed

    def improve(self) -> None:
        """Ends when no smaller staff, and no cheaper one of the same size, was found to meet the target."""
        while True:
            if self._best() != self._shrunk:
                self._shrink()
            best = self._shrunk
            rivals = self._rivals(sum(best) - 1), self._cheaper()
            if self._best() == best and not any(map(self._has_able, rivals)):
                return

    def _shrink(self) -> None:
        kinds = range(len(self._roster.kinds))
        self._bisect(self._best(), kinds)
        self._bisect(self._best_mix(self._best()), kinds)
        for among in (*self._roster.groups, *([kind] for kind in kinds)):
            self._bisect(self._best(), among)
        self._shrunk = self._best()
        rivals = len(self._rivals(sum(self._shrunk) - 1)) + len(self._cheaper())
        if rivals > _FEW_RIVALS and not self._is_mixed_simulation:
            self._raise_floors()

    def _has_able(self, rivals: Sequence[Staff]) -> bool:
        """Where plans are hard to find, the time is better spent on a longer look at the best few."""
        undecided = 0
        for staff in rivals[:_MOST_SIMULATED_MIXES] if self._is_mixed_simulation else rivals:
            if self._trials.meets_target(staff):
                return True
            undecided += not self._trials.is_unable(staff)
            if undecided == _MOST_UNDECIDED:
                break
        return False

    def is_settled(self) -> bool:
        """Whether every staff of one person fewer is unable, and with those every smaller one."""
        smaller = self._all_of(sum(self._best()) - 1)
        return smaller is not None and all(map(self._trials.is_unable, smaller))

    def has_undecided_rivals(self) -> bool:
        return bool(self._rivals(sum(self._best()) - 1) or self._cheaper())

    def _best(self) -> Staff:
        best = self._trials.best
        assert best is not None
        return best

    def _bisect(self, staff: Staff, among: Sequence[int]) -> None:
        """Bisects how many people of these kinds can go. Mostly it is none, so one is tried first."""
        chain = [staff]
        while (fewer := self._roster.one_fewer(chain[-1], among)) is not None:
            chain.append(fewer)
        if len(chain) > 1 and self._trials.meets_target(chain[1]):
            bisect_left(chain, True, lo=2, key=lambda each: not self._trials.meets_target(each))

    def _raise_floors(self) -> None:
        """A group that is too small even when all others are large rules out many staffs at once."""
        best, groups = self._best(), self._roster.groups
        if len(groups) < 2:
            return
        for number, group in enumerate(groups):
            for size in range(sum(best[kind] for kind in group) - 1, self._floors[number] - 1, -1):
                spare = max(0, sum(best) - sum(self._floors) + self._floors[number])
                sizes = [floor + spare for floor in self._floors]
                sizes[number] = size
                ceiling = self._roster.ceiling(sizes)
                if not self._trials.meets_target(ceiling):
                    if self._trials.is_unable(ceiling):
                        self._floors[number] = size + 1
                    break

    def _all_of(self, total: int) -> list[Staff] | None:
        """None if there are too many."""
        staffs = list(islice(self._roster.staffs_of(total, self._floors), _MOST_RIVALS + 1))
        return staffs if len(staffs) <= _MOST_RIVALS else None

    def _rivals(self, total: int) -> list[Staff]:
        """The staffs of this size that are not known to be unable, the most promising first."""
        best, staffs = self._best(), self._all_of(total)
        if staffs is None:
            staffs = self._near(best, total)
        open_ones = (staff for staff in staffs if not self._trials.is_unable(staff))
        return sorted(open_ones, key=lambda staff: (-self._trials.promise(staff), distance(staff, best)))

    def _near(self, best: Staff, total: int) -> list[Staff]:
        """One person joins, and others go in their turn."""
        found = []
        kinds = range(len(best))
        for kind in kinds[:_MOST_NEAR_RIVALS]:
            staff: Staff | None = changed(best, kind, 1)
            while staff is not None and sum(staff) > total:
                staff = self._roster.one_fewer(staff, [other for other in kinds if other != kind])
            if staff is not None:
                found.append(staff)
        return found

    def _cheaper(self) -> list[Staff]:
        best, cost = self._best(), self._roster.cost
        return sorted((staff for staff in self._rivals(sum(best)) if cost(staff) < cost(best)), key=cost)
