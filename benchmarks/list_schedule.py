"""A plain list schedule: cases by due date, and each step in the first gap of those who finish it first.

It knows what the workloads use: teams, paces, shifts, holds, stocks that are given back, and duties.
"""

from bisect import bisect_right, insort
from collections import defaultdict
from itertools import product

from bpmsched.model.cases import Case
from bpmsched.model.plan import Entry, Plan
from bpmsched.model.problem import Activity, Problem
from bpmsched.model.time_off import time_off
from bpmsched.unfolding import unfolded

_NEVER = 10**12


def releases(problem: Problem) -> dict[tuple[str, int], int]:
    found = {(case.process.id, case.instance): case.release for case in unfolded(problem).cases}
    for process in problem.processes:
        found.update({(process.id, bound.instance): bound.time for bound in process.bounds})
    return found


def list_schedule(problem: Problem) -> Plan:
    release = releases(problem)
    due = {(process.id, each.instance): each.time for process in problem.processes for each in process.dues}
    cases = {(case.process.id, case.instance): case for case in unfolded(problem).cases}
    work = sum(activity.duration for case in cases.values() for activity in case.process.activities.values())
    shop = _Shop(problem, max(release.values()) + 8 * work + 20_000)
    order = sorted(cases, key=lambda key: (due.get(key, 0), release[key]))
    entries = [entry for key in order for entry in shop.add(cases[key], release[key])]
    return Plan("feasible", activities=tuple(sorted(entries, key=lambda entry: entry.start)))


class _Shop:
    def __init__(self, problem: Problem, horizon: int) -> None:
        self._problem = problem
        self._busy = {name: list(gaps) for name, gaps in time_off(problem, horizon).items()}
        self._free: dict[str, int] = defaultdict(int)
        """When the last hold of a resource ends."""
        self._places = {stock.id: [0] * stock.amount for stock in problem.stocks}
        """From when each unit of a stock is free."""

    def add(self, case: Case, release: int) -> list[Entry]:
        activities = case.process.activities
        taken = -sum(min(0, change.amount) for each in activities.values() for change in each.stock_changes)
        stock = min(self._places, key=lambda name: sorted(self._places[name])[taken - 1], default="")
        ends: list[int] = []
        entries: dict[str, Entry] = {}
        held: dict[str, list[str]] = defaultdict(list)
        for step, before in zip(case.net.steps, case.net.predecessors, strict=True):
            ready = max([release, *(ends[other] for other in before)])
            if step.activity is None:
                ends.append(ready + step.wait)
                continue
            activity = activities[step.activity]
            change = sum(each.amount for each in activity.stock_changes)
            for _ in range(-change):
                self._places[stock].sort()
                ready = max(ready, self._places[stock].pop(0))
            end, start, teams = self._best_team(activity, ready, case.process.id, entries)
            self._free.update(dict.fromkeys(held.pop(activity.id, ()), start))
            for need, team in zip(activity.needs, teams, strict=True):
                for name in team:
                    if need.until:
                        self._free[name] = _NEVER
                        held[need.until].append(name)
                    else:
                        insort(self._busy[name], (start, end))
            if change > 0:
                self._places[stock] += [end] * change
            names = tuple(name for team in teams for name in team)
            stocks = {stock: change} if change else {}
            entries[activity.id] = Entry(
                case.process.id, case.instance, activity.id, activity.name, 1, start, end, names, stocks
            )
            ends.append(end)
        return list(entries.values())

    def _best_team(
        self, activity: Activity, ready: int, process: str, done: dict[str, Entry]
    ) -> tuple[int, int, tuple[list[str], ...]]:
        options = []
        for need in activity.needs:
            able = sorted(
                self._allowed(set(need.set.members), (process, activity.id), done),
                key=lambda name: (self._fit([name], max(ready, self._free[name]), activity.duration), name),
            )
            options.append([[name] for name in able] if need.count == 1 else [able[: need.count]])
        found = []
        for teams in product(*options):
            names = [name for team in teams for name in team]
            if len(set(names)) < len(names):
                continue
            paces = [
                activity.paces.get(name, activity.duration)
                for need, team in zip(activity.needs, teams, strict=True)
                if activity.paces.keys() & need.set.members
                for name in team
            ]
            length = max(paces, default=activity.duration)
            start = self._fit(names, max([ready, *(self._free[name] for name in names)]), length)
            found.append((start + length, start, teams))
        return min(found, key=lambda option: option[0])

    def _allowed(self, members: set[str], key: tuple[str, str], done: dict[str, Entry]) -> set[str]:
        for rule in self._problem.duties:
            partners = (
                [done[other] for _, other in rule.activities if other in done]
                if key in rule.activities
                else []
            )
            for partner in partners:
                if rule in self._problem.separations:
                    members -= set(partner.resources)
                elif members.intersection(rule.set.members):
                    members &= set(partner.resources)
        return members

    def _fit(self, names: list[str], start: int, length: int) -> int:
        while True:
            asked = start
            for name in names:
                gaps = self._busy[name]
                index = bisect_right(gaps, start, key=lambda gap: gap[1])
                if index < len(gaps) and gaps[index][0] < start + length:
                    start = gaps[index][1]
            if start == asked:
                return start
