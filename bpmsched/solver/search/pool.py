"""Starts the worker processes, passes their findings round, and ends them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from queue import Empty, SimpleQueue
from time import monotonic

from bpmsched.children import Child
from bpmsched.model.messages import InternalError
from bpmsched.solver.compile.lowering import Lowered
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.search.incumbent import Finding, Incumbent, Refuted
from bpmsched.solver.search.local import LocalSearch
from bpmsched.solver.settings import Time

# Sending a plan takes a twentieth of this, for each task.
_SECONDS_BETWEEN_PLANS = 4e-6


@dataclass(frozen=True)
class Assignment:
    """What a worker is given."""

    incumbent: Incumbent
    instance: Instance | None
    """None if clingo could do nothing with so large a one."""
    lowered: Lowered | None
    """None if it depends on the user's own rules, or the encoding is to do it all."""
    number: int
    seed: int
    seconds: float
    deadline: float | None
    """None for the only searcher, which must not look at the clock."""
    proves: bool
    time: Time | None
    shortcuts: bool

    def prepare(self, search: LocalSearch) -> None:
        if self.lowered:
            # The first process has tried them.
            search.dispatching.first_rules.clear()
        if self.deadline is not None:
            search.cooling.end_at(self.deadline)


class Outbox:
    """Sends what is new in an incumbent, but large plans only now and then."""

    def __init__(self, incumbent: Incumbent, send: Callable[[Finding], None]) -> None:
        self._incumbent, self._send = incumbent, send
        self._told = replace(incumbent, bounds=dict(incumbent.bounds))
        self._next_plan_at = 0.0

    def take(self, finding: Finding) -> None:
        """What comes from the other side need not go back."""
        self._incumbent.take(finding)
        self._told.take(finding)

    def send_news(self) -> None:
        best = self._incumbent.best
        if best and (self._incumbent.settled or monotonic() >= self._next_plan_at) and self._told.take(best):
            self._send(best)
            self._next_plan_at = monotonic() + _SECONDS_BETWEEN_PLANS * len(best.snapshot.starts)
        bounds = self._incumbent.bounds
        for finding in (*map(Refuted, bounds, bounds.values()), self._incumbent.checkpoint):
            if finding and self._told.take(finding):
                self._send(finding)


class WorkerPool:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._inbox: SimpleQueue[tuple[Child, Finding | None]] = SimpleQueue()
        self._workers: dict[Child, tuple[Assignment, Outbox]] = {}
        self.mishaps: list[str] = []
        """A sentence for each worker that has died."""

    @property
    def is_empty(self) -> bool:
        return not self._workers

    def start(self, assignment: Assignment) -> None:
        worker = Child("bpmsched.solver.search.worker", self._inbox)
        worker.send(assignment)
        self._workers[worker] = assignment, Outbox(self._incumbent, worker.send)

    def exchange(self, seconds: float) -> None:
        """Takes in all findings, waiting up to that long for the first, and passes the news on."""
        while True:
            try:
                sender, finding = (
                    self._inbox.get(timeout=seconds) if seconds > 0 else self._inbox.get_nowait()
                )
            except Empty:
                break
            seconds = 0
            if finding is None:
                self._bury(sender)
            else:
                self._workers[sender][1].take(finding)
        for _, outbox in self._workers.values():
            outbox.send_news()

    def _bury(self, worker: Child) -> None:
        assignment, _ = self._workers.pop(worker)
        worker.end()
        if self._incumbent.settled:
            return
        is_out_of_memory = any(sign in worker.errors for sign in ("MemoryError", "bad_alloc"))
        if "Traceback" in worker.errors and not is_out_of_memory:
            raise InternalError(f"a solver process failed:\n{worker.errors}")
        cause = (
            "ran out of memory" if is_out_of_memory else f"was ended with code {worker.process.returncode}"
        )
        self.mishaps.append(
            f"A solver process {cause}, and the search went on without its attempts at a proof. "
            "If memory is short, plan fewer cases or use fewer --threads."
        )
        # It is the grounding for a proof that fills the memory, so its successor leaves that out.
        if len(self.mishaps) <= 3 and assignment.shortcuts:
            self.start(replace(assignment, proves=False))

    def dismiss(self) -> None:
        for worker in self._workers:
            worker.end()
