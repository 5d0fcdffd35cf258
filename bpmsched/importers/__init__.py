"""Reads the files of users into a `Problem`."""
