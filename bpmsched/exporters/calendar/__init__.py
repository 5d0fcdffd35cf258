"""The plan as a calendar: `events` gives the events their identity, and `ics_file` writes them."""
