"""The facts of `sequences.lp`, `batches.lp` and `changeovers.lp`."""

from collections.abc import Iterator, Sequence
from itertools import product

from bpmsched.model.grouping import Batch, Changeover, Families, changeover_time, family_key
from bpmsched.solver.exact.frame import Frame
from bpmsched.solver.exact.visits import Visit
from bpmsched.solver.instance.tasks import Instance


def grouping_facts(frame: Frame) -> Iterator[str]:
    instance = frame.instance
    if frame.visits:
        yield f"present({instance.problem.now // frame.step})."
    for pool, visits in frame.visits.items():
        yield f"ruled({pool})."
        workers = [visit for visit in visits if visit.works]
        if instance.batch_sizes[pool] > 1:
            yield from _batches(instance, pool, workers)
            for visit in visits:
                if (visit.booking or instance.tasks[visit.number]).is_claim:
                    yield f"claim({visit.number},{pool})."
        if workers and (rules := list(instance.rules_on(pool, Changeover).values())):
            yield from _switches(frame, pool, rules, workers)
            yield from _gaps(frame, pool, workers)


def _family(instance: Instance, visit: Visit, by: str | None) -> str:
    return visit.booking.families[by] if visit.booking else instance.family(visit.number, by)


def _batches(instance: Instance, pool: int, workers: Sequence[Visit]) -> Iterator[str]:
    [rule] = instance.rules_on(pool, Batch).values()
    yield f"takesBatches({pool},{rule.size})."
    numbers: dict[object, int] = {}
    for visit in workers:
        family: object = family_key(_family(instance, visit, rule.by))
        if (booking := visit.booking) and booking.worked < booking.end - booking.start:
            # A window does not know when a batch outside it pauses, so nothing may join that one.
            family = booking.start
        yield f"seat({visit.number},{pool},{numbers.setdefault(family, len(numbers))})."


def _switches(frame: Frame, pool: int, rules: list[Changeover], workers: Sequence[Visit]) -> Iterator[str]:
    instance = frame.instance
    kinds: dict[tuple[str, ...], tuple[int, Families]] = {}

    def number_of(families: Families) -> int:
        key = tuple(family_key(families[rule.by]) for rule in rules)
        return kinds.setdefault(key, (len(kinds), families))[0]

    yield f"changesOver({pool})."
    for visit in workers:
        families = {rule.by: _family(instance, visit, rule.by) for rule in rules}
        yield f"kind({visit.number},{pool},{number_of(families)})."
    if setup := instance.state.setups.get(instance.pools[pool].units[0]):
        yield f"idleSince({pool},{setup.free_from // frame.step})."
        yield from (f"leftWith({pool},{number_of(families)})." for families in setup.last)
        yield from (f"expects({pool},{number_of(families)})." for families in setup.expected)
    for (one, before), (other, after) in product(kinds.values(), repeat=2):
        if time := changeover_time(rules, [before], [after]):
            yield f"switch({pool},{one},{other},{time // frame.step})."


def _gaps(frame: Frame, pool: int, workers: Sequence[Visit]) -> Iterator[str]:
    """Where a changeover can begin, and the working time from there on."""
    instance, step = frame.instance, frame.step
    timetable = instance.pools[pool].timetable
    since = min(visit.first for visit in workers)
    if setup := instance.state.setups.get(instance.pools[pool].units[0]):
        since = min(since, setup.free_from)
    for visit in workers:
        for point in ("ready", "readyClock", "startClock") if timetable else ("ready",):
            yield f"window({point}({visit.number},{pool}),{since // step},{visit.last_start // step})."
    if timetable is None:
        return
    yield f"shift({pool},0,{since // step},0)."
    off, until = 0, max(visit.last_start for visit in workers)
    for number, (start, end) in enumerate(timetable.gaps(since, until), 1):
        off += end - max(start, since)
        if end <= until:
            yield f"shift({pool},{number},{end // step},{off // step})."
