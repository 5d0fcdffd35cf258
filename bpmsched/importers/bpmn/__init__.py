"""Reads BPMN 2.0: first into a graph of nodes and flows, then into a net."""

from bpmsched.importers.bpmn.models import read_bpmn

__all__ = ["read_bpmn"]
