"""Lowers the tasks of an instance to the flat arrays of the core."""
