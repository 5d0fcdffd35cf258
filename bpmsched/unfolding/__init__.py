"""Turns each process into the finite, acyclic nets of its cases."""

from bpmsched.unfolding.cases import unfolded
from bpmsched.unfolding.defaults import MOST_WORK
from bpmsched.unfolding.sampling import Deal, deals_of

__all__ = ["MOST_WORK", "Deal", "deals_of", "unfolded"]
