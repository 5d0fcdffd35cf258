"""A worker process: reads its task and the others' findings from stdin, and writes its own to stdout.

Grounding cannot be interrupted, but a process can be ended.
"""

import os
import pickle
import signal
import sys
import threading
from queue import SimpleQueue

from bpmsched.solver.portfolio import findings
from bpmsched.solver.standing import Finding


def _listen(inbox: "SimpleQueue[Finding]") -> None:
    try:
        while True:
            inbox.put(pickle.load(sys.stdin.buffer))
    finally:
        # The parent has gone, perhaps killed, and nobody else would end this process.
        os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    standing, role = pickle.load(sys.stdin.buffer)
    inbox: SimpleQueue[Finding] = SimpleQueue()
    threading.Thread(target=_listen, args=(inbox,), daemon=True).start()
    for finding in findings(standing, role, lambda: not inbox.empty()):
        if finding is not None and standing.take(finding):
            pickle.dump(finding, sys.stdout.buffer)
            sys.stdout.buffer.flush()
        while not inbox.empty():
            standing.take(inbox.get())
        if standing.settled:
            break
    os._exit(0)


if __name__ == "__main__":
    main()
