"""Checks a plan against every rule, in plain Python. It shares no logic with the solver."""

from bpmsched.checker.checking import check_plan

__all__ = ["check_plan"]
