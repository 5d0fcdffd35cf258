"""Plays the cases many times, with drawn durations, branches and arrivals, and without knowing the future."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bpmsched.simulation.simulating import simulated

__all__ = ["simulated"]


def __getattr__(name: str) -> object:
    # Loaded on first use, since it brings numpy, which `solve` does not need for its baseline.
    if name != "simulated":
        raise AttributeError(f"module 'bpmsched.simulation' has no attribute {name!r}")
    from bpmsched.simulation.simulating import simulated

    return simulated
