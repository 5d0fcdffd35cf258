"""Reads the resource file."""
