"""Printing. Text from a model is never read as markup or as a control sequence."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from bpmsched.model.plan import Progress

if TYPE_CHECKING:
    from rich.console import Console


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def show(text: str) -> None:
    print(_printable(text), flush=True)


def print_bytes(data: bytes) -> None:
    """For output that is UTF-8 whatever the locale."""
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def console() -> "Console":
    from rich.console import Console

    # rich alone would keep bold and dim under NO_COLOR.
    return Console(stderr=True, color_system=None if os.environ.get("NO_COLOR") else "auto")


def complain(text: str, style: str = "red") -> None:
    if sys.stderr.isatty():
        console().out(_printable(text), style=style, highlight=False)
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
    with console().status("searching") as status:
        yield lambda now: status.update(
            f"{now.objective}: best {'none yet' if now.best is None else now.best}, bound "
            f"{now.bound}, {now.seconds:.1f} s"
        )
