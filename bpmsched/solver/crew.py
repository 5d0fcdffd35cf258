"""Starts the worker processes, passes their findings round, and ends them."""

from collections.abc import Sequence
from queue import Empty, SimpleQueue

from bpmsched.children import Child
from bpmsched.model.messages import InternalError
from bpmsched.solver.portfolio import Role
from bpmsched.solver.standing import Finding, Standing


class Crew:
    def __init__(self, standing: Standing, roles: Sequence[Role]) -> None:
        self._inbox: SimpleQueue[tuple[Child, Finding | None]] = SimpleQueue()
        self._workers = [Child("bpmsched.solver.worker", self._inbox) for _ in roles]
        for worker, role in zip(self._workers, roles, strict=True):
            worker.send((standing, role))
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
            # Running out of memory is no fault: the best plan so far still stands.
            if "Traceback" in sender.errors and not any(
                sign in sender.errors for sign in ("MemoryError", "bad_alloc")
            ):
                raise InternalError(f"a solver process failed:\n{sender.errors}")
        elif self._standing.take(finding):
            for worker in self._workers:
                if worker is not sender:
                    worker.send(finding)

    def dismiss(self) -> None:
        for worker in self._workers:
            worker.end()
