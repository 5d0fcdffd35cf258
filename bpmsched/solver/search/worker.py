"""A worker process: gets its assignment and the others' findings, and sends its own.

Grounding cannot be interrupted, but a process can be ended.
"""

import os
from collections.abc import Callable, Iterator

from bpmsched.children import Parent
from bpmsched.model.collecting import rare_collections
from bpmsched.solver.search.local import LocalSearch
from bpmsched.solver.search.pool import Assignment, Outbox


def main() -> None:
    parent = Parent()
    with rare_collections():
        assignment: Assignment = parent.inbox.get()
    outbox = Outbox(assignment.incumbent, parent.send)
    for _ in _steps(assignment, lambda: not parent.inbox.empty()):
        while not parent.inbox.empty():
            outbox.take(parent.inbox.get())
        outbox.send_news()
        if assignment.incumbent.settled:
            break
    os._exit(0)


def _steps(assignment: Assignment, has_news: Callable[[], bool]) -> Iterator[None]:
    if assignment.instance:
        from bpmsched.solver.search.turns import turns

        yield from turns(assignment, assignment.instance, has_news)
    elif assignment.lowered:
        search = LocalSearch(
            assignment.lowered, assignment.incumbent, assignment.seed, searcher=assignment.number
        )
        assignment.prepare(search)
        while True:
            search.step()
            yield


if __name__ == "__main__":
    main()
