"""The very cases that `solve` plans, dispatched once, first in, first out. This needs no numpy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from bpmsched.checker import CaseSpan, case_values
from bpmsched.model.problem import Problem
from bpmsched.simulation.lowering import Lowering
from bpmsched.solver.core import Calendars, Simulator
from bpmsched.solver.core.simulation.scenario import TICKS
from bpmsched.solver.instance.timetable import NEVER
from bpmsched.unfolding import Deal, unfolded

_ANY_SEED = [1] * 6


@dataclass(frozen=True)
class Baseline:
    values: Mapping[str, float]
    """Of the built-in objectives. They mean nothing if some cases never end."""
    late: int
    """How many cases end after their due date."""
    unfinished: int
    broken: Mapping[str, int]
    """How often each rule breaks."""
    most_holders: int | None
    """The most cases that may hold anything at once, if more would wait for each other for ever."""


def first_in_first_out(problem: Problem) -> Baseline:
    cases = [case for case in unfolded(problem).cases if not case.is_cancelled]
    lowering, deals = Lowering(problem, None, varies=False), {}
    for case in cases:
        if case.net not in deals:
            deals[case.net] = [Deal(case.net, {})]
        lowering.add_dealt(case, case.activities, deals[case.net])
    lowered = lowering.lowered(is_by_due=False)
    played = Simulator(lowered.tables, Calendars(lowered.timetables, lowered.series)).play(_ANY_SEED)
    spans = [
        CaseSpan(case, min(start, end) // TICKS, -(-end // TICKS))
        for case, start, end in zip(cases, played["start"], played["end"], strict=True)
    ]
    values, late = case_values(spans, problem)
    checks = zip(lowering.checks.all, played["broken"], strict=False)
    return Baseline(
        values | _resource_values(problem, lowering, played),
        late,
        unfinished=sum(map(bool, played["missing"])),
        broken={check.statement: times for check, times in checks if times},
        most_holders=min((limit for limit in played["most_holders"] if limit < NEVER), default=None),
    )


def _resource_values(
    problem: Problem, lowering: Lowering, played: Mapping[str, Sequence[int]]
) -> dict[str, float]:
    worked = [ticks // TICKS for ticks in played["worked"][: len(problem.resources)]]
    wages = sum(each.cost * time for each, time in zip(problem.resources, worked, strict=True))
    fees = sum(
        fee * times for fee, times in zip(lowering.works.fees, played["times_done"], strict=True) if fee
    )
    return {
        "cost": float(wages * problem.paid_per_unit + fees),
        "balance": max(worked, default=0),
        "resources": sum(map(bool, worked)),
    }
