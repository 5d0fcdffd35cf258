"""Reads a file of the paper's facts."""

from bpmsched.importers.facts.predicates import read_facts

__all__ = ["read_facts"]
