"""Explains why there is no plan, by a minimal set of the user's rules that cannot hold together."""

from bpmsched.conflicts.shrinking import explain

__all__ = ["explain"]
