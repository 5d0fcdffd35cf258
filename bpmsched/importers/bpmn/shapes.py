"""Where things are drawn."""

from typing import NamedTuple

from bpmsched.importers.xml import Element, attribute, child
from bpmsched.model.values import parse_number


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height

    @property
    def centre(self) -> tuple[float, float]:
        return self.x + self.width / 2, self.y + self.height / 2

    def overlaps(self, other: "Box") -> bool:
        return (
            self.x < other.right and other.x < self.right and self.y < other.bottom and other.y < self.bottom
        )

    def holds(self, x: float, y: float) -> bool:
        return self.x <= x <= self.right and self.y <= y <= self.bottom


def coordinate(element: Element, name: str) -> float:
    return float(parse_number(attribute(element, name)[:18]) or 0)


def box_of(shape: Element | None) -> Box | None:
    bounds = child(shape, "Bounds")
    return None if bounds is None else Box(*(coordinate(bounds, name) for name in Box._fields))


def reference(element: Element | None, name: str) -> str:
    """The id that an attribute names. Some tools put a prefix in front."""
    return attribute(element, name).rpartition(":")[2]
