"""The paper's facts, in both directions. `reading.py` reads what `writing.py` writes."""
