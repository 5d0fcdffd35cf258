"""Ends reading at the time limit. The search keeps to it by itself, but the readers do not."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager

from bpmsched.model.limits import MOST_SECONDS

# A short limit must still leave the time to say what is wrong with a file.
_LEAST_SECONDS = 3


class OutOfTime(BaseException):
    """No `Exception`, so that no reader takes it for a fault in its file."""


@contextmanager
def deadline(seconds: float) -> Iterator[None]:
    def stop(*_: object) -> None:
        raise OutOfTime

    if not hasattr(signal, "setitimer"):
        yield
        return
    signal.signal(signal.SIGALRM, stop)
    signal.setitimer(signal.ITIMER_REAL, min(max(seconds, _LEAST_SECONDS), MOST_SECONDS))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
