"""Reads place/transition nets in PNML."""

from bpmsched.importers.pnml.nets import read_pnml

__all__ = ["read_pnml"]
