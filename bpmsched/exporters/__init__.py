"""Writes a plan in the format that a file's suffix names. Each format is a module with `render`."""
