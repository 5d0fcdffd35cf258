"""Reads the problem that a command's arguments describe."""

import re
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from bpmsched.api import read_inputs, refuse_assumptions, unfolded
from bpmsched.importers.plan_file import read_plan
from bpmsched.model.limits import reading_limit
from bpmsched.model.options import Options
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

Arguments = Mapping[str, Any]


def options_of(arguments: Arguments, recorded: Options | None = None) -> Options:
    """What is given on the command line replaces what a plan has recorded."""
    given = {field.name: value for field in fields(Options) if (value := arguments.get(field.name))}
    if "minimize" in given:
        given["minimize"] = tuple(re.findall(r"[^\s,]+", given["minimize"]))
    given.update({name: tuple(given[name]) for name in ("take", "goal") if name in given})
    return replace(recorded or Options(), **given)


def problem_of(arguments: Arguments, stored: Plan | None = None) -> Problem:
    """`stored` is a plan that the problem is read for, so that its options hold again."""
    resources = Path(arguments["resources"]) if arguments.get("resources") else None
    earlier = arguments.get("earlier")
    options = options_of(arguments, stored.options if stored else None)
    if earlier:
        # A new plan is shaped like the one that it replaces, but has a present of its own.
        options = options_of(
            arguments, replace(read_plan(Path(earlier)).options, now=None, minimize=(), rules=None)
        )
    elif stored and options.now:
        earlier = stored
    with reading_limit(arguments.get("time_limit", 10.0) * 0.9):
        problem = read_inputs([Path(model) for model in arguments["models"]], resources, options, earlier)
        unfolded(problem)
    if arguments.get("strict"):
        refuse_assumptions(problem)
    return problem
