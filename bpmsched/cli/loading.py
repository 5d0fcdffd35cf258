"""Reads the problem that a command's arguments describe."""

from pathlib import Path

from bpmsched.cli.arguments import Arguments, options_of, path_of
from bpmsched.cli.terminal import say_assumptions
from bpmsched.loading.inputs import Inputs, problem_of_plan
from bpmsched.loading.plans import read_plan
from bpmsched.model.limits import reading_limit
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem
from bpmsched.planning import problem_to_judge, problem_to_plan, refuse_assumptions
from bpmsched.unfolding import unfolded


def problem_of(arguments: Arguments) -> Problem:
    with reading_limit(arguments.get("time_limit", 10.0) * 0.9):
        file = arguments.get("earlier")
        earlier = read_plan(Path(file)) if file else None
        return _accepted(problem_to_plan(_inputs(arguments), earlier, str(file)), arguments)


def stored_plan_of(arguments: Arguments) -> tuple[Plan, Problem]:
    """The plan, and the problem under the options that it recorded."""
    stored = read_plan(Path(arguments["plan"]))
    problem, plan = problem_of_plan(_inputs(arguments), stored, str(arguments["plan"]))
    if not isinstance(stored, Plan):
        say_assumptions(plan.assumptions)
    return plan, _accepted(problem_to_judge(plan, problem), arguments)


def _inputs(arguments: Arguments) -> Inputs:
    return Inputs(
        [Path(model) for model in arguments["models"]],
        path_of(arguments, "resources"),
        options_of(arguments),
        path_of(arguments, "cases"),
        path_of(arguments, "progress"),
        arguments.get("freeze"),
    )


def _accepted(problem: Problem, arguments: Arguments) -> Problem:
    unfolded(problem)
    if arguments.get("strict"):
        refuse_assumptions(problem)
    return problem
