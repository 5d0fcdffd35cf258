"""Bounds on starts and ends, and the figures that a plan states."""

import operator
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from bpmsched.checker.records import CaseRecord
from bpmsched.model.cases import Case
from bpmsched.model.grouping import batch_rules
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem
from bpmsched.model.rules import BOUND_WORDS, Bound, Due
from bpmsched.own_rules import judge

_HOLDS = {"strictly": operator.eq, "earliest": operator.ge, "latest": operator.le}


class CaseSpan(NamedTuple):
    case: Case
    start: int
    end: int


def bounds(cases: list[CaseRecord], problem: Problem) -> Iterator[str]:
    rules: dict[tuple[str, int | None, str | None], list[Bound]] = defaultdict(list)
    for process in problem.processes:
        for bound in process.bounds:
            rules[process.id, bound.instance, bound.activity].append(bound)
    if not rules:
        return
    bounded = {activity for _, _, activity in rules}
    for case in cases:
        first = min((record.entry.start for record in case.records), default=None)
        begun = any(record.past for record in case.records)
        over = case.case.past is not None and case.case.past.is_over
        subjects: list[tuple[object, str | None, int | None, int | None]] = [
            (case, None, None if begun else first, None if over else case.end)
        ]
        subjects += [
            (r, r.activity.id, r.entry.start, r.entry.end)
            for r in case.records
            if not r.past and r.activity.id in bounded
        ]
        for subject, activity, start, end in subjects:
            for instance in (None, case.case.instance):
                for bound in rules.get((case.case.process.id, instance, activity), ()):
                    time = start if bound.edge == "start" else end
                    if time is not None and not _HOLDS[bound.kind](time, bound.time):
                        yield bound.source.says(
                            f"{subject} must {bound.edge} {BOUND_WORDS[bound.kind]} "
                            f"{bound.time}, but does at {time}."
                        )


def true_values(cases: list[CaseRecord], problem: Problem, changing: Mapping[str, int]) -> dict[str, float]:
    """`changing` is the time that each resource spends on changeovers."""
    records = [record for case in cases for record in case.records]
    rates = {resource.id: resource.cost * problem.paid_per_unit for resource in problem.resources}
    loads = defaultdict(int, {name: time for name, time in changing.items() if time})
    batching, batches = batch_rules(problem), set()
    for record in records:
        worked = record.entry.worked
        for name in set(record.entry.resources):
            if name in batching:
                if (name, record.entry.working) in batches:
                    continue
                batches.add((name, record.entry.working))
            if name in rates:
                loads[name] += worked
    done = Counter(
        (record.entry.process, record.entry.activity, record.activity.option) for record in records
    )
    activities = {process.id: process.activities for process in problem.processes}
    fees = sum(
        count * activities[process][key].with_option(option).cost
        for (process, key, option), count in done.items()
    )
    spans = [
        CaseSpan(case.case, min((record.entry.start for record in case.records), default=case.end), case.end)
        for case in cases
    ]
    return {
        **case_values(spans, problem)[0],
        "cost": float(sum(rates[name] * worked for name, worked in loads.items()) + fees),
        "balance": max(loads.values(), default=0),
        "resources": len(loads),
    }


def case_values(spans: Sequence[CaseSpan], problem: Problem) -> tuple[dict[str, float], int]:
    """The objectives that follow from the starts and ends of the cases, and how many of them are late."""
    dues: dict[tuple[str, int | None], list[Due]] = defaultdict(list)
    for process in problem.processes:
        for due in process.dues:
            dues[process.id, due.instance].append(due)
    # Each sum is kept by weight, since fractions add slowly.
    sums: dict[str, Counter[Fraction]] = {
        name: Counter() for name in ("tardiness", "late", "flowtime", "wip")
    }
    for case, start, end in spans:
        own = [*dues.get((case.process.id, None), ()), *dues.get((case.process.id, case.instance), ())]
        for due in own:
            sums["tardiness"][due.weight] += max(0, end - due.time)
        earliest = min((due.time for due in own), default=end)
        if end > earliest:
            sums["late"][max(due.weight for due in own if due.time == earliest)] += 1
        sums["flowtime"][case.weight] += max(0, end - case.release)
        sums["wip"][case.weight] += end - start
    values = {
        "makespan": max((span.end for span in spans), default=0),
        "completion": sum(span.end for span in spans),
        **{name: float(sum(weight * amount for weight, amount in own.items())) for name, own in sums.items()},
    }
    return values, sums["late"].total()


def _fewest_changes(cases: list[CaseRecord]) -> int:
    """Occurrences of one activity may count as kept in each other's place."""
    count = 0
    for case in cases:
        told = case.case.past.told.values() if case.case.past else ()
        planned = [(r.entry, r.activity.option) for r in case.records if not r.past]
        # An earlier table need not name the options.
        stated = {entry.activity for entry in told} - {entry.activity for entry in told if not entry.option}
        before, after = (
            Counter(
                (entry.activity, entry.start, frozenset(entry.resources), entry.activity in stated and option)
                for entry, option in entries
            )
            for entries in ([(entry, entry.option) for entry in told], planned)
        )
        count += (before - after).total()
    return count


def stated_values(
    cases: list[CaseRecord], problem: Problem, plan: Plan, changing: Mapping[str, int]
) -> Iterator[str]:
    own = judge(problem, plan.activities)
    if own is None and problem.own_rules:
        yield problem.own_rules.source.says("the plan breaks one of these rules.")
    values = true_values(cases, problem, changing) | (own or {})
    changes = plan.objectives.get("changes")
    if changes is not None and changes < (least := _fewest_changes(cases)):
        yield f"The plan states changes {changes}, but it changes {least} activities of the earlier plan."
    for name, stated in (*plan.objectives.items(), ("makespan", plan.makespan)):
        if stated is not None and name in values and abs(stated - values[name]) > 0.0051:
            yield f"The plan states {name} {stated}, but its activities give {values[name]}."
