"""A worker process: gets its assignment and the others' findings, and sends its own.

Grounding cannot be interrupted, but a process can be ended.
"""

import os

from bpmsched.children import Parent
from bpmsched.model.collecting import rare_collections
from bpmsched.solver.search.pool import Assignment, Outbox
from bpmsched.solver.search.turns import Turns


@rare_collections()
def main() -> None:
    parent = Parent()
    assignment: Assignment = parent.inbox.get()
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
