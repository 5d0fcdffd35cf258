"""The complete search: the problem as facts, the encodings, and clingo."""
