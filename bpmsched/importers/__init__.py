"""Reads the files of users into drafts."""
