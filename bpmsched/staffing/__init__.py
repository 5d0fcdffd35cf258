"""Finds the smallest staff that gets enough cases done on time."""

from bpmsched.staffing.answering import least_staff
from bpmsched.staffing.target import target_of

__all__ = ["least_staff", "target_of"]
