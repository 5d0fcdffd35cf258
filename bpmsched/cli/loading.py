"""Reads the problem that a command's arguments describe."""

import re
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from bpmsched.api import refuse_assumptions, unfolded
from bpmsched.importers.reading import read_problem
from bpmsched.model.limits import reading_limit
from bpmsched.model.problem import Options, Problem

Arguments = Mapping[str, Any]


def options_of(arguments: Arguments, recorded: Options | None = None) -> Options:
    """What is given on the command line replaces what a plan has recorded."""
    given = {field.name: value for field in fields(Options) if (value := arguments.get(field.name))}
    if "minimize" in given:
        given["minimize"] = tuple(re.findall(r"[^\s,]+", given["minimize"]))
    given.update({name: tuple(given[name]) for name in ("take", "goal") if name in given})
    return replace(recorded or Options(), **given)


def problem_of(arguments: Arguments, recorded: Options | None = None) -> Problem:
    resources = Path(arguments["resources"]) if arguments.get("resources") else None
    with reading_limit(arguments.get("time_limit", 10.0) * 0.9):
        problem = read_problem(
            [Path(model) for model in arguments["models"]], resources, options_of(arguments, recorded)
        )
        unfolded(problem)
    if arguments.get("strict"):
        refuse_assumptions(problem)
    return problem
