"""Finds the best plan: first plans in Python, then clingo."""
