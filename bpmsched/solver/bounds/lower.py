"""A lower bound for each objective. A plan that meets one is proved best in that objective."""

from fractions import Fraction
from math import ceil

from bpmsched.solver.bounds.capped import capped_makespan
from bpmsched.solver.bounds.changes import changes_bound
from bpmsched.solver.bounds.cycles import has_impossible_lags
from bpmsched.solver.bounds.grouped import grouped_job
from bpmsched.solver.bounds.held import held_time_bound
from bpmsched.solver.bounds.options import cost_by_options, makespan_by_options
from bpmsched.solver.bounds.prices import priced_work
from bpmsched.solver.bounds.supply import Supply
from bpmsched.solver.bounds.workload import Job, Workloads, late_cases_bound, lateness_bound, makespan_bound
from bpmsched.solver.instance.cuts import Cut, cuts_of
from bpmsched.solver.instance.objectives import OF_THE_EARLIER_PLAN, to_keep
from bpmsched.solver.instance.tasks import SUMS_OF_ENDS, Instance, Work
from bpmsched.solver.instance.timetable import NEVER
from bpmsched.solver.instance.windows import earliest_case_ends, earliest_times, impossible_tasks, least_spans

# With many tasks, only the busiest sets are looked at.
_MOST_TASKS_TIMES_CUTS = 60_000


def trivial_bounds(instance: Instance) -> dict[str, int]:
    """The user's own objectives can be negative."""
    own = instance.problem.own_rules.objectives if instance.problem.own_rules else {}
    return {name: -NEVER if name in own else 0 for name in ("makespan", *instance.objectives)}


def lower_bounds(instance: Instance) -> dict[str, int]:
    """For the makespan and each objective. That of the makespan is `NEVER` if there can be no plan."""
    bounds = trivial_bounds(instance)
    if "bounds" not in instance.shortcuts:
        return bounds
    cuts = cuts_of(instance)
    is_impossible = impossible_tasks(instance, cuts)
    if any(all(is_impossible[step]) for step in instance.certain_steps) or has_impossible_lags(instance):
        return bounds | {"makespan": NEVER}
    workloads = Workloads(instance)
    shares = [(-(-workloads.total(cut) // cut.capacity), cut) for cut in cuts if cut.capacity]
    shares.sort(key=lambda share: -share[0])
    most = 1 + _MOST_TASKS_TIMES_CUTS // (1 + len(instance.tasks))
    busiest = [(cut, Supply(instance, cut.pools)) for share, cut in shares[:most] if share]
    ends = earliest_case_ends(instance, earliest_times(instance))
    makespans = [makespan_bound(supply, workloads.by_task(cut)) for cut, supply in busiest]
    if instance.has_pool_rules:
        makespans += [_ruled_makespan(instance, cut, supply, workloads) for cut, supply in busiest]
    if priced := priced_work(instance):
        makespans.append(-(-priced.least // priced.supply))
    if instance.option_steps:
        makespans.append(makespan_by_options(instance))
        if makespans[-1] == NEVER:
            return bounds | {"makespan": NEVER}
    bounds["makespan"] = max([held_time_bound(instance, cuts), *ends, *makespans])
    for name in bounds.keys() & SUMS_OF_ENDS:
        dues = [case.charges(name) for case in instance.cases]
        queues = [lateness_bound(supply, workloads.by_case(cut), ends, dues) for cut, supply in busiest]
        bounds[name] = max(queues or [lateness_bound(Supply(instance, ()), {}, ends, dues)])
    if "late" in bounds:
        first_dues = [case.first_due for case in instance.cases]
        queues = [
            late_cases_bound(supply, workloads.by_case(cut), ends, first_dues) for cut, supply in busiest
        ]
        bounds["late"] = max(queues or [late_cases_bound(Supply(instance, ()), {}, ends, first_dues)])
    if "wip" in bounds:
        spans = zip(instance.cases, least_spans(instance), strict=True)
        bounds["wip"] = sum(case.weight * span for case, span in spans)
    for name in bounds.keys() & OF_THE_EARLIER_PLAN:
        bounds[name] = changes_bound(instance, to_keep(instance, name))
    before = [pool.worked for pool in instance.pools if pool.worked is not None]
    others = {
        "cost": instance.spent + _cost_bound(instance) if "cost" in bounds else 0,
        "balance": max([0, *(share for share, _ in shares[:1]), *before]),
        "resources": max(
            [len(before), *(min(map(_team_size, options)) for options in instance.certain_works)]
        ),
    }
    return {name: min(others.get(name, bound), NEVER - 1) for name, bound in bounds.items()}


def _ruled_makespan(instance: Instance, cut: Cut, supply: Supply, workloads: Workloads) -> int:
    """A bound from all the work of a set at once, with its batches, changeovers and caps."""
    heads, efforts, tails = zip(*workloads.by_task(cut), strict=True)
    jobs = list(filter(None, (Job(min(heads), sum(efforts), min(tails)), grouped_job(instance, cut))))
    return max(max(makespan_bound(supply, [job]), capped_makespan(instance, cut, job)) for job in jobs)


def _cost_bound(instance: Instance) -> int:
    steps = instance.certain_works.items()
    cheapest = ceil(sum(count * min(_least_cost(instance, work) for work in works) for works, count in steps))
    if not instance.option_steps:
        return cheapest
    return max(cheapest, cost_by_options(instance, lambda work: float(_least_cost(instance, work))))


def _team_size(work: Work) -> int:
    return sum(each.count for each in work.demands if each.is_worked)


def _least_cost(instance: Instance, work: Work) -> Fraction:
    """At best it shares each resource that takes batches with a full one."""
    pools, sizes = instance.pools, instance.batch_sizes
    rate = Fraction(0)
    for need in work.demands:
        if need.is_worked:
            rates = [
                pools[pool].rate if sizes[pool] == 1 else Fraction(pools[pool].rate, sizes[pool])
                for pool in need.pools
                for _ in range(min(need.count, pools[pool].capacity))
            ]
            rate += sum(sorted(rates)[: need.count])
    return work.fee + rate * work.durations[0]
