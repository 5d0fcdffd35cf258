"""A picture as shapes and text, in pixels from the top left."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from bpmsched.exporters.gantt.colours import INK

WIDTH = 1120
MARGIN = 20
LETTER = 0.61
"""The width of a letter, as a share of the font's size."""


class Rectangle(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    fill: str
    stroke: str = "none"
    tip: str = ""


class Polygon(NamedTuple):
    corners: tuple[tuple[float, float], ...]
    fill: str
    tip: str = ""


class Text(NamedTuple):
    """`y` is the baseline."""

    x: float
    y: float
    text: str
    size: int = 11
    anchor: Literal["start", "middle", "end"] = "start"
    colour: str = INK
    upright: bool = False
    """It runs from the bottom to the top."""


@dataclass
class Drawing:
    """Its polygons lie on its rectangles, and its texts on both."""

    width: float = WIDTH
    height: float = 0
    rectangles: list[Rectangle] = field(default_factory=list)
    polygons: list[Polygon] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
