"""The facts that join those of the nets: resources and rules, resolved for each task.

The header of each encoding says what its predicates mean. Times count in steps of the frame.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

from bpmsched.model.grouping import Batch, Changeover
from bpmsched.model.terms import term
from bpmsched.own_rules import entry_facts, given_facts
from bpmsched.solver.bounds.prices import priced_work
from bpmsched.solver.exact.encoding import encoding_file, pool_rules
from bpmsched.solver.exact.frame import Frame, Span
from bpmsched.solver.exact.grouping_facts import grouping_facts
from bpmsched.solver.exact.option_facts import option_facts
from bpmsched.solver.exact.pause_facts import pause_facts
from bpmsched.solver.exact.working_time_facts import working_time_facts
from bpmsched.solver.instance.batches import seats_of
from bpmsched.solver.instance.objectives import OF_THE_EARLIER_PLAN, to_keep
from bpmsched.solver.instance.tasks import CaseTasks, Instance, Surroundings, Task, Work
from bpmsched.solver.instance.timetable import NEVER
from bpmsched.solver.instance.windows import least_spans
from bpmsched.solver.net_facts import net_terms
from bpmsched.solver.settings import Time

_DIGIT_BASE = 16
_LARGEST_PRICE = 10**9


def task_facts(frame: Frame, time: Time, measured: Iterable[str]) -> Iterator[str]:
    """`measured` names the objectives that are added up as penalties."""
    yield f"timeStep({frame.step})."
    yield from _pools(frame)
    yield from _cases(frame)
    yield from _spacings(frame)
    for index, task in enumerate(frame.instance.tasks):
        yield from _task(frame, index, task)
    for number, span in enumerate(frame.spans):
        yield from _span(frame, number, span)
    for number, duty in enumerate(frame.instance.duties):
        yield f"{'bind' if duty.binds else 'separate'}({number})."
    yield from (f"cut({number},{cut.capacity})." for number, cut in enumerate(frame.cuts))
    yield from option_facts(frame)
    yield from pause_facts(frame)
    yield from _prices(frame)
    if frame.instance.has_pool_rules:
        yield from (*grouping_facts(frame), *working_time_facts(frame), pool_rules())
    problem = frame.instance.problem
    if problem.own_rules:
        yield from (
            *name_facts(frame.instance),
            *given_facts(problem),
            encoding_file("own_rules"),
            problem.own_rules.program,
        )
    if "twins" in frame.instance.shortcuts:
        yield from _twins(frame)
    if frame.instance.surroundings:
        yield from _surroundings(frame, frame.instance.surroundings)
    if time == "difference":
        yield from (f"rivals({one},{other})." for one, other in frame.rivals())
    for objective in measured:
        yield from _objective(frame, objective, time)


def _surroundings(frame: Frame, surroundings: Surroundings) -> Iterator[str]:
    yield encoding_file("surroundings")
    first = frame.first_reservation
    for number, each in enumerate(surroundings.reservations, first):
        start, length = each.start // frame.step, (each.end - each.start) // frame.step
        yield f"reserved({number},{each.pool},{start},{length},{each.amount})."
    yield from (f"rivals({span},{first + other})." for span, other in frame.reservation_rivals())
    for visit in (visit for visits in frame.visits.values() for visit in visits):
        if booking := visit.booking:
            yield f"booked({visit.number},{booking.pool},{booking.start},{booking.until})."
            if booking.worked:
                yield f"bookedWork({visit.number},{booking.end},{booking.worked},{booking.alone})."
    for duty, uses in surroundings.duty_uses.items():
        yield f"outside({duty})."
        yield from (f"usedOutside({duty},{side},{pool})." for side, pool in sorted(uses))
    yield from entry_facts(surroundings.entries, frame.instance.problem.now)


def name_facts(instance: Instance) -> Iterator[str]:
    yield from (f"unit({index},{term(pool.units[0])})." for index, pool in enumerate(instance.pools))
    yield from (
        f"named({index},{term(task.work.activity.id)})."
        for index, task in enumerate(instance.tasks)
        if task.work and not task.is_claim
    )
    for index, task in enumerate(instance.tasks):
        if task.work and task.work.activity.option:
            yield f"optionName({index},{term(task.work.activity.option)})."
    for case in instance.cases:
        yield from entry_facts(case.case.resumed.entries if case.case.resumed else (), instance.problem.now)


def objective_term(instance: Instance, objective: str) -> str:
    own = instance.problem.own_rules.objectives if instance.problem.own_rules else {}
    return f"rules({own[objective]})" if objective in own else objective


def _case_term(case: CaseTasks) -> str:
    return f"({term(case.case.process.id)},{case.case.instance})"


def _window(frame: Frame, point: str, first: int, last: int) -> str:
    first = min(first, frame.horizon) // frame.step
    return f"window({point},{first},{max(first, last // frame.step)})."


def _pools(frame: Frame) -> Iterator[str]:
    numbers = frame.instance.timetable_numbers
    for index, pool in enumerate(frame.instance.pools):
        yield f"{'stock' if pool.is_stock else 'pool'}({index},{pool.capacity})."
        if pool.worked is not None:
            yield f"workedBefore({index},{pool.worked})."
        if pool.timetable:
            yield f"timetable({index},{numbers[pool.timetable]})."
    for timetable, number in numbers.items():
        for nth, (start, end) in enumerate(timetable.gaps(min(frame.first, frame.horizon), frame.horizon)):
            yield f"gap({number},{nth},{start // frame.step},{min(end, frame.horizon) // frame.step})."


def _cases(frame: Frame) -> Iterator[str]:
    cases = frame.instance.cases
    yield _window(frame, "origin", 0, 0)
    yield _window(frame, "makespan", max(frame.soonest_case_ends, default=0), frame.horizon)
    for number, (case, terms) in enumerate(zip(cases, net_terms([case.case for case in cases]), strict=True)):
        name = _case_term(case)
        if frame.soonest_case_ends[number] > frame.case_ends[number]:
            yield "#false."
        yield _window(frame, f"finish({name})", frame.soonest_case_ends[number], frame.case_ends[number])
        for index, step in zip(case.tasks, case.case.net.steps, strict=True):
            yield f"task({index},{terms(step.id)},{name[1:-1]})."
            if step.wait and (wait := frame.instance.tasks[index].shortest) != step.wait:
                yield f"overridden({index},{wait // frame.step})."
            if step.not_before and step.activity is None and case.end_from:
                yield f"waitsUntil({index},{step.not_before // frame.step})."
        if case.start_by != NEVER:
            yield f"startsBy({name},{case.start_by // frame.step})."
        if case.end_from:
            yield f"endsFrom({name},{case.end_from // frame.step})."
            yield f"released({name},{case.case.release // frame.step})."


def _spacings(frame: Frame) -> Iterator[str]:
    edges = ("start", "end")
    spacings = ((case.tasks.start, each) for case in frame.instance.cases for each in case.spacings)
    for number, (first, each) in enumerate(spacings):
        source = f"{first + each.source},{edges[each.from_end]}"
        target = f"{first + each.target},{edges[each.to_end]}"
        yield f"spacing({number},{source},{each.length // frame.step},{target})."
        yield from (f"unless({number},{first + step})." for step in each.unless)


def _task(frame: Frame, index: int, task: Task) -> Iterator[str]:
    yield _window(frame, f"start({index})", *frame.start_window(index))
    if task.shape.certain:
        yield f"certain({index})."
    if task.shape.may_be_last:
        yield f"last({index})."
    if not frame.possible(index):
        yield f"impossible({index})."
    elif task.work:
        yield from _demands(frame, index, task, task.work)
        yield from _durations(frame, index, task.work)


def _demands(frame: Frame, index: int, task: Task, work: Work) -> Iterator[str]:
    for number, demand in enumerate(work.demands):
        if demand.is_need:
            yield f"need({index},{number},{demand.count})."
        else:
            yield f"change({index},{number},{demand.change})."
        if demand.is_worked and demand.count:
            yield f"works({index},{number})."
        yield from (f"candidate({index},{number},{pool})." for pool in task.candidates(number))
    for duty, side, numbers in task.duties:
        yield f"under({duty},{index},{side})."
        for number in numbers:
            for pool in frame.instance.duties[duty].pools.intersection(work.demands[number].pools):
                yield f"concerns({duty},{index},{number},{pool})."


def _durations(frame: Frame, index: int, work: Work) -> Iterator[str]:
    # The facts of the net state the process's duration, which a case's own overrides too.
    process = frame.instance.cases[frame.instance.tasks[index].case].case.process
    stated = process.activities.get(work.activity.id, work.activity)
    lengths = frame.lengths(index)
    if len(lengths) == 1 and work not in frame.mixes:
        if lengths[0] != stated.duration:
            yield f"overridden({index},{lengths[0] // frame.step})."
        return
    if len(lengths) > 1 and any(seats_of(frame.instance, index)):
        yield from (f"mayLast({index},{length // frame.step})." for length in lengths)
    yield f"varies({index})."
    if len(work.durations) > 1:
        yield f"aggregate({index},{work.activity.aggregate})."
    yield _window(frame, f"end({index})", frame.earliest.ends[index], frame.latest.ends[index])
    yield from (f"option({index},{duration // frame.step})." for duration in work.durations)
    for number, demand in enumerate(work.demands):
        yield from (
            f"pace({index},{number},{pool},{pace // frame.step})." for pool, pace in demand.paces.items()
        )


def _span(frame: Frame, number: int, span: Span) -> Iterator[str]:
    index, task = span.task, frame.instance.tasks[span.task]
    if not span.held:
        yield f"during({number},{index})."
    elif span.release is not None:
        yield f"span({number},{index},start({span.release}),0)."
    else:
        hold = f"{index},{span.demands[0]}"
        yield f"span({number},{index},release({hold}),0). hold({hold})."
        yield _window(frame, f"release({hold})", frame.earliest.ends[index], span.last)
        yield from (f"until({hold},{task.offset + step})." for step in task.shape.releases[span.demands[0]])
    if not task.shortest:
        yield f"mayBeEmpty({number})."
    yield from (f"keeps({number},{demand})." for demand in span.demands)
    # A batch that has begun may have more members than it has places.
    if task.is_claim and any(frame.instance.batch_sizes[pool] > 1 for pool in frame.pools_of(span)):
        return
    for nth, cut in enumerate(frame.cuts):
        if task.work in cut.demands and task.work:
            amount = sum(
                task.work.demands[demand].count for demand in cut.demands[task.work] if demand in span.demands
            )
            if amount:
                yield f"cutLoad({number},{nth},{amount})."


def _prices(frame: Frame) -> Iterator[str]:
    tasks = frame.instance.tasks
    priced = None if any(task.only for task in tasks) else priced_work(frame.instance)
    if priced is None:
        return
    costs = {
        index: priced.costs[task.work]
        for index, task in enumerate(tasks)
        if task.work in priced.costs and task.work and task.shape.certain
    }
    units = sum(len(pool.units) for pool in frame.instance.pools)
    if (
        max(max(priced.supply, units) * frame.horizon, sum(sum(own.values()) for own in costs.values()))
        < _LARGEST_PRICE
    ):
        yield f"priced({priced.least},{priced.supply})."
        for index, own in costs.items():
            yield from (f"excess({index},{pool},{cost - min(own.values())})." for pool, cost in own.items())


def _twins(frame: Frame) -> Iterator[str]:
    """Orders equal cases by their first activity that is sure to be carried out."""
    tasks = frame.instance.tasks
    groups: dict[object, list[int]] = {}
    attributes = {rule.by for rule in frame.instance.problem.rules if isinstance(rule, Changeover | Batch)}
    for case, end in zip(frame.instance.cases, frame.case_ends, strict=True):
        leader = next(
            (index for index in case.tasks if tasks[index].work and _starts_in_every_run(frame, index)), None
        )
        if leader is not None:
            limits = tuple(
                (t.work, t.start_from, t.start_by, t.end_from, t.end_by, t.only)
                for t in map(tasks.__getitem__, case.tasks)
            )
            terms = (case.case.release, case.weight, case.dues, case.start_by, case.end_from, end)
            families = tuple(
                frame.instance.family(index, by)
                for index in case.tasks
                if tasks[index].work
                for by in attributes
            )
            key = (case.case.process.id, case.case.net, terms, limits, families)
            groups.setdefault(key, []).append(leader)
    for leaders in groups.values():
        yield from (f"twin({one},{other})." for one, other in pairwise(leaders))


def _starts_in_every_run(frame: Frame, index: int) -> bool:
    return frame.instance.tasks[index].shape.certain or index in frame.tied_options


def _objective(frame: Frame, objective: str, time: Time) -> Iterator[str]:
    instance = frame.instance
    tasks = list(enumerate(instance.tasks))
    yield f"counted({objective_term(instance, objective)})."
    if objective == "cost":
        yield f"penalty(cost,spent,{instance.spent})."
        yield from (f"rate({index},{pool.rate})." for index, pool in enumerate(instance.pools) if pool.rate)
        yield from (f"fee({index},{task.work.fee})." for index, task in tasks if task.work and task.work.fee)
    elif objective == "balance":
        most = sum(task.longest for _, task in tasks) + sum(pool.worked or 0 for pool in instance.pools)
        most += len(tasks) * sum(rule.longest for rule in instance.problem.rules_of(Changeover))
        yield from (f"bit({1 << place})." for place in range(most.bit_length()))
    elif objective in OF_THE_EARLIER_PLAN:
        yield from _earlier_places(frame, objective)
    elif objective == "late":
        yield from _dues(frame)
    elif objective == "wip":
        yield from _spans_of_cases(frame, time)
    for point, first, last, dues in _measured_points(frame, objective):
        first = min(first, frame.horizon)
        yield f"penalty({objective},{point},{sum(weight * max(0, first - due) for due, weight in dues)})."
        weights: Counter[int] = Counter()
        for due, weight in dues:
            weights[max(first, due)] += weight
        for since, weight in weights.items():
            measure = f"{objective},{point},{since // frame.step}"
            yield f"measure({measure},{weight * frame.step})."
            yield from _digits(measure, (last - since) // frame.step) if time == "difference" else ()


def _measured_points(
    frame: Frame, objective: str
) -> Iterator[tuple[str, int, int, tuple[tuple[int, int], ...]]]:
    """Each point with its window, and the times after which it costs their weight."""
    if objective == "makespan":
        yield "makespan", max(frame.soonest_case_ends, default=0), frame.horizon, ((0, 1),)
    for case, first, last in zip(frame.instance.cases, frame.soonest_case_ends, frame.case_ends, strict=True):
        if charges := case.charges(objective):
            yield f"finish({_case_term(case)})", first, last, charges


def _earlier_places(frame: Frame, objective: str) -> Iterator[str]:
    for index in to_keep(frame.instance, objective):
        if was := frame.instance.tasks[index].was:
            yield f"toKeep({objective},{index}). was({index},{was[0] // frame.step})."
            yield from (f"wasWith({index},{pool})." for pool in sorted(was[1]))


def _dues(frame: Frame) -> Iterator[str]:
    for case, last in zip(frame.instance.cases, frame.case_ends, strict=True):
        due, weight = case.first_due
        if due < last:
            yield f"dueBy({_case_term(case)},{max(-1, due // frame.step)},{weight})."


def _spans_of_cases(frame: Frame, time: Time) -> Iterator[str]:
    """For the cases that have not begun."""
    instance = frame.instance
    for case, least, last in zip(instance.cases, least_spans(instance), frame.case_ends, strict=True):
        starts = [frame.earliest.starts[index] for index in case.tasks if instance.tasks[index].work]
        if case.began is not None or not starts or not case.weight:
            continue
        name, first = _case_term(case), min(*starts, last)
        measure = f"wip,finish({name}),{least // frame.step}"
        yield _window(frame, f"begin({name})", first, last - least)
        yield f"penalty(wip,{name},{case.weight * min(least, frame.horizon)})."
        yield f"measure({measure},{case.weight * frame.step}). base(wip,finish({name}),begin({name}))."
        if time == "difference":
            yield from _digits(measure, (last - least - first) // frame.step)


def _digits(measure: str, most: int) -> Iterator[str]:
    place, value = 0, 1
    while value <= most:
        yield f"digit({measure},{place},{value},{min(_DIGIT_BASE - 1, most // value)})."
        place, value = place + 1, value * _DIGIT_BASE
