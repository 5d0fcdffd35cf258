"""The problem as numbered tasks and pools, and what follows from it without any search."""
