"""Searches that improve a plan without proving anything. Each does a fixed amount of work per step."""
