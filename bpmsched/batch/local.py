"""Runs jobs on this machine."""

from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice

from bpmsched.batch.jobs import Job, Outcome, Runner
from bpmsched.batch.supervision import Workers

# Workers go on with these while the outcomes of others are written.
_JOBS_PER_WORKER = 3


@contextmanager
def local_runner(count: int) -> Iterator[Runner]:
    workers, threads = Workers(), ThreadPoolExecutor(count)

    def run(jobs: Iterator[Job]) -> Iterator[tuple[Job, Outcome]]:
        flying: dict[Future[Outcome], Job] = {}
        while True:
            for job in islice(jobs, _JOBS_PER_WORKER * count - len(flying)):
                flying[threads.submit(workers.run, job)] = job
            if not flying:
                return
            for future in wait(flying, return_when=FIRST_COMPLETED).done:
                yield flying.pop(future), future.result()

    try:
        yield run
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        workers.close()
