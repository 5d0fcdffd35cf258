"""What a timer waits for, from its definition or from its label."""

from bpmsched.importers.timers.definitions import defined_time
from bpmsched.importers.timers.labels import labelled_time

__all__ = ["defined_time", "labelled_time"]
