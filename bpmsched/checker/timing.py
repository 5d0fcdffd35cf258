"""Bounds on starts and ends, and the figures that a plan states."""

import operator
from collections import defaultdict
from collections.abc import Iterator

from bpmsched.checker.records import CaseRecord
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem
from bpmsched.model.rules import Bound

_HOLDS = {"strictly": operator.eq, "earliest": operator.ge, "latest": operator.le}
_WORDS = {"strictly": "exactly at", "earliest": "no earlier than", "latest": "no later than"}


def bounds(cases: list[CaseRecord], problem: Problem) -> Iterator[str]:
    rules: dict[tuple[str, int | None, str | None], list[Bound]] = defaultdict(list)
    for process in problem.processes:
        for bound in process.bounds:
            rules[process.id, bound.instance, bound.activity].append(bound)
    for case in cases if rules else ():
        first = min((record.entry.start for record in case.records), default=None)
        subjects: list[tuple[object, str | None, int | None, int]] = [(case, None, first, case.end)]
        subjects += [
            (record, record.activity.id, record.entry.start, record.entry.end) for record in case.records
        ]
        for subject, activity, start, end in subjects:
            for instance in (None, case.case.instance):
                for bound in rules.get((case.case.process.id, instance, activity), ()):
                    time = start if bound.edge == "start" else end
                    if time is not None and not _HOLDS[bound.kind](time, bound.time):
                        yield bound.source.says(
                            f"{subject} must {bound.edge} {_WORDS[bound.kind]} "
                            f"{bound.time}, but does at {time}."
                        )


def true_values(cases: list[CaseRecord], problem: Problem) -> dict[str, float]:
    return {
        "makespan": max((case.end for case in cases), default=0),
        "completion": sum(case.end for case in cases),
    }


def stated_values(cases: list[CaseRecord], problem: Problem, plan: Plan) -> Iterator[str]:
    values = true_values(cases, problem)
    for name, stated in (*plan.objectives.items(), ("makespan", plan.makespan)):
        if stated is not None and name in values and abs(stated - values[name]) > 0.0051:
            yield f"The plan states {name} {stated}, but its activities give {values[name]}."
