"""Turns each process into the finite, acyclic nets of its cases."""

from bpmsched.unfolding.cases import unfolded

__all__ = ["unfolded"]
