"""A worker process: gets its task and the others' findings, and sends its own.

Grounding cannot be interrupted, but a process can be ended.
"""

import os

from bpmsched.children import Parent
from bpmsched.solver.portfolio import findings


def main() -> None:
    parent = Parent()
    standing, role = parent.inbox.get()
    for finding in findings(standing, role, lambda: not parent.inbox.empty()):
        if finding is not None and standing.take(finding):
            parent.send(finding)
        while not parent.inbox.empty():
            standing.take(parent.inbox.get())
        if standing.settled:
            break
    os._exit(0)


if __name__ == "__main__":
    main()
