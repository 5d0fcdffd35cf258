"""Batches: what a resource works on at once is of one family, and takes as long as the longest of it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from bpmsched.checker.records import CaseRecord, Record, named
from bpmsched.model.grouping import Batch, batch_rules, family_key
from bpmsched.model.messages import listing
from bpmsched.model.problem import Problem


class Load(NamedTuple):
    """Several entries that one resource works on at the very same times."""

    resource: str
    rule: Batch
    records: list[Record]


def join_batches(cases: list[CaseRecord], problem: Problem) -> list[Load]:
    """Also notes with which others each record is joined."""
    rules = batch_rules(problem)
    if not rules:
        return []
    sharing: dict[tuple[str, object], list[Record]] = defaultdict(list)
    for record in (record for case in cases for record in case.records if record.entry.worked):
        for name in dict.fromkeys(record.entry.resources):
            if name in rules:
                sharing[name, record.entry.working].append(record)
    loads = [Load(name, rules[name], records) for (name, _), records in sharing.items() if len(records) > 1]
    for load in loads:
        joined = tuple(dict.fromkeys(each for record in load.records for each in record.joined or [record]))
        for record in joined:
            record.joined = joined
    return loads


def batch_faults(loads: list[Load]) -> Iterator[str]:
    """Faults of size, family and length. `Record.alone` must have been set before."""
    for name, rule, records in loads:
        if all(record.past for record in records):
            continue
        entry, joined = records[0].entry, records[0].joined
        batch = f'The batch of "{name}" from {entry.start} to {entry.end}'
        if len(records) > rule.size:
            yield rule.source.says(
                f"{batch} has {len(records)} activities, but it takes at most {rule.size}: {named(records)}."
            )
        families = {family_key(record.family(rule.by)): record for record in records}
        if len(families) > 1:
            mixed = [f'{record} has "{record.family(rule.by)}"' for record in families.values()]
            yield rule.source.says(
                f"{batch} must have one {rule.by}, but {listing(mixed)}."
                if rule.by
                else f"{batch} must be of one activity, but has {named(families.values())}."
            )
        lengths = [record.alone for record in joined if record.alone is not None]
        if len(lengths) == len(joined) and max(lengths) < entry.worked:
            yield rule.source.says(
                f"{batch} takes {max(lengths)}, as the longest of {named(joined)} does, "
                f"but is planned for {entry.worked}."
            )
