"""Reads stored plans without their problem."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from bpmsched.loading.plans import StoredPlan, read_plan
from bpmsched.loading.plans.lone_table import lone_table
from bpmsched.model.comparison import LonePlan, last_ends
from bpmsched.model.messages import InputError
from bpmsched.model.plan import Plan


def lone_plans(
    given: Sequence[Plan | Path],
    names: Sequence[str] = (),
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> list[LonePlan]:
    """A plan without a name goes by its file or its number."""
    if len(given) < 2:
        raise InputError("compare needs at least two plans. Pass another one.")
    stored: list[StoredPlan] = []
    for each in given:
        progress(len(stored), len(given))
        stored.append(each if isinstance(each, Plan) else read_plan(each))
    clock = next((each.clock for each in stored if isinstance(each, Plan) and each.clock), None)
    found = []
    for name, plan in zip(_names(given, names), stored, strict=True):
        found.append(_lone(name, plan) if isinstance(plan, Plan) else lone_table(name, plan, clock))
        clock = clock or found[-1].plan.clock
    return found


def _names(given: Sequence[Plan | Path], stated: Sequence[str]) -> list[str]:
    """As short as tells them apart."""
    names = [each.name if isinstance(each, Path) else f"plan {nth}" for nth, each in enumerate(given, 1)]
    if len(set(names)) < len(names):
        names = [
            str(each) if isinstance(each, Path) else name for name, each in zip(names, given, strict=True)
        ]
    names = [own or name for name, own in zip_longest(names, stated)]
    uses = Counter(names)
    return [name if uses[name] == 1 else f"{name} ({nth})" for nth, name in enumerate(names, 1)]


def _lone(name: str, plan: Plan) -> LonePlan:
    """An edit shows where a case begins at another time than is listed, or works past its end."""
    ends = last_ends(plan.activities)
    starts = {entry.case_key: entry.start for entry in sorted(plan.activities, key=lambda each: -each.start)}
    cases = []
    for case in plan.cases:
        key = (case.process, case.case or str(case.instance))
        fits = case.start == starts.get(key) and case.end >= ends.get(key, 0)
        cases.append(case if fits else case.with_span(starts.get(key), ends.get(key, case.release)))
    end = max([0, *ends.values(), *(case.end for case in cases)])
    if tuple(cases) == plan.cases and (plan.makespan is None or end <= plan.makespan):
        return LonePlan(name, plan)
    remark = f"{name} was edited, so what it states of its objectives no longer counts."
    edited = replace(plan, makespan=end, objectives={}, cases=tuple(cases))
    return LonePlan(
        name, edited, knows_changeovers=not plan.changeovers, knows_status=False, remarks=(remark,)
    )
