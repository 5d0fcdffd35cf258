"""The event loop of a simulation. It is compiled with the search, whose calendars and families it uses."""
