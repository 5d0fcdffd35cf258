"""Checks a plan against every rule, in plain Python. It shares no logic with the solver."""

from bpmsched.checker.checking import (
    cases_off_course,
    check_plan,
    firings_if_valid,
    list_faults,
    measured,
    overtaken_work,
    rests_taken,
)
from bpmsched.checker.timing import CaseSpan, case_values

__all__ = [
    "CaseSpan",
    "case_values",
    "cases_off_course",
    "check_plan",
    "firings_if_valid",
    "list_faults",
    "measured",
    "overtaken_work",
    "rests_taken",
]
