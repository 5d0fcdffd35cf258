"""Paints a drawing with matplotlib, whose global state it leaves alone."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from matplotlib import font_manager, rc_context
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font

from bpmsched.exporters.gantt.drawing import WIDTH, Drawing

PIXELS_PER_INCH = 96

_POINTS = 72 / PIXELS_PER_INCH
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}


@contextmanager
def quiet_plain_text() -> Iterator[None]:
    """A label is never read as TeX, and stays text in a PDF."""
    logger = logging.getLogger("matplotlib.font_manager")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        settings = {"text.usetex": False, "text.parse_math": False, "pdf.fonttype": 42, "savefig.bbox": None}
        with rc_context(settings), warnings.catch_warnings(action="ignore", category=UserWarning):  # type: ignore[arg-type]
            yield
    finally:
        logger.setLevel(level)


def figure_of(drawing: Drawing, least_height: float = 0) -> Figure:
    height = max(drawing.height, least_height)
    figure = Figure((WIDTH / PIXELS_PER_INCH, height / PIXELS_PER_INCH), facecolor="white")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(height, 0))
    axes.set_axis_off()
    boxes = drawing.rectangles
    axes.add_collection(
        PolyCollection(
            [((x, y), (x + w, y), (x + w, y + h), (x, y + h)) for x, y, w, h, *_ in boxes],
            facecolors=[box.fill for box in boxes],
            edgecolors=[box.stroke for box in boxes],
            linewidths=_POINTS,
        )
    )
    families = _families({letter for text in drawing.texts for letter in text.text})
    for x, y, text, size, anchor, colour in drawing.texts:
        axes.text(x, y, text, size=size * _POINTS, ha=_ALIGNMENTS[anchor], color=colour, family=families)
    return figure


def _families(letters: set[str]) -> list[str]:
    """The usual font, then those that have the letters which it lacks."""
    families: list[str] = []
    missing = set(map(ord, letters))
    for path in _fonts():
        try:
            font = FT2Font(path)
        except (OSError, RuntimeError):
            continue
        if found := {letter for letter in missing if font.get_char_index(letter)}:
            if font.scalable and "last resort" not in font.family_name.lower():
                families.append(_registered(path))
                missing -= found
            if not missing:
                break
    return families


def _fonts() -> Iterator[str]:
    yield str(font_manager.findfont(font_manager.FontProperties("DejaVu Sans")))
    # Importing this package would change the caller's default font.
    if (japanese := find_spec("matplotlib_fontja")) and japanese.origin:
        yield from map(str, Path(japanese.origin).parent.rglob("*.ttf"))
    yield from sorted(font_manager.findSystemFonts())


@cache
def _registered(path: str) -> str:
    font_manager.fontManager.addfont(path)
    return FT2Font(path).family_name
