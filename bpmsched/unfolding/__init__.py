"""Turns each process into the finite, acyclic nets of its cases."""

from bpmsched.unfolding.cases import unfolded
from bpmsched.unfolding.defaults import MOST_WORK

__all__ = ["MOST_WORK", "unfolded"]
