"""The public functions. They print nothing."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from time import monotonic
from weakref import WeakKeyDictionary

from bpmsched.checker import check_plan, firings_if_valid
from bpmsched.conflicts import explain
from bpmsched.exporters.formats import write_plan
from bpmsched.importers.plan_file import read_plan
from bpmsched.importers.reading import read_problem
from bpmsched.importers.replanning import with_earlier_plan
from bpmsched.model.cases import Unfolding
from bpmsched.model.limits import reading_limit
from bpmsched.model.messages import Assumption, InputError, InternalError, sentences
from bpmsched.model.options import Options
from bpmsched.model.plan import Plan, Progress
from bpmsched.model.problem import Problem
from bpmsched.solver.search import find_plan
from bpmsched.solver.settings import Search
from bpmsched.unfolding import unfold

AnyPath = str | os.PathLike[str]

_unfoldings: WeakKeyDictionary[Problem, Unfolding] = WeakKeyDictionary()


def load(
    *models: AnyPath,
    resources: AnyPath | None = None,
    instances: int | None = None,
    minimize: Sequence[str] = (),
    branches: str | None = None,
    take: Sequence[str] = (),
    goal: Sequence[str] = (),
    strict: bool = False,
    rules: AnyPath | None = None,
    earlier: Plan | AnyPath | None = None,
    now: int | str | None = None,
) -> Problem:
    """Reads BPMN, PNML or facts, and a resource file. The keywords are options of the command `solve`.

    `earlier` is its `--from`.
    """
    minimize, take, goal = ((names,) if isinstance(names, str) else names for names in (minimize, take, goal))
    options = Options(
        instances,
        tuple(minimize),
        branches,
        tuple(take),
        tuple(goal),
        None if rules is None else str(rules),
        None if now is None else str(now),
    )
    problem = read_inputs(
        [Path(model) for model in models], None if resources is None else Path(resources), options, earlier
    )
    if strict:
        refuse_assumptions(problem)
    return problem


def solve(
    problem: Problem,
    *,
    time_limit: float = 10.0,
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """The best plan that is found in time. It has passed the checker; without one, `makespan` is None."""
    if not time_limit >= 0 or (threads is not None and threads < 1):
        raise InputError("the time limit must not be negative, and there must be at least one thread.")
    started = monotonic()
    with reading_limit(time_limit):
        unfolding = unfolded(problem)
    search = Search(
        time_limit - (monotonic() - started),
        threads or usable_cores(),
        seed,
        progress,
        valid_plan=firings_if_valid(Plan("feasible", activities=problem.earlier), problem, unfolding)
        if problem.earlier
        else None,
    )
    plan = replace(
        find_plan(problem, unfolding, search),
        assumptions=assumptions_of(problem),
        options=problem.options,
        clock=problem.clock,
    )
    if plan.status == "infeasible":
        return replace(plan, conflict=explain(problem, time_limit - (monotonic() - started)))
    if plan.makespan is not None and (broken := check_plan(plan, problem, unfolding)):
        raise InternalError("the checker refused the solver's plan:\n" + "\n".join(broken[:10]))
    return plan


def check(plan: Plan | AnyPath, problem: Problem) -> list[str]:
    """One sentence for each rule that the plan breaks, so none for a valid plan."""
    return check_plan(plan if isinstance(plan, Plan) else read_plan(Path(plan)), problem, unfolded(problem))


def export(plan: Plan, problem: Problem, path: AnyPath) -> list[Path]:
    """Writes the plan in the format that the suffix names, and gives the files that were written."""
    return write_plan(plan, problem, Path(path))


def read_inputs(
    models: list[Path], resources: Path | None, options: Options, earlier: Plan | AnyPath | None
) -> Problem:
    if earlier is None:
        if options.now:
            raise InputError("--now needs the plan of what has happened so far. Name it with --from.")
        return read_problem(models, resources, options)
    plan = earlier if isinstance(earlier, Plan) else read_plan(Path(earlier))
    problem = read_problem(models, resources, replace(options, start=plan.options.start))
    return with_earlier_plan(
        problem, plan, options.now, "the earlier plan" if earlier is plan else str(earlier)
    )


def unfolded(problem: Problem) -> Unfolding:
    if problem not in _unfoldings:
        _unfoldings[problem] = unfold(problem)
    return _unfoldings[problem]


def assumptions_of(problem: Problem) -> tuple[str, ...]:
    return sentences((*problem.assumptions, *unfolded(problem).assumptions))


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def refuse_assumptions(problem: Problem) -> None:
    groups: dict[str, list[Assumption]] = {}
    for assumption in (*problem.assumptions, *unfolded(problem).assumptions):
        if not assumption.harmless:
            groups.setdefault(assumption.text, []).append(assumption)
    fix = "State it in the model or the resource file, or drop --strict."
    if groups:
        raise InputError(*(group[0].source.says(f"{sentences(group)[0]} {fix}") for group in groups.values()))
