"""Turns process models into the best plan for who does what, and when."""
