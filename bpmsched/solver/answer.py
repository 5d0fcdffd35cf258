"""Turns the incumbent back into a plan in the user's names."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile

from bpmsched.model.cases import Case, Firing, Unfolding
from bpmsched.model.history import NO_PAST
from bpmsched.model.messages import Assumption, sentences
from bpmsched.model.outcome import describe, planned_cases
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem
from bpmsched.model.working_time import Rest
from bpmsched.solver.compile.lowering import Lowered
from bpmsched.solver.compile.resting import with_rests
from bpmsched.solver.entries import entries_of, schedule_of
from bpmsched.solver.instance.chain import critical_chain
from bpmsched.solver.instance.compiling import compile_problem
from bpmsched.solver.instance.objectives import is_kept, objective_value
from bpmsched.solver.instance.pinned_rests import pausing_rests
from bpmsched.solver.instance.schedule import ABSENT, Schedule
from bpmsched.solver.instance.shifting import shift_left
from bpmsched.solver.instance.snapshot import schedule_from
from bpmsched.solver.instance.tasks import CaseTasks, Instance
from bpmsched.solver.instance.timers import with_quickest_timers
from bpmsched.solver.interludes import changeovers_of, in_order, rests_of
from bpmsched.solver.search.incumbent import Incumbent

_NO_EARLIER_PLAN = "The objective changes is 0, since there is no earlier plan. Give one with --from"
_PAUSES_FOR_RESTS = (
    "Work can pause for a rest, and the search does not try every time for such rests. So it proves nothing"
)
_HAD_TO_MOVE = "The rules do not let all work of the frozen period stay, so this has moved"
_HAS_MOVED = "No plan was found that keeps all work of the frozen period, so this has moved"


def plan_of(instance: Instance, incumbent: Incumbent, unfolding: Unfolding, lowered: Lowered | None) -> Plan:
    """`lowered` is the instance as the search had it, if that has been made."""
    asked = instance.problem.objectives
    # A net that lacks some runs of its process proves nothing about the process.
    exact = all(case.net.exact for case in unfolding.cases)
    rules = [instance.problem.rules[number] for number in pausing_rests(instance.problem, unfolding)]
    limits = [Assumption(_PAUSES_FOR_RESTS, source=rule.source, harmless=True) for rule in rules]
    exact = exact and not limits
    if incumbent.best is None:
        if incumbent.infeasible:
            return Plan("infeasible" if exact else "unknown", assumptions=sentences(limits))
        return Plan(
            "unknown", lower_bound=incumbent.bounds["makespan"] if exact else 0, assumptions=sentences(limits)
        )
    schedule = with_quickest_timers(instance, schedule_from(instance, incumbent.best.snapshot))
    if not (instance.is_large or instance.problem.own_rules):
        schedule = _settled(instance, schedule)
    if schedule.rests is None and instance.problem.rules_of(Rest):
        schedule = with_rests(instance, schedule, lowered) or schedule
    own = instance.problem.own_rules.objectives if instance.problem.own_rules else {}
    values = [
        value if name in own else objective_value(instance, schedule, name)
        for name, value in zip(instance.objectives, incumbent.values, strict=True)
    ]
    incumbent = replace(incumbent, best=replace(incumbent.best, values=tuple(values)))
    value_of = dict(zip(instance.objectives, values, strict=True))
    runs = [
        _whole_run(whole, case, schedule) for whole, case in zip(unfolding.cases, instance.cases, strict=True)
    ]
    branches, left_out = describe(unfolding, runs)
    entries = entries_of(instance, schedule, with_chain=True)
    rests = in_order((*instance.state.rests, *rests_of(instance, schedule, entries)))
    plan = Plan(
        "feasible",
        makespan=objective_value(instance, schedule, "makespan"),
        lower_bound=0,
        objectives={name: instance.as_shown(name, value_of.get(name, 0)) for name in asked},
        activities=entries,
        branches=branches,
        left_out=left_out,
        cases=planned_cases(unfolding, entries, [schedule.case_end(case) for case in instance.cases]),
        assumptions=sentences((*limits, *_warnings(instance, schedule, incumbent))),
        changeovers=in_order((*instance.state.changeovers, *changeovers_of(instance, schedule, rests))),
        rests=rests,
    )
    if not exact:
        return plan
    unproved = instance.objectives[incumbent.level :]
    return replace(
        plan,
        status="feasible" if unproved else "optimal",
        lower_bound=incumbent.bounds["makespan"],
        proved=tuple(takewhile(lambda name: name not in unproved, asked)),
    )


def _whole_run(whole: Case, rest: CaseTasks, schedule: Schedule) -> list[int]:
    pairs = zip(rest.case.origins, rest.tasks, strict=False)
    return [
        *(whole.past or NO_PAST).passed,
        *(step for step, index in pairs if schedule.starts[index] != ABSENT),
    ]


def _warnings(instance: Instance, schedule: Schedule, incumbent: Incumbent) -> Iterator[Assumption]:
    problem = instance.problem
    if "changes" in problem.objectives and not problem.earlier:
        yield Assumption(_NO_EARLIER_PLAN)
    for index in instance.frozen:
        task = instance.tasks[index]
        if task.work and not is_kept(instance, schedule, index):
            case = instance.cases[task.case].case
            subject = f"{task.work.activity.name} of {problem.case_phrase(case.process, case.instance)}"
            yield Assumption(_HAD_TO_MOVE if incumbent.bounds["frozen"] else _HAS_MOVED, subject)


def critical_entries(problem: Problem, unfolding: Unfolding, firings: Sequence[Sequence[Firing]]) -> set[int]:
    """The critical chain of a valid plan that was made elsewhere."""
    instance = compile_problem(problem, unfolding)
    chain = critical_chain(instance, schedule_of(instance, firings))
    found: set[int] = set()
    for case, run in zip(instance.cases, firings, strict=True):
        steps = {step for step, index in zip(case.case.origins, case.tasks, strict=False) if index in chain}
        found.update(firing.entry for firing in run if firing.entry is not None and firing.step in steps)
    return found


def _settled(instance: Instance, schedule: Schedule) -> Schedule:
    """Shifting changes which units of a pool are named, and that can make room to shift again."""
    while (shifted := shift_left(instance, schedule)).starts != schedule.starts:
        schedule = shifted
        if all(len(pool.units) == 1 for pool in instance.pools):
            break
    return schedule
