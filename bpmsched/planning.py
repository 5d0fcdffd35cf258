"""The steps from files to a checked plan, which the library, the commands and the batch share."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from time import monotonic

from bpmsched.checker import (
    cases_off_course,
    check_plan,
    firings_if_valid,
    list_faults,
    measured,
    overtaken_work,
    rests_taken,
)
from bpmsched.conflicts import explain
from bpmsched.exporters.changes.comparing import with_changes, with_current_changes
from bpmsched.history.spacings import running_spacings
from bpmsched.loading.inputs import Inputs, first_problem, later_problem
from bpmsched.loading.plans import StoredPlan
from bpmsched.loading.stored_times import with_former_durations, with_known_starts
from bpmsched.model.cases import Unfolding
from bpmsched.model.collecting import rare_collections
from bpmsched.model.digest import digest_of
from bpmsched.model.limits import MOST_SECONDS, reading_limit, usable_cores
from bpmsched.model.messages import Assumption, InputError, InternalError, refuse_all, sentences
from bpmsched.model.outcome import skipped_work
from bpmsched.model.plan import Plan, Progress, Status
from bpmsched.model.problem import Problem
from bpmsched.own_rules import refuse_endless
from bpmsched.solver.answer import critical_entries
from bpmsched.solver.core import IS_COMPILED
from bpmsched.solver.search.run import find_plan
from bpmsched.solver.settings import Search
from bpmsched.unfolding import MOST_WORK, unfolded

_FAIR_SECONDS = 1
_CHANGED = "The problem has changed since this plan was made, so its bound and proofs are dropped."
_OTHER_BRANCHES = "The plan takes other branches than it was made for, so its bound and proofs are dropped."
_OUTDATED_LISTS = (
    "The rests and changeovers that the plan lists do not fit it. There are other times for them, which an "
    "export shows."
)
_LIST_FAULTS = 3
_OVERTAKEN = (
    "Work ends so late that an event would come first, which the plan does not show. State a shorter "
    "duration, add resources, or plan the event with <take>"
)

SLOW_CORE = (
    "bpmsched was installed without a C compiler, so its search is far slower, and large problems get worse "
    "plans. Install a C compiler and Python's headers, and then install bpmsched again with "
    "pip's --force-reinstall --no-cache-dir."
)


def speed_warnings() -> tuple[str, ...]:
    return () if IS_COMPILED else (SLOW_CORE,)


def problem_to_plan(inputs: Inputs, earlier: StoredPlan | None = None, file: str = "") -> Problem:
    return first_problem(inputs) if earlier is None else later_problem(inputs, earlier, file)[0]


def problem_to_judge(plan: Plan, problem: Problem) -> Problem:
    """The problem that a given plan is held to. The default for choices is no rule of it."""
    problem = _dealt_as_in(plan, with_former_durations(plan, problem))
    usual = with_known_starts(plan, _admitting(plan, problem))
    transitions = (each for process in problem.processes for each in process.net.transitions)
    if not any(each.interrupts or each.watches for each in transitions):
        return usual
    if check_plan(plan, usual, unfolded(usual)):
        with suppress(InputError):
            # Work that starts late changes what is interrupted.
            timed = with_known_starts(plan, _admitting(plan, replace(problem, timed_by_plan=True)))
            if not check_plan(plan, timed, unfolded(timed)):
                return timed
    return usual


def _dealt_as_in(plan: Plan, problem: Problem) -> Problem:
    """A case may keep the branches that an earlier plan or an earlier release has dealt it."""
    if problem.earlier or not any(process.probabilities for process in problem.processes):
        return problem
    if cases_off_course(plan, problem, unfolded(problem)) == (0, 0):
        return problem
    return replace(problem, earlier=plan.activities, reviewing=True)


def _admitting(plan: Plan, problem: Problem) -> Problem:
    """Opens the choices that the default settled, if the plan takes other branches."""
    # `longest` is a rule. But release 0.2.0, whose plans list no cases, missed the work after a sub-process.
    is_former_longest = plan.options.branches == "longest" and not plan.cases
    must_be_longest = problem.options.branches == "longest" and not is_former_longest
    if not unfolded(problem).has_preferred or must_be_longest:
        return problem
    if cases_off_course(plan, problem, unfolded(problem)) == (0, 0):
        return problem
    return replace(problem, any_run=True)


@rare_collections()
def best_plan(
    problem: Problem,
    time_limit: float,
    threads: int | None,
    seed: int,
    progress: Callable[[Progress], None] | None = None,
    reserve: float = 0.0,
    spent: float = 0.0,
) -> Plan:
    """`spent` seconds of the limit are gone. Once there is a plan, `reserve` seconds are left for writing
    it, but at most half of the rest."""
    # A busy machine may spend a fair limit on starting up.
    owes_a_plan = time_limit >= _FAIR_SECONDS
    started, time_limit = monotonic(), min(time_limit - spent, MOST_SECONDS)
    with reading_limit(time_limit):
        unfolding = unfolded(problem)
        if problem.earlier:
            refuse_endless(problem, problem.earlier)
    digest = digest_of(problem)
    unchanged = _unchanged(problem, unfolding)
    firings = firings_if_valid(unchanged, problem, unfolding) if problem.earlier else None
    rests = () if firings is None else rests_taken(unchanged, problem, unfolding)
    search = Search(
        time_limit - (monotonic() - started),
        threads or usable_cores(),
        seed,
        progress,
        reserve=min(reserve, time_limit / 2),
        owes_a_plan=owes_a_plan,
        valid_plan=firings,
        valid_rests=rests,
    )
    plan = _in_context(replace(find_plan(problem, unfolding, search), digest=digest), problem)
    if unfolding.rest and plan.makespan is not None:
        plan = replace(plan, activities=measured(plan, problem, unfolding).activities)
    plan = replace(plan, assumptions=(*plan.assumptions, *sentences(skipped_work(plan, problem, unfolding))))
    if plan.status == "unknown":
        suspects = sentences(running_spacings(unfolding.cases, problem))
        plan = replace(plan, assumptions=(*plan.assumptions, *suspects))
    if plan.status == "infeasible":
        return replace(plan, conflict=explain(problem, time_limit - (monotonic() - started)))
    if plan.makespan is not None and (broken := check_plan(plan, problem, unfolding, as_listed=True)):
        raise InternalError("the checker refused the solver's plan:\n" + "\n".join(broken[:10]))
    plan = _with_told_rests(plan, problem, unfolding)
    overtaken = (Assumption(_OVERTAKEN, late) for late in overtaken_work(plan, problem, unfolding))
    return with_changes(replace(plan, assumptions=(*plan.assumptions, *sentences(overtaken))), problem)


def _with_told_rests(plan: Plan, problem: Problem, unfolding: Unfolding) -> Plan:
    """The search does not care when people rest, so a rest stays at its earlier time if that still fits."""
    told = problem.earlier_plan.rests if problem.earlier_plan else ()
    if not plan.rests or set(told) <= set(plan.rests):
        return plan
    placed = measured(replace(plan, rests=(*told, *plan.rests)), problem, unfolding)
    kept = replace(plan, changeovers=placed.changeovers, rests=placed.rests)
    return plan if check_plan(kept, problem, unfolding, as_listed=True) else kept


def _unchanged(problem: Problem, unfolding: Unfolding) -> Plan:
    """What has started, and the rest as the earlier plan has it."""
    entries = []
    for past in filter(None, (case.past for case in unfolding.cases)):
        steps = {fact.step: fact.entry for fact in past.facts if fact.step is not None} | dict(past.told)
        own = [*(steps[step] for step in sorted(steps)), *(f.entry for f in past.facts if f.step is None)]
        entries += [replace(entry, occurrence=number) for number, entry in enumerate(own, 1)]
    rests = problem.earlier_plan.rests if problem.earlier_plan else ()
    return Plan("feasible", activities=tuple(entries), rests=rests)


def broken_rules(plan: Plan, problem: Problem) -> list[str]:
    refuse_endless(problem, plan.activities)
    problem = problem_to_judge(plan, problem)
    return check_plan(plan, problem, unfolded(problem))


def list_warnings(plan: Plan, problem: Problem) -> list[str]:
    """Says if a valid plan lists rests or changeovers that an edit has outdated."""
    if not (plan.rests or plan.changeovers):
        return []
    faults = list_faults(plan, problem, unfolded(problem))
    more = f" There are {len(faults) - _LIST_FAULTS} more." if len(faults) > _LIST_FAULTS else ""
    return [f"{_OUTDATED_LISTS} {' '.join(faults[:_LIST_FAULTS])}{more}"] if faults else []


def with_current_lists(plan: Plan, problem: Problem) -> Plan:
    """A valid plan with the rests, changeovers and options that follow from its entries."""
    whole = measured(plan, problem, unfolded(problem))
    entries = zip(plan.activities, whole.activities, strict=True)
    return replace(
        plan,
        activities=tuple(replace(entry, option=known.option) for entry, known in entries),
        changeovers=whole.changeovers,
        rests=whole.rests,
    )


def reviewed(plan: Plan, problem: Problem) -> tuple[Plan, list[str]]:
    """A stored plan with all that an export shows, or else the rules that it breaks."""
    has_changed = plan.digest and plan.digest != digest_of(problem)
    if has_changed or (problem.any_run and any(text.startswith(MOST_WORK) for text in plan.assumptions)):
        status: Status = "feasible" if plan.makespan is not None else "unknown"
        plan = replace(
            plan,
            status=status,
            lower_bound=None,
            proved=(),
            conflict=(),
            assumptions=(_CHANGED if has_changed else _OTHER_BRANCHES,),
            digest=None,
        )
    if plan.status in ("infeasible", "unknown") and not plan.activities:
        return replace(plan, makespan=None, clock=problem.clock), []
    unfolding = unfolded(problem)
    refuse_endless(problem, plan.activities)
    if (firings := firings_if_valid(plan, problem, unfolding)) is None:
        return plan, check_plan(plan, problem, unfolding)
    chain = critical_entries(problem, unfolding, firings) if plan.makespan is None else None
    plan = measured(plan, problem, unfolding)
    if chain is not None:
        plan = replace(
            plan,
            activities=tuple(
                replace(each, critical=nth in chain) for nth, each in enumerate(plan.activities)
            ),
        )
    in_order = tuple(sorted(plan.activities, key=lambda entry: entry.start))
    return _in_context(with_current_changes(replace(plan, activities=in_order)), problem), []


def _in_context(plan: Plan, problem: Problem) -> Plan:
    if problem.clock and (plan.makespan or 0) > problem.clock.last:
        raise InputError(
            "the plan would end past the limit of the year 9998. Check the durations and their unit."
        )
    assumptions = tuple(dict.fromkeys((*plan.assumptions, *assumptions_of(problem))))
    return replace(plan, assumptions=assumptions, options=problem.options, clock=problem.clock)


def assumptions_of(problem: Problem) -> tuple[str, ...]:
    return sentences((*problem.assumptions, *unfolded(problem).assumptions))


def refuse_assumptions(problem: Problem) -> None:
    refuse_all((*problem.assumptions, *unfolded(problem).assumptions))
