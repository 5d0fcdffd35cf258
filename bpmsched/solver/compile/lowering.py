"""Turns an instance into the tables of the core."""

from dataclasses import dataclass
from itertools import accumulate

from bpmsched.model.clock import SECONDS
from bpmsched.solver.compile.duties import put_duties
from bpmsched.solver.compile.earlier import put_earlier_plan
from bpmsched.solver.compile.flow import put_flow
from bpmsched.solver.compile.options import put_options
from bpmsched.solver.compile.pool_rules import Source, put_pool_rules
from bpmsched.solver.compile.steering import Steering
from bpmsched.solver.compile.tables import NONE, Tables, offsets
from bpmsched.solver.compile.works import pressures, put_works
from bpmsched.solver.instance.tasks import DUE_OBJECTIVES, Instance, Work
from bpmsched.solver.instance.timetable import NEVER, Timetable
from bpmsched.solver.instance.windows import (
    earliest_case_ends,
    earliest_times,
    latest_times,
    least_spans,
    tails,
)

# A sum of prices times durations stays within 64 bits if the prices add up to no more than this.
_LARGEST_PRICES = 2**30


@dataclass(frozen=True)
class Lowered:
    tables: Tables
    timetables: list[Timetable]
    series: list[Source]
    objectives: tuple[str, ...]
    is_exact: bool
    """False if prices had to be rounded, so that the core's values are only a guide."""

    @property
    def groups(self) -> bool:
        """Whether it pays to bring the tasks of a family together."""
        return bool(self.tables["family"])


def lower(instance: Instance, steering: Steering | None = None) -> Lowered:
    steering = steering or Steering()
    instance = steering.applied_to(instance)
    tables = Tables()
    pools, clock = instance.pools, instance.problem.clock
    numbers = instance.timetable_numbers
    activities = [task.shortest for task in instance.tasks if task.work]
    tables.put(
        reach=[instance.reach],
        patience=[3 * SECONDS["week"] // SECONDS[clock.unit] if clock else 1],
        typical_duration=[max(1, sum(activities) // max(1, len(activities)))],
        capacity=[pool.capacity for pool in pools],
        is_stock=[pool.is_stock for pool in pools],
        calendar_of=[numbers[pool.timetable] if pool.timetable else NONE for pool in pools],
        pressure=pressures(instance),
        worked_before=[NONE if pool.worked is None else pool.worked for pool in pools],
    )
    put_works(tables, instance.works, _returned_takes(instance))
    _put_tasks(tables, instance)
    _put_cases(tables, instance)
    put_earlier_plan(tables, instance)
    put_flow(tables, instance, steering.between_tasks())
    put_duties(tables, instance)
    put_options(tables, instance)
    series = put_pool_rules(tables, instance)
    return Lowered(tables, instance.timetables, series, instance.objectives, _put_prices(tables, instance))


def _put_tasks(tables: Tables, instance: Instance) -> None:
    tasks = instance.tasks
    numbers: dict[Work | None, int] = {work: number for number, work in enumerate(instance.works)}
    slots: dict[Work | None, int] = {work: work.slots for work in instance.works}
    to_go = [tail + task.shortest for task, tail in zip(tasks, tails(instance), strict=True)]
    claims = [index for index, task in enumerate(tasks) if task.is_claim]
    in_run = [0] * len(tasks)
    for index in (
        *claims,
        *(case.tasks.start + step for case in instance.cases for step in case.case.net.runs[0]),
    ):
        in_run[index] = 1
    tables.put(
        case_of=[task.case for task in tasks],
        work_of=[numbers.get(task.work, NONE) for task in tasks],
        shortest=[task.shortest for task in tasks],
        start_from=[task.start_from for task in tasks],
        start_by=[task.start_by for task in tasks],
        end_from=[task.end_from for task in tasks],
        end_by=[task.end_by for task in tasks],
        tail=to_go,
        priority=_priorities(instance, to_go),
        first_slot=[0, *accumulate(slots.get(task.work, 0) for task in tasks)],
        in_usual_run=in_run,
        claim_task=claims,
    )


def _priorities(instance: Instance, to_go: list[int]) -> list[int]:
    """Latest starts, towards an end so far out that a task with a deadline goes before any without."""
    tasks = instance.tasks
    far = max((task.start_from for task in tasks), default=0) + sum(task.longest for task in tasks)
    minds_dues = not DUE_OBJECTIVES.isdisjoint(instance.objectives)
    ends = [min([far, *(due for due, _ in case.dues if minds_dues)]) for case in instance.cases]
    if any(task.start_by < NEVER or task.end_by < NEVER for task in tasks):
        return latest_times(instance, ends).starts
    return [ends[task.case] - rest for task, rest in zip(tasks, to_go, strict=True)]


def _put_cases(tables: Tables, instance: Instance) -> None:
    cases, tasks = instance.cases, instance.tasks
    numbers: dict[object, int] = {}
    patterns: dict[Work | None, int] = {
        work: numbers.setdefault(work.pattern, len(numbers)) for work in instance.works
    }
    kinds: dict[object, int] = {}
    traits: list[tuple[bool, bool]] = []
    kind_of = []
    for case in cases:
        own = tasks[case.tasks.start : case.tasks.stop]
        if (key := (case.case.net, *(patterns.get(task.work) for task in own))) not in kinds:
            kinds[key] = len(kinds)
            demands = [demand for task in own if task.work for demand in task.work.demands]
            is_entangled = any(demand.until is not None or (demand.change or 0) < 0 for demand in demands)
            traits.append((is_entangled, not all(task.shape.step_is_certain for task in own)))
        kind_of.append(kinds[key])
    tables.put_records(("is_entangled", "has_choices"), [traits[kind] for kind in kind_of])
    tables.put(
        first_task=offsets(case.tasks for case in cases),
        kind_of=kind_of,
        case_release=[case.case.release for case in cases],
        began=[NONE if case.began is None else case.began for case in cases],
        least_span=[min(span, instance.reach) for span in least_spans(instance)]
        if "wip" in instance.objectives
        else [0] * len(cases),
        late_after=[case.first_due[0] for case in cases],
        case_start_by=[case.start_by for case in cases],
        case_end_from=[case.end_from for case in cases],
        soonest_end=[
            min(end, instance.reach) for end in earliest_case_ends(instance, earliest_times(instance))
        ],
    )
    tables.put_rows("due", [[due for due, _ in case.dues] for case in cases])


def _put_prices(tables: Tables, instance: Instance) -> bool:
    """Tells whether all are exact."""
    weights = [weight for case in instance.cases for _, weight in case.dues]
    rates = [pool.rate for pool in instance.pools]
    fees = [work.fee for work in instance.works]
    weight_step = 1 + sum(weights) // _LARGEST_PRICES
    case_step = 1 + sum(case.weight for case in instance.cases) // _LARGEST_PRICES
    all_rates = sum(rate * pool.capacity for rate, pool in zip(rates, instance.pools, strict=True))
    cost_step = 1 + max(all_rates, max(fees, default=0) >> 10) // _LARGEST_PRICES
    tables.put(
        due_weight=[weight // weight_step for weight in weights],
        late_weight=[case.first_due[1] // weight_step for case in instance.cases],
        case_weight=[case.weight // case_step for case in instance.cases],
        rate=[rate // cost_step for rate in rates],
        spent=[instance.spent // cost_step],
        fee=[fee // cost_step for fee in fees],
    )
    minds_cases = "flowtime" in instance.objectives or "wip" in instance.objectives
    return weight_step == cost_step == 1 and (case_step == 1 or not minds_cases)


def _returned_takes(instance: Instance) -> set[tuple[Work, int]]:
    """Those from a stock to which an activity of the same process gives."""
    processes = {task.work: instance.cases[task.case].case.process.id for task in instance.tasks if task.work}
    changes = [
        (work, number, demand.change, {(process, pool) for pool in demand.pools})
        for work, process in processes.items()
        for number, demand in enumerate(work.demands)
        if demand.change
    ]
    refilled = {stock for _, _, change, stocks in changes if change > 0 for stock in stocks}
    return {(work, number) for work, number, _, stocks in changes if stocks & refilled}
