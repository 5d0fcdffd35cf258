"""Runs jobs in worker processes, and replaces a worker that crashes, hangs or takes too much memory."""

import signal
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from time import monotonic

import psutil

from bpmsched.batch.jobs import Job, Outcome, mishap
from bpmsched.children import Child

_WATCH_SECONDS = 0.05


class _Worker:
    def __init__(self) -> None:
        self.inbox: SimpleQueue[tuple[Child, Outcome | None]] = SimpleQueue()
        self.child = Child("bpmsched.batch.worker", self.inbox)

    def largest_over(self, megabytes: float) -> psutil.Process | None:
        """Its largest process, if it and its solvers together take more than this."""
        sizes = {}
        with suppress(psutil.Error):
            own = psutil.Process(self.child.process.pid)
            for process in (own, *own.children(recursive=True)):
                sizes[process] = process.memory_info().rss
        return max(sizes, key=sizes.__getitem__) if sum(sizes.values()) > megabytes * 2**20 else None


class Workers:
    """Starts as many as run at once. Any thread may call `run`."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._all: set[_Worker] = set()
        self._closed = False

    def run(self, job: Job) -> Outcome:
        try:
            worker = self._take()
        except OSError as error:
            return mishap(job, f"No worker could be started: {error.strerror}. Run fewer --jobs.")
        started, means, capped = monotonic(), job.means, False
        too_large = f"the memory cap of {means.megabytes} MB. Raise --memory-limit, or plan fewer cases."
        worker.child.send(job)
        while not self._closed and monotonic() - started < means.seconds:
            try:
                outcome = worker.inbox.get(timeout=_WATCH_SECONDS)[1]
            except Empty:
                if (largest := worker.largest_over(means.megabytes)) is None:
                    continue
                if largest.pid == worker.child.process.pid:
                    return self._give_up(worker, job, f"Its worker passed {too_large}", started)
                # The best plan so far outlives a solver process.
                with suppress(psutil.Error):
                    largest.kill()
                capped = True
                continue
            if outcome is None:
                return self._give_up(worker, job, _crash(worker.child), started)
            if not capped:
                self._idle.append(worker)
                return outcome
            self._end(worker)
            row = replace(
                outcome.row, message=f"{outcome.row.message} A search was ended at {too_large}".strip()
            )
            return replace(outcome, row=row, mishap=not row.planned)
        message = f"Its worker hung, and was ended after {means.seconds:.0f} s. Try it alone with solve."
        return self._give_up(worker, job, message, started)

    def close(self) -> None:
        self._closed = True
        for worker in list(self._all):
            self._end(worker)

    def _take(self) -> _Worker:
        with suppress(IndexError):
            while (worker := self._idle.pop()).child.process.poll() is not None:
                self._end(worker)
            return worker
        self._all.add(worker := _Worker())
        return worker

    def _give_up(self, worker: _Worker, job: Job, message: str, started: float) -> Outcome:
        self._end(worker)
        return mishap(job, message, round(monotonic() - started, 3))

    def _end(self, worker: _Worker) -> None:
        self._all.discard(worker)
        worker.child.end()


def _crash(child: Child) -> str:
    code = child.process.returncode
    cause = (
        signal.strsignal(-code)
        if code < 0
        else child.errors.strip().rpartition("\n")[2] or f"exit code {code}"
    )
    return f"Its worker crashed ({cause}). The next run tries it again."


SHARED = Workers()
"""Those of this process, when it is a worker of a cluster. They end with it."""
