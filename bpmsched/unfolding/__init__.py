"""Turns each process into the finite, acyclic nets of its cases."""

from bpmsched.unfolding.cases import unfold

__all__ = ["unfold"]
