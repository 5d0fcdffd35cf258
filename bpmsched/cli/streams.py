"""Makes standard output and error safe to close, so that files and exit code do not depend on a reader."""

import io
import os
import sys
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class _Pipe(io.FileIO):
    def write(self, data: "ReadableBuffer") -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            # The reader has seen enough, as `head` does.
            return memoryview(data).nbytes


def prepare_streams() -> None:
    sys.stdout, sys.stderr = (
        _prepared(sys.stdout, sys.__stdout__, 1),
        _prepared(sys.stderr, sys.__stderr__, 2),
    )


def _prepared(stream: TextIO | None, original: TextIO | None, descriptor: int) -> TextIO:
    if stream is None:
        # Else the next file that is opened would get this descriptor, and what child processes print.
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
        os.set_inheritable(descriptor, True)
    elif stream is not original or stream.isatty():
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
        return stream
    return io.TextIOWrapper(
        io.BufferedWriter(_Pipe(descriptor, "w", closefd=False)),
        encoding=stream.encoding if stream else "utf-8",
        errors="backslashreplace",
        line_buffering=True,
    )
