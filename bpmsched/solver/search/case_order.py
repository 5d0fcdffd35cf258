"""The order in which a priority rule takes the cases."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from bpmsched.solver.compile.lowering import Lowered
from bpmsched.solver.compile.priority_rule import PriorityRule
from bpmsched.solver.compile.tables import NONE, Tables
from bpmsched.solver.instance.tasks import DUE_OBJECTIVES
from bpmsched.solver.instance.timetable import NEVER


class _Traits(NamedTuple):
    release: int
    due: int
    deadline: int
    work: float
    """For its weight."""


class CaseOrder:
    def __init__(self, lowered: Lowered) -> None:
        self._tables = tables = lowered.tables
        self._cases = [_traits(tables, case, lowered.objectives) for case in range(len(tables["kind_of"]))]
        self._shares = list(_shares(tables))
        self._begun = {tables["case_of"][task] for task in tables["claim_task"]}
        self._leaders = _leaders(tables)
        self.releases = [case.release for case in self._cases]

    def keys(self, rule: PriorityRule) -> list[float]:
        """A time for each case. The earliest goes first."""
        latest = max((case.due for case in self._cases if case.due < NEVER), default=0)
        times = [
            case.release + rule.due_share * (min(case.due, max(latest, case.release)) - case.release)
            for case in self._cases
        ]
        mean_work = sum(case.work for case in self._cases) / max(1, len(times)) or 1
        span = max(times, default=0) - min(times, default=0) + self._tables["typical_duration"][0]
        keys = [
            time + span * rule.shortness * case.work / mean_work + share
            for time, case, share in zip(times, self._cases, self._shares, strict=True)
        ]
        if deadlines := [case.deadline for case in self._cases if case.deadline < NEVER]:
            # Those with a deadline go first, and the more by it, the more the rule minds due dates.
            behind = 4 * max(deadlines) + max(keys) + 1
            keys = [
                key + (behind if case.deadline == NEVER else 4 * rule.due_share * case.deadline)
                for key, case in zip(keys, self._cases, strict=True)
            ]
        for case in self._begun:
            keys[case] -= span
        return keys

    @cached_property
    def earlier_order(self) -> list[int]:
        """A key for each task, by its start in the earlier plan. A new one goes by when it could start."""
        tables = self._tables
        longest = [
            max(tables["tail"][first:stop], default=0) for first, stop in pairwise(tables["first_task"])
        ]
        columns = (tables[name] for name in ("was_start", "case_of", "tail"))
        starts = [
            self.releases[case] + longest[case] - tail if start == NONE else start
            for start, case, tail in zip(*columns, strict=True)
        ]
        # What ends a hold goes before whatever takes its resources over at that very time.
        ends_a_hold = (first < stop for first, stop in pairwise(tables["first_released"]))
        keys = [2 * start - ends for start, ends in zip(starts, ends_a_hold, strict=True)]
        if max(tables["batch_size"], default=1) == 1:
            return keys
        # The longest member of a batch goes first, so that the others can join it.
        order = sorted(range(len(keys)), key=lambda task: (starts[task], -tables["shortest"][task]))
        for rank, task in enumerate(order):
            keys[task] = rank
        return keys

    @cached_property
    def as_earlier(self) -> list[int]:
        """The cases in the order of the earlier plan, and then the new ones."""
        starts, keys = self._tables["was_start"], self.keys(PriorityRule())
        firsts = [
            min((start for start in starts[first:stop] if start != NONE), default=NEVER)
            for first, stop in pairwise(self._tables["first_task"])
        ]
        return sorted(range(len(firsts)), key=lambda case: (firsts[case], keys[case]))

    def after_their_leaders(self, order: list[int]) -> list[int]:
        """A case that the user's own lags put after another is placed after it, as far as they agree."""
        if not self._leaders:
            return order
        seen: set[int] = set()
        found = []
        stack = [(case, False) for case in reversed(order)]
        while stack:
            case, is_ready = stack.pop()
            if is_ready:
                found.append(case)
            elif case not in seen:
                seen.add(case)
                stack += [(case, True), *((leader, False) for leader in self._leaders.get(case, ()))]
        return found


def _traits(tables: Tables, case: int, objectives: tuple[str, ...]) -> _Traits:
    tasks = slice(tables["first_task"][case], tables["first_task"][case + 1])
    dues = slice(tables["first_due"][case], tables["first_due"][case + 1])
    pairs = zip(tables["start_from"][tasks], tables["work_of"][tasks], strict=True)
    release = min([start for start, work in pairs if work != NONE], default=0)
    deadline = min(NEVER, tables["case_start_by"][case], *tables["start_by"][tasks], *tables["end_by"][tasks])
    work = sum(tables["shortest"][tasks])
    if DUE_OBJECTIVES.isdisjoint(objectives):
        weight = (tables["case_weight"][case] or 0.1) if "flowtime" in objectives else 1
        return _Traits(release, release, deadline, work / weight)
    weight = sum(tables["due_weight"][dues]) or 0.1
    # Among cases that are overdue from the start, it does not matter since when.
    return _Traits(release, max(0, tables["late_after"][case]), deadline, work / weight)


def _shares(tables: Tables) -> Iterator[float]:
    """How far along its kind each case is, so that cases that tie are mixed evenly."""
    kinds = tables["kind_of"]
    sizes = [0] * len(kinds)
    ranks = []
    for kind in kinds:
        ranks.append(sizes[kind] + 0.5)
        sizes[kind] += 1
    return (rank / sizes[kind] for rank, kind in zip(ranks, kinds, strict=True))


def _leaders(tables: Tables) -> dict[int, list[int]]:
    leaders = defaultdict(list)
    case_of = tables["case_of"]
    if 0 in tables["lag_is_flow"]:
        for source, target, length in zip(
            tables["lag_source"], tables["lag_target"], tables["lag"], strict=True
        ):
            if case_of[source] != case_of[target] and length >= 0:
                leaders[case_of[target]].append(case_of[source])
    return leaders
