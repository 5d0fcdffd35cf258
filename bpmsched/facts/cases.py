"""Reads the facts about named cases."""

from collections.abc import Callable, Mapping
from fractions import Fraction

from bpmsched.facts.rows import Rows
from bpmsched.importers import draft


def named_cases(
    rows: Rows, process: str, instances: Mapping[str, int], number_of: Callable[[str], int]
) -> list[draft.CaseDraft]:
    """Empty unless a fact is about a single case. Those without `caseName` are named by their instance."""
    cases = [draft.CaseDraft(instance, source=rows.source) for instance in instances]
    described: set[int] = set()

    def facts(predicate: str, arity: int) -> list[tuple[draft.CaseDraft, list[str]]]:
        found = [
            (cases[number_of(each) - 1], rest)
            for each, *rest in rows.of_process(process, predicate, arity, 0)
        ]
        described.update(id(case) for case, _ in found)
        return found

    for case, (name,) in facts("caseName", 3):
        case.name = name
    for case, (weight,) in facts("caseWeight", 3):
        case.weight = rows.fraction(weight)
    for case, (name, value) in facts("caseAttribute", 4):
        case.attributes[name] = value
    for case, (activity, length) in facts("caseDuration", 4):
        case.durations.append((activity, draft.Span(Fraction(length)), rows.source))
    for case, (activity, length) in facts("caseTimeLimit", 4):
        case.time_limits[activity] = int(length)
    for case, (activity,) in facts("casePausable", 3):
        case.pausing.append(activity)
    return cases if described else []
