"""Imports pm4py without its banner."""

import io
import sys
import warnings
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from typing import Any


def pm4py(module: str) -> Any:
    """One of its modules, such as `objects.log.obj`."""
    if (name := f"pm4py.{module}") in sys.modules:
        return sys.modules[name]
    with (
        redirect_stdout(io.StringIO()),
        redirect_stderr(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
    ):
        return import_module(name)
