"""Joins what the files say into one `Problem`: resolves references, converts times, assumes the rest."""
