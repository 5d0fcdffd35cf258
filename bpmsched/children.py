"""Python processes that exchange pickled messages with their parent, and end with it.

Unlike `multiprocessing`, they need no `__main__` guard in the caller's script.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any, cast


class Child:
    """Runs a module. Each of its messages goes to `inbox` with the child, and None when it has ended."""

    def __init__(self, module: str, inbox: "SimpleQueue[tuple[Child, Any]]") -> None:
        # The child must find the same bpmsched, however the caller found it.
        path = [str(Path(__file__).parents[1]), *filter(None, sys.path)]
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(path), "PYTHONHASHSEED": "0"},
            start_new_session=True,
        )
        self._outbox: SimpleQueue[bytes | None] = SimpleQueue()
        self._errors: deque[bytes] = deque(maxlen=100)
        self._watcher = _in_background(self._collect_errors)
        _in_background(self._write)
        _in_background(lambda: self._read(inbox))

    @property
    def errors(self) -> str:
        """The last lines of its standard error."""
        return b"".join(self._errors).decode(errors="replace")

    def send(self, message: object) -> None:
        self._outbox.put(pickle.dumps(message))

    def end(self) -> None:
        self.process.kill()
        self._outbox.put(None)

    def _write(self) -> None:
        with suppress(OSError), cast(IO[bytes], self.process.stdin) as pipe:
            while (message := self._outbox.get()) is not None:
                pipe.write(message)
                pipe.flush()

    def _collect_errors(self) -> None:
        with cast(IO[bytes], self.process.stderr) as pipe:
            for line in pipe:
                self._errors.append(line)

    def _read(self, inbox: "SimpleQueue[tuple[Child, Any]]") -> None:
        with cast(IO[bytes], self.process.stdout) as pipe, suppress(EOFError, pickle.UnpicklingError):
            while True:
                inbox.put((self, pickle.load(pipe)))
        self.process.wait()
        self._watcher.join(timeout=1)
        inbox.put((self, None))


class Parent:
    """The other end, inside a child."""

    def __init__(self) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        self.inbox: SimpleQueue[Any] = SimpleQueue()
        self._pipe = os.fdopen(os.dup(1), "wb")
        # What a library prints must not get between the messages.
        os.dup2(2, 1)
        _in_background(self._listen)

    def send(self, message: object) -> None:
        pickle.dump(message, self._pipe)
        self._pipe.flush()

    def _listen(self) -> None:
        # Holding the lock of sys.stdin would abort the interpreter as it shuts down.
        pipe = os.fdopen(os.dup(0), "rb")
        try:
            while True:
                self.inbox.put(pickle.load(pipe))
        except EOFError:
            pass
        except Exception:
            traceback.print_exc()
        # The parent has gone, perhaps killed, and nobody else would end this process.
        os._exit(0)


def _in_background(work: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread
