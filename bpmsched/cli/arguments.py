"""Turns the arguments of a command into the settings of the library."""

import re
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from bpmsched.exporters.formats import Wishes
from bpmsched.model.options import Options

Arguments = Mapping[str, Any]


def options_of(arguments: Arguments) -> Options:
    given = {field.name: value for field in fields(Options) if (value := arguments.get(field.name))}
    if "minimize" in given:
        given["minimize"] = tuple(re.findall(r"[^\s,]+", given["minimize"]))
    given.update({name: tuple(given[name]) for name in ("take", "goal") if name in given})
    return Options(**given)


def wishes_of(arguments: Arguments) -> Wishes:
    return Wishes(bool(arguments.get("semicolons")), arguments.get("calendar_of"), arguments.get("colour_by"))


def path_of(arguments: Arguments, name: str) -> Path | None:
    return Path(arguments[name]) if arguments.get(name) else None
