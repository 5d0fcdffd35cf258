"""Turns process models into the best plan for who does what, and when.

The names in `__all__` are the public API. Every sub-package is internal, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from bpmsched.version import __version__

if TYPE_CHECKING:
    from bpmsched.api import check, export, load, solve
    from bpmsched.model.messages import BpmschedError, InputError, InternalError
    from bpmsched.model.plan import Entry, Plan, Progress
    from bpmsched.model.problem import Problem

__all__ = [
    "BpmschedError",
    "Entry",
    "InputError",
    "InternalError",
    "Plan",
    "Problem",
    "Progress",
    "__version__",
    "check",
    "export",
    "load",
    "solve",
]


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `--help` and the solver's workers start quickly.
    if name in __all__:
        for module in ("model.messages", "model.problem", "model.plan", "api"):
            if (found := getattr(import_module(f"bpmsched.{module}"), name, None)) is not None:
                return found
    raise AttributeError(f"module 'bpmsched' has no attribute {name!r}")
