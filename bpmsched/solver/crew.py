"""Starts the worker processes, passes their findings round, and ends them."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, cast

from bpmsched.model.messages import InternalError
from bpmsched.solver.portfolio import Role
from bpmsched.solver.standing import Finding, Standing


class Crew:
    """Plain subprocesses, unlike `multiprocessing`, need no `__main__` guard in the caller's script."""

    def __init__(self, standing: Standing, roles: Sequence[Role]) -> None:
        self._inbox: SimpleQueue[tuple[_Worker, Finding | None]] = SimpleQueue()
        self._workers = [_Worker(pickle.dumps((standing, role)), self._inbox) for role in roles]
        self._standing = standing
        self.working = len(roles)

    def wait(self, seconds: float) -> None:
        """Takes the next finding into the standing, if one comes in time."""
        try:
            sender, finding = self._inbox.get(timeout=max(0.0, seconds))
        except Empty:
            return
        if finding is None:
            self.working -= 1
            sender.raise_any_fault()
        elif self._standing.take(finding):
            message = pickle.dumps(finding)
            for worker in self._workers:
                if worker is not sender:
                    worker.outbox.put(message)

    def dismiss(self) -> None:
        for worker in self._workers:
            worker.end()


class _Worker:
    def __init__(self, task: bytes, inbox: "SimpleQueue[tuple[_Worker, Finding | None]]") -> None:
        # The worker must find the same bpmsched, however the caller found it.
        path = [str(Path(__file__).parents[2]), *filter(None, sys.path)]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "bpmsched.solver.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(path), "PYTHONHASHSEED": "0"},
            start_new_session=True,
        )
        self.outbox: SimpleQueue[bytes | None] = SimpleQueue()
        self.outbox.put(task)
        self._errors = b""
        threading.Thread(target=self._send, daemon=True).start()
        threading.Thread(target=self._receive, args=(inbox,), daemon=True).start()

    def _send(self) -> None:
        with suppress(OSError), cast(IO[bytes], self._process.stdin) as pipe:
            while (message := self.outbox.get()) is not None:
                pipe.write(message)
                pipe.flush()

    def _receive(self, inbox: "SimpleQueue[tuple[_Worker, Finding | None]]") -> None:
        with cast(IO[bytes], self._process.stdout) as pipe, suppress(EOFError, pickle.UnpicklingError):
            while True:
                inbox.put((self, pickle.load(pipe)))
        with cast(IO[bytes], self._process.stderr) as pipe:
            self._errors = pipe.read()
        self._process.wait()
        inbox.put((self, None))

    def raise_any_fault(self) -> None:
        """Running out of memory is no fault: the best plan so far still stands."""
        errors = self._errors.decode(errors="replace")
        if "Traceback" in errors and not any(sign in errors for sign in ("MemoryError", "bad_alloc")):
            raise InternalError(f"a solver process failed:\n{errors}")

    def end(self) -> None:
        self._process.kill()
        self.outbox.put(None)
