"""Gives a schedule its values, where the core has not made it or cannot judge it."""

from collections.abc import Callable
from time import monotonic
from weakref import WeakKeyDictionary

from bpmsched.own_rules import judge
from bpmsched.solver.compile.lowering import Lowered, lower
from bpmsched.solver.compile.resting import with_rests
from bpmsched.solver.entries import entries_of
from bpmsched.solver.instance.objectives import objective_value
from bpmsched.solver.instance.schedule import Schedule
from bpmsched.solver.instance.shifting import shift_left
from bpmsched.solver.instance.snapshot import Snapshot, schedule_from, snapshot_of
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.search.incumbent import Found

Judge = Callable[[Snapshot], Found | None]
"""Gives a plan of the core its true values, or None if it breaks a rule that the core does not know."""

_lowered: WeakKeyDictionary[Instance, Lowered] = WeakKeyDictionary()


def values_of(instance: Instance, schedule: Schedule) -> tuple[int, ...] | None:
    """None if it breaks one of the user's own rules."""
    own: dict[str, int] | None = {}
    if instance.problem.own_rules:
        others = instance.surroundings.entries if instance.surroundings else ()
        own = judge(instance.problem, (*others, *entries_of(instance, schedule)))
    if own is None:
        return None
    return tuple(
        own[name] if name in own else objective_value(instance, schedule, name)
        for name in instance.objectives
    )


def judged(instance: Instance, schedule: Schedule) -> Found | None:
    started = monotonic()
    if (values := values_of(instance, schedule)) is None:
        return None
    return Found(
        snapshot_of(instance, schedule), values, monotonic() - started if instance.problem.own_rules else 0
    )


def tidied(instance: Instance, schedule: Schedule) -> Found | None:
    """With everything as early as it can be, unless the user's own rules want it where it is."""
    shifted = shift_left(instance, schedule)
    found = judged(instance, shifted)
    if (
        not instance.problem.own_rules
        or (unmoved := shift_left(instance, schedule, only_timers=True)) == shifted
    ):
        return found
    if found and not instance.problem.own_rules.priorities:
        return found
    return min(filter(None, (found, judged(instance, unmoved))), key=lambda each: each.values, default=None)


def approved(instance: Instance, schedule: Schedule) -> Schedule | None:
    """With its rests, unless the core finds fault with those, or with its changeovers, batches or caps."""
    if not instance.has_pool_rules:
        return schedule
    if instance not in _lowered:
        _lowered[instance] = lower(instance)
    return with_rests(instance, schedule, _lowered[instance])


def judge_for(instance: Instance, lowered: Lowered) -> Judge | None:
    """None where the core knows all rules and values."""
    if lowered.is_exact and not instance.problem.own_rules:
        return None
    return lambda snapshot: judged(instance, schedule_from(instance, snapshot))
