"""The answers to `simulate`, `staff` and `compare`, as tables, JSON and pages."""
