"""Plays the cases many times, with drawn durations, branches and arrivals, and without knowing the future."""

from bpmsched.simulation.simulating import simulated

__all__ = ["simulated"]
