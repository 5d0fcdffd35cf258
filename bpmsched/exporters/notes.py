"""The rules that whoever does an activity has to know, such as the time that may pass until the next."""

from bpmsched.model.declaring import Kind, declared_fields
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem
from bpmsched.model.words import Place


def rule_notes(plan: Plan, problem: Problem) -> list[str]:
    """One text for each entry, mostly empty. A rule counts in the cases that have all its activities."""
    rules: dict[tuple[str, str], list[tuple[set[str], str]]] = {}
    for process in problem.processes:
        for rule in process.rules:
            if (
                rule.DECLARATION
                and rule.DECLARATION.is_noted
                and (said := rule.sentence(Place(problem, process)))
            ):
                fields = (each for each in declared_fields(type(rule)) if each.kind == Kind.ACTIVITY)
                keys = {getattr(rule, each.name) for each in fields}
                for key in keys:
                    rules.setdefault((process.id, key), []).append((keys, f"{said.statement}."))
    planned = {(entry.process, entry.instance, entry.activity) for entry in plan.activities if rules}
    return [
        " ".join(
            text
            for keys, text in rules.get((entry.process, entry.activity), ())
            if all((entry.process, entry.instance, key) in planned for key in keys)
        )
        for entry in plan.activities
    ]
