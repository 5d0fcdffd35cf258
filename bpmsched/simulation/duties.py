"""The duties as a dispatcher has to mind them."""

from collections.abc import Iterable
from dataclasses import replace

from bpmsched.model.rules import Binding, Separation


def with_joined_bindings(duties: Iterable[Separation | Binding]) -> list[Separation | Binding]:
    """If A and B are each bound to a later C, they must agree already, or else C could suit only one."""
    joined: list[Separation | Binding] = []
    for duty in duties:
        if isinstance(duty, Binding):
            for other in [each for each in joined if _are_linked(each, duty)]:
                joined.remove(other)
                activities = tuple(dict.fromkeys((*other.activities, *duty.activities)))
                duty = replace(duty, activities=activities, source=other.source)
        joined.append(duty)
    return joined


def _are_linked(one: Separation | Binding, other: Binding) -> bool:
    return (
        isinstance(one, Binding)
        and one.across_cases == other.across_cases
        and not set(one.activities).isdisjoint(other.activities)
        and set(one.set.members) == set(other.set.members)
    )
