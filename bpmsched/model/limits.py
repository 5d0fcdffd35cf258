"""The limits on a problem. They lie well above real use, and keep clingo's 32-bit sums from wrapping."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

MOST_FILE_BYTES = 100_000_000
MOST_LOG_BYTES = 400_000_000
MOST_ELEMENTS = 1_000_000
MOST_CELLS = 2_000_000
MOST_CASES = 100_000
MOST_UNITS = 100_000
MOST_STEPS = 500_000
MOST_COPIES = 50_000
"""Of the steps that copies and calls make in one case, and of its repeats."""
MOST_RUNS = 100_000
MOST_RUN_FIGURES = 20_000_000
"""A simulation keeps some figures of each run for each set and each rule."""
MOST_TIME = 1_000_000_000

MOST_SECONDS = 1_000_000
"""A longer time limit counts as this, since timers take no larger numbers."""

READING_SECONDS: ContextVar[float] = ContextVar("reading_seconds", default=10.0)
"""How long clingo may take over a model before the search begins."""


@contextmanager
def reading_limit(seconds: float) -> Iterator[None]:
    token = READING_SECONDS.set(min(max(1.0, seconds), MOST_SECONDS))
    try:
        yield
    finally:
        READING_SECONDS.reset(token)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
