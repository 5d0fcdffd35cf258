"""Spreads the runs over the cores. On any number, the same pieces are added up in the same order."""

from collections.abc import Callable
from queue import SimpleQueue
from time import monotonic

from bpmsched.children import Child
from bpmsched.model.messages import InternalError
from bpmsched.simulation.tally import Job, Player, Tally

_PIECES = 64
# So that the progress moves, and a worker is started early.
_MOST_CASES_IN_A_PIECE = 50_000
_SECONDS_TO_START_A_WORKER = 0.5


def tally_of(job: Job, runs: int, threads: int, progress: Callable[[int], None]) -> Tally:
    """`progress` is told how many runs are done."""
    cases = len(job.lowered.tables["release"])
    size = min(-(-runs // _PIECES), _MOST_CASES_IN_A_PIECE // max(1, cases) + 1)
    pieces = [range(first, min(runs, first + size)) for first in range(0, runs, size)]
    player, workers = Player(job), _Workers(job)
    waiting, total = pieces[::-1], Tally()
    done: dict[int, Tally] = {}
    added = 0
    progress(added)
    try:
        while added < runs:
            if waiting:
                started, piece = monotonic(), waiting.pop()
                done[piece.start] = player.play(piece)
                if (monotonic() - started) * len(waiting) > 2 * _SECONDS_TO_START_A_WORKER:
                    workers.grow_to(min(threads - 1, len(waiting)))
            done.update(workers.exchange(waiting, blocks=not waiting and added not in done))
            while added in done:
                total.add(done.pop(added))
                added = min(runs, added + size)
                progress(added)
    finally:
        workers.dismiss()
    return total


class _Workers:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._inbox: SimpleQueue[tuple[Child, tuple[int, Tally] | str | None]] = SimpleQueue()
        self._pieces: dict[Child, list[range]] = {}

    def grow_to(self, count: int) -> None:
        while len(self._pieces) < count:
            worker = Child("bpmsched.simulation.worker", self._inbox)
            worker.send(self._job)
            self._pieces[worker] = []

    def exchange(self, waiting: list[range], blocks: bool) -> dict[int, Tally]:
        """Takes in what is done, and hands out pieces. A worker has one in reserve, so it never waits."""
        done = {}
        while blocks or not self._inbox.empty():
            worker, message = self._inbox.get()
            blocks = False
            if message is None:
                if "Traceback" in worker.errors:
                    raise InternalError(f"a simulation process failed:\n{worker.errors}")
                waiting += self._pieces[worker]
                self._pieces[worker] = []
                continue
            if not isinstance(message, str):
                done[message[0]] = message[1]
                self._pieces[worker].pop(0)
            while waiting and len(self._pieces[worker]) < 2:
                self._pieces[worker].append(waiting.pop())
                worker.send(self._pieces[worker][-1])
        return done

    def dismiss(self) -> None:
        for worker in self._pieces:
            worker.end()
