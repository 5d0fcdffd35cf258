"""Separation and binding of duties."""

from collections.abc import Iterator

from bpmsched.checker.records import CaseRecord, Record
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
            for record in group:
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


def bindings(cases: list[CaseRecord], problem: Problem) -> Iterator[str]:
    for rule in problem.bindings:
        for group in _groups(cases, rule):
            shares = [(record, _share(record, set(rule.set.members))) for record in group]
            # Nobody can be bound to a resource that has left.
            shares = [
                (r, share)
                for r, share in shares
                if not r.past
                or all(
                    len(names) == need.count
                    for need, names in zip(r.activity.needs, r.filled, strict=False)
                    if not set(need.stated_set.members).isdisjoint(rule.set.members)
                )
            ]
            for record, share in shares[1:]:
                first, wanted = shares[0]
                if share != wanted and not (first.past and record.past):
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
