"""Loads all the files of one call as a problem, with its earlier plan and its progress."""
