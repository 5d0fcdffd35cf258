"""The limits on a problem. They lie well above real use, and keep clingo's 32-bit sums from wrapping."""

MOST_FILE_BYTES = 100_000_000
MOST_CASES = 100_000
MOST_UNITS = 100_000
MOST_STEPS = 500_000
MOST_TIME = 1_000_000_000
