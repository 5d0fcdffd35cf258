"""Finds the smallest staff that gets enough cases done on time."""

from bpmsched.staffing.answering import least_staff

__all__ = ["least_staff"]
