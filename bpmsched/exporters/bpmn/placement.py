"""Finds room for a note near its shape."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from bpmsched.importers.bpmn.shapes import Box, box_of, coordinate, reference
from bpmsched.importers.xml import Element, child, children

_CELL = 300
_MOST_CELLS = 60
_MARGIN = 6
_DISTANCES = (14, 40, 70, 110, 160, 220, 300, 400)


class Canvas:
    """What one diagram already shows. `frames` are the ids of pools, lanes and groups."""

    def __init__(self, plane: Element, frames: set[str], pools: set[str]) -> None:
        self._cells: dict[tuple[int, int], list[tuple[Box, float]]] = defaultdict(list)
        self._frames: list[Box] = []
        for item in children(plane):
            box = box_of(item)
            if box and (reference(item, "bpmnElement") in frames or item.get("isExpanded") == "true"):
                self._frames += [box] if reference(item, "bpmnElement") in pools else []
                self._block(box._replace(width=30), 5)
                for edge in (
                    box._replace(height=1),
                    box._replace(y=box.bottom, height=1),
                    box._replace(x=box.right, width=1),
                ):
                    self._block(edge, 2)
            elif box:
                self._block(box, 1000)
            if label := box_of(child(item, "BPMNLabel")):
                self._block(label, 8)
            points = [
                (coordinate(point, "x"), coordinate(point, "y")) for point in children(item, "waypoint")
            ]
            for (x1, y1), (x2, y2) in pairwise(points):
                self._block(Box(min(x1, x2), min(y1, y2), abs(x2 - x1) + 1, abs(y2 - y1) + 1), 2)

    def _cells_of(self, box: Box) -> Iterator[tuple[int, int]]:
        columns = range(int(box.x // _CELL), int(box.right // _CELL) + 1)[:_MOST_CELLS]
        rows = range(int(box.y // _CELL), int(box.bottom // _CELL) + 1)[:_MOST_CELLS]
        return ((column, row) for column in columns for row in rows)

    def _block(self, box: Box, harm: float) -> None:
        for cell in self._cells_of(box):
            self._cells[cell].append((box, harm))

    def place(self, shape: Box, width: float, height: float) -> Box:
        """The spot that weighs distance best against what it covers."""
        best, least = shape, float("inf")
        for distance in _DISTANCES:
            if least <= distance / 30:
                break
            xs = (
                shape.centre[0] - width / 2,
                shape.centre[0] + 10,
                shape.centre[0] - width - 10,
                shape.right + distance,
                shape.x - width - distance,
            )
            for x, y in ((x, y) for x in xs for y in (shape.y - height - distance, shape.bottom + distance)):
                padded = Box(x - _MARGIN, y - _MARGIN, width + 2 * _MARGIN, height + 2 * _MARGIN)
                covered = {
                    item
                    for cell in self._cells_of(padded)
                    for item in self._cells.get(cell, ())
                    if item[0].overlaps(padded)
                }
                harm = distance / 30 + sum(harm for _, harm in covered)
                # A modeller draws another pool over the note.
                harm += sum(50 for pool in self._frames if pool.overlaps(padded) and not pool.overlaps(shape))
                if harm < least:
                    best, least = Box(x, y, width, height), harm
                if harm == distance / 30:
                    break
        self._block(best, 1000)
        return best
