"""Which begun work is one batch, and when that ends."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from bpmsched.model.grouping import Batch
from bpmsched.model.history import Fact

_Item = TypeVar("_Item")


def are_in_one_batch(one: Fact, other: Fact, name: str, rules: Mapping[str, Batch]) -> bool:
    """People do not report the members of a batch to the minute, so it is enough that they overlap."""
    first, second = one.entry, other.entry
    works_on_both = name in first.resources and name in second.resources
    overlaps = max(first.start, second.start) < min(first.end, second.end)
    return name in rules and rules[name].size > 1 and works_on_both and overlaps


def joined(items: Iterable[tuple[set[str], _Item]]) -> list[list[_Item]]:
    """The groups that are linked by the resources beside each item. One without any is in none."""
    groups: list[tuple[set[str], list[_Item]]] = []
    for names, item in (each for each in items if each[0]):
        linked = [group for group in groups if group[0] & names]
        groups = [group for group in groups if not group[0] & names]
        members = [member for _, own in linked for member in own]
        groups.append((names.union(*(shared for shared, _ in linked)), [*members, item]))
    return [members for _, members in groups]


def finishing_together(facts: Sequence[Fact], rules: Mapping[str, Batch]) -> list[Fact]:
    """Of work that starts at one time. Whatever is running without a stated end ends with its batch: when a
    row of that says so, or else with the longest."""
    running = [
        (rules.keys() & fact.entry.resources, number)
        for number, fact in enumerate(facts)
        if fact.entry.actual == "running" and fact.entry.worked
    ]
    found = list(facts)
    for numbers in joined(running):
        last = max((facts[n] for n in numbers), key=lambda each: (not each.has_estimated_end, each.entry.end))
        for number in numbers:
            if (fact := facts[number]).has_estimated_end and fact.entry.end != last.entry.end:
                entry = replace(fact.entry, end=last.entry.end, stretches=last.entry.stretches)
                found[number] = replace(fact, entry=entry, has_estimated_end=False)
    return found
