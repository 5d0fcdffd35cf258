"""Separation and binding of duties."""

from collections.abc import Iterator

from bpmsched.checker.records import CaseRecord, Record
from bpmsched.model.history import State
from bpmsched.model.messages import listing
from bpmsched.model.problem import Problem
from bpmsched.model.rules import Binding, Separation


def _groups(cases: list[CaseRecord], rule: Separation | Binding) -> list[list[Record]]:
    """The records that the rule compares with each other."""
    named = set(rule.activities)
    groups = [[r for r in case.records if (r.entry.process, r.entry.activity) in named] for case in cases]
    return [[record for group in groups for record in group]] if rule.across_cases else groups


def separations(cases: list[CaseRecord], problem: Problem) -> Iterator[str]:
    for rule in problem.separations:
        for group in _groups(cases, rule):
            users: dict[str, dict[tuple[str, str], Record]] = {}
            for record in sorted(group, key=lambda record: not record.past):
                key, names = (record.entry.process, record.entry.activity), record.entry.resources
                if rule.set:
                    names = tuple(
                        name for name in dict.fromkeys((*names, *record.changed)) if name in rule.set.members
                    )
                for name in names:
                    for other_key, other in users.setdefault(name, {}).items():
                        if (other_key != key or rule.activities.count(key) > 1) and not (
                            other.past and record.past
                        ):
                            yield rule.source.says(
                                f'{other} and {record} must be separate, but both have "{name}".'
                            )
                    users[name].setdefault(key, record)


def bindings(cases: list[CaseRecord], problem: Problem, state: State) -> Iterator[str]:
    for number, rule in enumerate(problem.bindings, len(problem.separations)):
        for group in filter(None, _groups(cases, rule)):
            case = None if rule.across_cases else (group[0].entry.process, group[0].entry.instance)
            shares = [(r, _share(r, set(rule.set.members))) for r in group if not r.past]
            if tied := state.bound.get((number, case)):
                begun = (r for r in group if r.fact and r.fact.entry is tied[1])
                shares[:0] = [(record, set(tied[0])) for record in begun]
            for record, share in shares[1:]:
                first, wanted = shares[0]
                if share != wanted:
                    yield rule.source.says(
                        f'{first} and {record} are bound to the same "{rule.set.id}", '
                        f"but have {listing(sorted(wanted)) or 'nobody'} and "
                        f"{listing(sorted(share)) or 'nobody'}."
                    )


def _share(record: Record, members: set[str]) -> set[str]:
    activity = record.activity
    parts = [
        (need.stated_set, names)
        for need, names in zip(activity.needs, record.filled, strict=False)
        if need.works
    ]
    parts += [
        (change.set, (name,)) for change, name in zip(activity.stock_changes, record.changed, strict=False)
    ]
    exact = {name for asked, names in parts if set(asked.members) == members for name in names}
    return exact or members.intersection((*record.entry.resources, *record.changed))
