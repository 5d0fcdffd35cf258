"""Runs jobs on Dask distributed. Each gets a supervised process, so no model harms a Dask worker."""

import logging
import pickle
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from time import monotonic, sleep
from typing import Any

from bpmsched.batch.jobs import Job, Outcome, Runner, mishap
from bpmsched.model.messages import InputError
from bpmsched.version import __version__

_SECONDS_TO_CONNECT = 10
_SECONDS_WITHOUT_WORKERS = 60
_LOOK_SECONDS = 2
_JOBS_PER_THREAD = 2


@contextmanager
def cluster_runner(address: str, most_jobs: int | None) -> Iterator[Runner]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--cluster needs Dask. Install bpmsched with its extra: pip install '.[cluster]'."
        ) from None
    # Dask, Tornado and asyncio log tracebacks for what we say in a sentence, even as the process ends.
    logging.disable(logging.CRITICAL)
    with warnings.catch_warnings(action="ignore"):
        try:
            client = Client(address, timeout=_SECONDS_TO_CONNECT)
        except Exception as error:  # Each transport has errors of its own.
            raise InputError(
                f"--cluster: no Dask scheduler can be reached at {address} ({error}). "
                "Start one, or check the address."
            ) from None
        try:
            yield _Cluster(client, address, most_jobs).run
        finally:
            with suppress(Exception):
                client.close(timeout=2)


def _task() -> Callable[[str, bytes | None], bytes | str | None]:
    """A nested function travels as code, so it also runs where bpmsched is another version, or missing."""

    def plan_model(version: str, job: bytes | None) -> bytes | str | None:
        try:
            theirs = __import__("bpmsched")
        except ImportError:
            return "no bpmsched"
        if theirs.__version__ != version:
            return f"bpmsched {theirs.__version__}"
        from bpmsched.batch.supervision import SHARED

        return job and pickle.dumps(SHARED.run(pickle.loads(job)))

    return plan_model


class _Cluster:
    def __init__(self, client: Any, address: str, most_jobs: int | None) -> None:
        self._client, self._address, self._most_jobs = client, address, most_jobs
        self._task = _task()
        self._room, self._looked, self._last_worker_seen = 0, -float("inf"), monotonic()

    def run(self, jobs: Iterator[Job]) -> Iterator[tuple[Job, Outcome]]:
        from distributed import wait

        flying: dict[Any, Job] = {}
        with self._connection():
            while not self._look():
                sleep(0.2)
            for worker, answer in self._client.run(self._task, __version__, None, on_error="ignore").items():
                _refuse_other_version(answer, f"the worker {worker}")
        while True:
            with self._connection():
                room = max(0, max(1, self._look()) - len(flying))
            for job in islice(jobs, room):
                with self._connection():
                    flying[self._client.submit(self._task, __version__, pickle.dumps(job), pure=False)] = job
            if not flying:
                return
            with self._connection(), suppress(TimeoutError):
                wait(list(flying), _LOOK_SECONDS, "FIRST_COMPLETED")
            for future in [future for future in flying if future.done()]:
                if outcome := self._outcome(future, flying[future]):
                    future.release()
                    yield flying.pop(future), outcome

    def _look(self) -> int:
        """How many jobs may be in flight, as workers come and go."""
        if not self._room or monotonic() - self._looked > _LOOK_SECONDS:
            if self._client.status != "running":
                raise OSError("the connection is closed")
            threads = sum(self._client.nthreads().values())
            self._room = (self._most_jobs or _JOBS_PER_THREAD * threads) if threads else 0
            self._looked = monotonic()
            if threads:
                self._last_worker_seen = monotonic()
            elif monotonic() - self._last_worker_seen > _SECONDS_WITHOUT_WORKERS:
                raise InputError(
                    f"--cluster: {self._address} has had no worker for {_SECONDS_WITHOUT_WORKERS} s. "
                    f"Start one with: dask worker {self._address}"
                )
        return self._room

    def _outcome(self, future: Any, job: Job) -> Outcome | None:
        """None if the result was lost with its worker, and is being made again."""
        with self._connection():
            if future.status == "error":
                return mishap(job, f"The cluster could not run it: {future.exception()}"[:300])
            try:
                answer = future.result(_LOOK_SECONDS * 15)
            except TimeoutError:
                return None
        _refuse_other_version(answer, "a worker that joined later")
        outcome: Outcome = pickle.loads(answer)
        return outcome

    @contextmanager
    def _connection(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (Exception, CancelledError) as error:  # Dask reports a lost scheduler in many ways.
            raise InputError(
                f"--cluster: the scheduler at {self._address} was lost "
                f"({str(error).partition(chr(10))[0][:120]}). "
                "What is done is kept. Run the same command when it is back."
            ) from None


def _refuse_other_version(answer: object, worker: str) -> None:
    if isinstance(answer, str):
        raise InputError(
            f"--cluster: {worker} has {answer}, but this is version {__version__}. "
            "Install the same version there."
        )
