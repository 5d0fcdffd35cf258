"""The rules that whoever does an activity has to know, such as the time that may pass until the next."""

from bpmsched.exporters.batches import batches
from bpmsched.exporters.words import labels, resource_names
from bpmsched.model.declaring import Kind, declared_fields
from bpmsched.model.messages import listing
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem
from bpmsched.model.words import Place

_MOST_MATES = 12


def rule_notes(plan: Plan, problem: Problem) -> list[str]:
    """One text for each entry, mostly empty."""
    notes = _declared_notes(plan, problem)
    if shared := [batch for batch in batches(plan, problem) if len(batch.members) > 1]:
        names, texts = resource_names(problem), labels(plan, problem)
        for resource, number, members in shared:
            for index in members:
                mates = listing((texts[other] for other in members if other != index), _MOST_MATES)
                notes[index] = f"{notes[index]} Batch {number} of {names[resource]}, with {mates}.".lstrip()
    return notes


def _declared_notes(plan: Plan, problem: Problem) -> list[str]:
    """A rule counts in the cases that have all its activities."""
    rules: dict[tuple[str, str], list[tuple[set[str], str]]] = {}
    for process in problem.processes:
        for rule in process.rules:
            if (
                rule.DECLARATION
                and rule.DECLARATION.is_noted
                and (said := rule.sentence(Place(problem, process)))
            ):
                fields = (each for each in declared_fields(type(rule)) if each.kind == Kind.ACTIVITY)
                keys = {getattr(rule, each.name) for each in fields} - {None}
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
