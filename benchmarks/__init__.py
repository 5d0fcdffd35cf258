"""Measurements of speed and plan quality. docs/performance.md has the commands and the figures."""
