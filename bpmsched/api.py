"""The public functions. They print nothing."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from bpmsched.checker import check_plan
from bpmsched.exporters.files import check_target
from bpmsched.exporters.formats import Wishes, write_plan
from bpmsched.importers.plans import read_plan
from bpmsched.importers.reading import read_problem
from bpmsched.model.messages import InputError
from bpmsched.model.options import Options
from bpmsched.model.plan import Plan, Progress
from bpmsched.model.problem import Problem
from bpmsched.planning import best_plan, refuse_assumptions, replanning_problem, reviewed
from bpmsched.unfolding import unfolded

AnyPath = str | os.PathLike[str]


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
    inputs = [Path(model) for model in models], None if resources is None else Path(resources)
    if earlier is None:
        problem = read_problem(*inputs, options)
    elif isinstance(earlier, Plan):
        problem = replanning_problem(earlier, "the earlier plan", *inputs, options)
    else:
        problem = replanning_problem(read_plan(Path(earlier)), str(earlier), *inputs, options)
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
    return best_plan(problem, time_limit, threads, seed, progress)


def check(plan: Plan | AnyPath, problem: Problem) -> list[str]:
    """One sentence for each rule that the plan breaks. A file may be JSON, CSV or XLSX."""
    return check_plan(plan if isinstance(plan, Plan) else _stored(plan, problem), problem, unfolded(problem))


def export(
    plan: Plan | AnyPath,
    problem: Problem,
    path: AnyPath,
    *,
    semicolons: bool = False,
    calendar_of: str | None = None,
) -> list[Path]:
    """Writes the plan in the format that the suffix names, and gives the files that were written.

    A plan from a file is checked first. `semicolons` is for CSV, and `calendar_of` names the one resource
    whose work goes into an iCalendar file.
    """
    if not isinstance(plan, Plan):
        check_target(Path(path), [file := Path(plan)])
        plan, broken = reviewed(_stored(file, problem), problem)
        if broken:
            raise InputError(*(f"{file}: {sentence}" for sentence in broken))
    return write_plan(plan, problem, Path(path), Wishes(semicolons, calendar_of))


def _stored(path: AnyPath, problem: Problem) -> Plan:
    stored = read_plan(Path(path))
    return stored if isinstance(stored, Plan) else stored.plan_for(problem)
