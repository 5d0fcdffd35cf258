"""Printing. Text from a model is never read as markup or as a control sequence."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from bpmsched.model.plan import Progress


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def show(text: str) -> None:
    print(_printable(text), flush=True)


def print_bytes(data: bytes) -> None:
    """For output that is UTF-8 whatever the locale."""
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def complain(text: str, style: str = "red") -> None:
    if sys.stderr.isatty():
        from rich.console import Console

        Console(stderr=True).out(_printable(text), style=style, highlight=False)
    else:
        print(_printable(text), file=sys.stderr, flush=True)


def say_assumptions(assumptions: Iterable[str]) -> None:
    for sentence in assumptions:
        complain(f"warning: {sentence}", "yellow")


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None] | None]:
    """One line that keeps changing, on a terminal only."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console

    with Console(stderr=True).status("searching") as status:
        yield lambda now: status.update(
            f"{now.objective}: best {'none yet' if now.best is None else now.best}, bound "
            f"{now.bound}, {now.seconds:.1f} s"
        )
