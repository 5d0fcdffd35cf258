"""The public functions. They print nothing."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from bpmsched.builder import Builder, net_file, resource_file
from bpmsched.exporters.files import check_target
from bpmsched.exporters.formats import Wishes, format_of, write_plan
from bpmsched.exporters.readable import reading_warnings
from bpmsched.importers.spreadsheets.frames import cell_text, frame_of
from bpmsched.importers.tables import Sheet
from bpmsched.loading.inputs import Inputs, with_own_past
from bpmsched.loading.plans import plan_for, read_plan
from bpmsched.loading.reading import Model, Resources
from bpmsched.mining.objects import PM4PY_MODELS, as_file, kind_of
from bpmsched.model import plan as model
from bpmsched.model.collecting import rare_collections
from bpmsched.model.digest import digest_of
from bpmsched.model.messages import InputError
from bpmsched.model.options import Options
from bpmsched.model.plan import Progress
from bpmsched.model.problem import Problem
from bpmsched.model.simulation import policy_named
from bpmsched.planning import (
    best_plan,
    broken_rules,
    problem_to_judge,
    problem_to_plan,
    refuse_assumptions,
    reviewed,
    speed_warnings,
    with_current_lists,
)
from bpmsched.results import Comparison, Plan, Simulation, Staffing, handed_out

AnyPath = str | os.PathLike[str]
AnyTable = AnyPath | Iterable[Mapping[str, object]] | Mapping[str, Iterable[object]]


@rare_collections()
def load(
    *models: AnyPath | Builder | Any,
    resources: AnyPath | Builder | None = None,
    instances: int | None = None,
    minimize: Sequence[str] = (),
    branches: str | None = None,
    take: Sequence[str] = (),
    goal: Sequence[str] = (),
    strict: bool = False,
    rules: AnyPath | None = None,
    earlier: Plan | AnyPath | None = None,
    now: int | str | date | None = None,
    cases: AnyTable | Any = None,
    progress: AnyTable | Any = None,
    freeze: int | str | timedelta | None = None,
) -> Problem:
    """Reads models and resources. The keywords are options of the command `solve`; `earlier` is `--from`.

    A model is a BPMN, PNML or facts file, a `Builder`, or from pm4py a BPMN graph, a process tree, or a
    Petri net with its initial and final marking. `cases` is a CSV or XLSX file, a DataFrame, a list of
    dicts, or a dict of lists. So is `progress`, which may also be an XES file.
    """
    minimize, take, goal = ((names,) if isinstance(names, str) else names for names in (minimize, take, goal))
    if instances is not None and not (isinstance(instances, Real) and instances % 1 == 0):
        raise InputError(f"instances is {instances!r}. Pass a whole number.")
    options = Options(
        None if instances is None else int(instances),
        tuple(minimize),
        branches,
        tuple(take),
        tuple(goal),
        None if rules is None else str(rules),
        None if now is None else str(now),
    )
    inputs = Inputs(
        _models(models),
        _resources(resources, models),
        options,
        _table(cases, "cases"),
        _table(progress, "progress"),
        None if freeze is None else cell_text(freeze),
    )
    if earlier is None or isinstance(earlier, model.Plan):
        problem = problem_to_plan(inputs, earlier, "the earlier plan")
    else:
        problem = problem_to_plan(inputs, read_plan(_path(earlier, "a plan or a file name")), str(earlier))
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
    _check_problem(problem, "solved")
    if not time_limit >= 0 or (threads is not None and threads < 1):
        raise InputError("the time limit must not be negative, and there must be at least one thread.")
    for sentence in speed_warnings():
        warnings.warn(sentence, RuntimeWarning, stacklevel=1)
    return handed_out(best_plan(problem, time_limit, threads, seed, progress), problem)


def check(plan: Plan | AnyPath, problem: Problem) -> list[str]:
    """One sentence for each rule that the plan breaks. A file may be JSON, CSV or XLSX."""
    problem, found = _held_to(plan, problem)
    return broken_rules(found, problem)


def export(
    plan: Plan | AnyPath,
    problem: Problem,
    path: AnyPath,
    *,
    semicolons: bool = False,
    calendar_of: str | None = None,
    colour_by: str | None = None,
) -> list[Path]:
    """Writes the plan in the format that the suffix names, and gives the files that were written.

    The plan is checked first, but a `Plan` may go into JSON, CSV or BPMN as it is. `semicolons` is for CSV,
    and `calendar_of` names the one resource whose work goes into an iCalendar file. `colour_by` names the
    attribute of the cases that colours the bars of a chart.
    """
    shown: model.Plan
    if not isinstance(plan, model.Plan):
        file = Path(plan)
        check_target(Path(path), [file])
        problem, stored = with_own_past(problem, _stored(file, problem), str(file), problem.progress)
        problem = problem_to_judge(stored, problem)
        shown, broken = reviewed(stored, problem)
        if broken:
            raise InputError(*(f"{file}: {sentence}" for sentence in broken))
    elif format_of(Path(path)).takes_drafts:
        shown = _as_draft(_fitted(plan, problem), problem)
    else:
        problem, shown = _checked(_fitted(plan, problem), problem)
    written = write_plan(shown, problem, Path(path), Wishes(semicolons, calendar_of, colour_by))
    for sentence in (sentence for each in written for sentence in reading_warnings(each)):
        warnings.warn(sentence, RuntimeWarning, stacklevel=2)
    return written


def simulate(
    problem: Problem,
    *,
    policy: str | None = None,
    plan: Plan | AnyPath | None = None,
    runs: int = 100,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Simulation:
    """Plays the cases `runs` times, with drawn durations, branches and arrivals.

    Work is dispatched by the `policy` `fifo`, which is the default, or `due`. With a `plan`, it keeps that
    plan's order and people instead. `progress` is told how many runs are done, and of how many.
    """
    from bpmsched.simulation import simulated

    _check_problem(problem, "simulated")
    _check_counts(runs, threads)
    dispatching, followed = policy_named(policy, has_plan=plan is not None), None
    if plan is not None:
        problem, followed = _held_to(plan, problem)
        problem = problem_to_judge(followed, problem)
    elif problem.now or problem.progress:
        raise InputError(
            "a simulation knows the past only from a plan. Solve the problem, and pass that plan."
        )
    found = simulated(
        problem,
        policy=dispatching,
        plan=followed,
        runs=int(runs),
        seed=seed,
        threads=threads,
        progress=progress or (lambda done, runs: None),
    )
    return Simulation.of(found, problem)


def staff(
    problem: Problem,
    vary: str | Sequence[str],
    *,
    on_time: float | str | None = None,
    policy: str | None = None,
    runs: int = 100,
    seed: int = 0,
    time_limit: float = 30.0,
    threads: int | None = None,
) -> Staffing:
    """The smallest head counts of the sets in `vary` that get the share `on_time` of the due cases on time.

    Where nothing is random, each staff is planned, and the default share is 1. Otherwise each is simulated
    `runs` times under the `policy`, and the default share is 0.9. Without an answer, `staff` is None.
    """
    from bpmsched.staffing import least_staff, target_of

    _check_problem(problem, "staffed")
    if not time_limit >= 0:
        raise InputError("the time limit must not be negative.")
    _check_counts(runs, threads)
    found = least_staff(
        problem,
        [vary] if isinstance(vary, str) else [str(name) for name in vary],
        on_time=target_of(on_time),
        policy=policy,
        runs=int(runs),
        seed=seed,
        time_limit=time_limit,
        threads=threads,
    )
    return Staffing(**vars(found))


@rare_collections()
def compare(*plans: Plan | AnyPath | Sequence[Plan | AnyPath] | Mapping[str, Plan | AnyPath]) -> Comparison:
    """Sets two or more plans side by side, each against the first. A dict gives them names.

    A file may be JSON, CSV or XLSX. No model is read, so no rule is checked.
    """
    from bpmsched.exporters.questions.comparing import compared
    from bpmsched.loading.plans.lone import lone_plans

    named: list[tuple[str, object]] = []
    for given in plans:
        if isinstance(given, Mapping):
            named += [(str(name), each) for name, each in given.items()]
        else:
            named += [("", each) for each in (given if isinstance(given, list | tuple) else [given])]
    found = [
        each if isinstance(each, model.Plan) else _path(each, "a plan or a file name") for _, each in named
    ]
    return Comparison(**vars(compared(lone_plans(found, [name for name, _ in named]))))


def _check_problem(problem: object, participle: str) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"a {type(problem).__name__} cannot be {participle}. Pass what `load` gives.")


def _check_counts(runs: int, threads: int | None) -> None:
    for name, count in ("runs", runs), ("threads", 1 if threads is None else threads):
        if not isinstance(count, Integral) or count < 1:
            raise InputError(f"{name} is {count!r}. Pass a whole number, 1 or more.")


def _held_to(plan: Plan | AnyPath, problem: Problem) -> tuple[Problem, model.Plan]:
    """The problem with the plan's past, and the plan in its terms."""
    found = (
        _without_digest(_fitted(plan, problem)) if isinstance(plan, model.Plan) else _stored(plan, problem)
    )
    return with_own_past(problem, found, _name_of(plan), problem.progress)


def _checked(plan: model.Plan, problem: Problem) -> tuple[Problem, model.Plan]:
    """The problem to check against, and the plan with its rests and changeovers brought up to date."""
    problem, plan = with_own_past(problem, plan, _name_of(plan), problem.progress)
    problem = problem_to_judge(_without_digest(plan), problem)
    if plan.activities and (broken := broken_rules(_without_digest(plan), problem)):
        raise InputError(*broken)
    return problem, with_current_lists(plan, problem) if _has_lists(plan, problem) else plan


def _as_draft(plan: model.Plan, problem: Problem) -> model.Plan:
    """The plan for a format that takes drafts. If it breaks rules, it loses its rests and changeovers."""
    try:
        return _checked(plan, problem)[1] if _has_lists(plan, problem) else plan
    except InputError:
        return replace(plan, changeovers=(), rests=())


def _has_lists(plan: model.Plan, problem: Problem) -> bool:
    """Whether `with_current_lists` may change anything."""
    has_options = any(each.options for process in problem.processes for each in process.activities.values())
    return bool(plan.activities and (problem.rules or has_options or plan.rests or plan.changeovers))


def _fitted(plan: model.Plan, problem: Problem) -> model.Plan:
    """Beside a changed problem, cases are found by name, and their lateness is worked out again."""
    if not plan.digest or plan.digest == digest_of(problem):
        return plan
    if any(process.named_cases for process in problem.processes):
        plan = plan_for(plan, problem, "the plan")
    return replace(plan, cases=())


def _name_of(plan: model.Plan | AnyPath) -> str:
    return "the plan" if isinstance(plan, model.Plan) else str(plan)


def _without_digest(plan: model.Plan) -> model.Plan:
    """The plan without its digest. With a stale one and no cases, it would pass for a plan of 0.2.0."""
    return replace(plan, digest=None)


def _stored(path: AnyPath, problem: Problem) -> model.Plan:
    return plan_for(read_plan(_path(path, "a plan or a file name")), problem, str(path))


def _models(models: Sequence[Any]) -> list[Model]:
    groups: list[list[Any]] = []
    for each in (
        part for given in models for part in (given if isinstance(given, tuple | list) else [given])
    ):
        if groups and (kind_of(each) == "Marking" or (each is None and kind_of(groups[-1][0]))):
            groups[-1].append(each)
        else:
            groups.append([each])
    return [_model(first, markings, number) for number, (first, *markings) in enumerate(groups, 1)]


def _model(given: Any, markings: list[Any], number: int) -> Model:
    if kind_of(given) in PM4PY_MODELS:
        return as_file(given, markings, number)
    return (
        net_file(given)
        if isinstance(given, Builder)
        else _path(given, "a file name, a Builder or a model from pm4py")
    )


def _resources(given: AnyPath | Builder | None, models: Sequence[object]) -> Resources:
    builders = [each for each in models if isinstance(each, Builder)]
    if len({*builders, *filter(None, [given])}) > 1 and builders:
        raise InputError(
            "a Builder holds its own resources, so no second one can stand beside it. Use its `rules`."
        )
    if isinstance(given := given or next(iter(builders), None), Builder):
        return resource_file(given, is_model=bool(builders))
    return None if given is None else _path(given, "a file name or a Builder")


def _table(given: object, name: str) -> Path | Sheet | None:
    if given is None:
        return None
    if isinstance(given, str | os.PathLike):
        return Path(given)
    return frame_of(given, name, has_days=name == "cases")


def _path(given: object, wanted: str) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"a {type(given).__name__} cannot be read. Pass {wanted}.")
    return Path(given)
