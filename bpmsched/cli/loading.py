"""Reads the problem that a command's arguments describe."""

from dataclasses import replace
from pathlib import Path

from bpmsched.cli.arguments import Arguments, options_of, path_of
from bpmsched.cli.terminal import say_assumptions
from bpmsched.importers.plans import read_plan
from bpmsched.importers.plans.replanning import with_earlier_plan
from bpmsched.importers.reading import read_problem
from bpmsched.model.limits import reading_limit
from bpmsched.model.options import Options
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem
from bpmsched.planning import problem_beside, problem_to_judge, refuse_assumptions, replanning_problem
from bpmsched.unfolding import unfolded


def problem_of(arguments: Arguments) -> Problem:
    with reading_limit(arguments.get("time_limit", 10.0) * 0.9):
        if not (file := arguments.get("earlier")):
            return _accepted(read_problem(*_inputs(arguments, options_of(arguments))), arguments)
        stored = read_plan(Path(file))
        # A new plan is shaped like the one that it replaces, but has a present of its own.
        options = options_of(arguments, replace(stored.options, now=None, minimize=(), rules=None))
        return _accepted(replanning_problem(stored, str(file), *_inputs(arguments, options)), arguments)


def stored_plan_of(arguments: Arguments) -> tuple[Plan, Problem]:
    """The plan, and the problem under the options that it recorded."""
    stored = read_plan(Path(arguments["plan"]))
    options = options_of(arguments, stored.options)
    problem, plan = problem_beside(stored, str(arguments["plan"]), *_inputs(arguments, options))
    if not isinstance(stored, Plan):
        say_assumptions(plan.assumptions)
    if options.now:
        problem = with_earlier_plan(
            replace(problem, reviewing=True), plan, options.now, str(arguments["plan"])
        )
    return plan, _accepted(problem_to_judge(plan, problem), arguments)


def _inputs(arguments: Arguments, options: Options) -> tuple[list[Path], Path | None, Options, Path | None]:
    models = [Path(model) for model in arguments["models"]]
    return models, path_of(arguments, "resources"), options, path_of(arguments, "cases")


def _accepted(problem: Problem, arguments: Arguments) -> Problem:
    unfolded(problem)
    if arguments.get("strict"):
        refuse_assumptions(problem)
    return problem
