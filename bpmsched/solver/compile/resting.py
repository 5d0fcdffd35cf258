"""Lets the core find the rests of a schedule, and judge its changeovers, batches and caps."""

from dataclasses import replace

from bpmsched.solver.compile.lowering import Lowered, lower
from bpmsched.solver.core import Calendars, Model, Placer
from bpmsched.solver.instance.schedule import PlannedRest, Schedule
from bpmsched.solver.instance.snapshot import snapshot_of
from bpmsched.solver.instance.tasks import Instance


def with_rests(instance: Instance, schedule: Schedule, lowered: Lowered | None = None) -> Schedule | None:
    """None if the core finds a fault. It misses no fault, but may miss the rests of another's schedule."""
    if not instance.has_pool_rules:
        return schedule
    lowered = lowered or lower(instance)
    placer = Placer(Model(lowered.tables), Calendars(lowered.timetables, lowered.series), 0, lambda: None)
    rests = placer.rests_in(snapshot_of(instance, schedule))
    if rests is None:
        return None
    rules = lowered.tables["rota_rule"]
    return replace(
        schedule, rests=tuple(PlannedRest(rules[rota], pool, start) for rota, pool, start in rests)
    )
