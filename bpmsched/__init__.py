"""Turns process models into the best plan for who does what, and when.

The names in `__all__` are the public API. Every sub-package is internal, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from bpmsched.version import __version__

if TYPE_CHECKING:
    from bpmsched.api import check, compare, export, load, simulate, solve, staff
    from bpmsched.builder import Builder
    from bpmsched.model.messages import BpmschedError, InputError, InternalError
    from bpmsched.model.plan import Entry, Progress
    from bpmsched.model.problem import Problem
    from bpmsched.results import Comparison, Plan, Simulation, Staffing

__all__ = [
    "BpmschedError",
    "Builder",
    "Comparison",
    "Entry",
    "InputError",
    "InternalError",
    "Plan",
    "Problem",
    "Progress",
    "Simulation",
    "Staffing",
    "__version__",
    "check",
    "compare",
    "export",
    "load",
    "simulate",
    "solve",
    "staff",
]


_HOMES = {
    "api": ("check", "compare", "export", "load", "simulate", "solve", "staff"),
    "builder": ("Builder",),
    "results": (
        "Comparison",
        "Plan",
        "Simulation",
        "Staffing",
    ),
    "model.messages": ("BpmschedError", "InputError", "InternalError"),
    "model.plan": ("Entry", "Progress"),
    "model.problem": ("Problem",),
}


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `--help` and the solver's workers start quickly.
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"bpmsched.{module}"), name)
    raise AttributeError(f"module 'bpmsched' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
