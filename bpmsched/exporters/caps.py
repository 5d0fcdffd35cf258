"""How near each resource comes to its cap."""

from bisect import bisect_right
from datetime import date, timedelta
from typing import NamedTuple

from bpmsched.exporters.usage import paid_stretches
from bpmsched.exporters.words import length
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem
from bpmsched.model.working_time import Cap


class CappedWork(NamedTuple):
    """What the members of one cap work in each of its periods."""

    cap: Cap
    edges: list[int]
    """The start of each period, and the end of the last."""
    worked: dict[str, list[int]]


class FullestPeriod(NamedTuple):
    cap: Cap
    day: date
    """The first day of the period."""
    worked: int

    @property
    def share(self) -> float:
        return self.worked / (self.cap.work or 1)

    @property
    def name(self) -> str:
        return f"{'' if self.cap.per == 'day' else 'the week from '}{self.day:%a %Y-%m-%d}"

    def against_cap(self, plan: Plan) -> str:
        """As in `5 h of 6 h a day`."""
        return f"{length(plan, self.worked)} of {length(plan, self.cap.work)} a {self.cap.per}"

    def dated(self, plan: Plan) -> str:
        """As in `5 h of 6 h a day, on Mon 2027-01-04`."""
        if not self.worked:
            return self.against_cap(plan)
        return f"{self.against_cap(plan)}, {'on' if self.cap.per == 'day' else 'in'} {self.name}"


def capped_work(plan: Plan, problem: Problem) -> list[CappedWork]:
    caps = problem.rules_of(Cap)
    if not caps or problem.clock is None:
        return []
    stretches, found = paid_stretches(plan, problem), []
    last = max((end for own in stretches.values() for _, end in own), default=1)
    for cap in caps:
        edges = [0]
        while edges[-1] < min(last, problem.clock.last):
            edges.append(cap.period_start(problem.clock, len(edges)))
        worked = {name: [0] * (len(edges) - 1) for name in cap.set.members}
        for name, amounts in worked.items():
            for start, end in stretches[name]:
                period = max(0, bisect_right(edges, start) - 1)
                while period < len(amounts) and edges[period] < end:
                    amounts[period] += min(end, edges[period + 1]) - max(start, edges[period])
                    period += 1
        found.append(CappedWork(cap, edges, worked))
    return found


def fullest_periods(plan: Plan, problem: Problem) -> dict[str, list[FullestPeriod]]:
    """For each capped resource, one for each of its caps, beginning with the tightest."""
    found: dict[str, list[FullestPeriod]] = {}
    if problem.clock is None:
        return found
    for cap, _, worked in capped_work(plan, problem):
        for name, amounts in worked.items():
            most = max(amounts)
            day = problem.clock.at(0).date()
            if number := amounts.index(most):
                day += timedelta(days=number if cap.per == "day" else 7 * number - day.weekday())
            found.setdefault(name, []).append(FullestPeriod(cap, day, most))
    return {name: sorted(own, key=lambda period: -period.share) for name, own in found.items()}


def cap_texts(plan: Plan, problem: Problem) -> dict[str, str]:
    """The fullest periods of each capped resource, in one line."""
    return {
        name: "; ".join(period.dated(plan) for period in own)
        for name, own in fullest_periods(plan, problem).items()
    }
