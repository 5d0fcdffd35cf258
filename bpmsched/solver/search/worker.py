"""A worker process: gets its assignment and the others' findings, and sends its own.

Grounding cannot be interrupted, but a process can be ended.
"""

import gc
import os

from bpmsched.children import Parent
from bpmsched.solver.search.pool import Assignment, Outbox
from bpmsched.solver.search.turns import Turns


def main() -> None:
    parent = Parent()
    gc.disable()
    assignment: Assignment = parent.inbox.get()
    gc.freeze()
    gc.enable()
    incumbent = assignment.incumbent
    outbox = Outbox(incumbent, parent.send)
    for _ in Turns(assignment, lambda: not parent.inbox.empty()):
        outbox.send_news()
        while not parent.inbox.empty():
            outbox.take(parent.inbox.get())
        if incumbent.settled:
            break
    outbox.send_news()
    os._exit(0)


if __name__ == "__main__":
    main()
