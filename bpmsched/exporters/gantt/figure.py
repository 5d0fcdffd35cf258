"""Paints a drawing with matplotlib, whose global state it leaves alone."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from matplotlib import font_manager, rc_context
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.transforms import Affine2D, Transform

from bpmsched.exporters.gantt.drawing import Drawing, Text

PIXELS_PER_INCH = 96

_POINTS = 72 / PIXELS_PER_INCH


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
    figure = Figure((drawing.width / PIXELS_PER_INCH, height / PIXELS_PER_INCH), facecolor="white")
    to_device = Affine2D().scale(1 / drawing.width, -1 / height).translate(0, 1) + figure.transFigure
    boxes, signs = drawing.rectangles, drawing.polygons
    outlines = [((x, y), (x + w, y), (x + w, y + h), (x, y + h)) for x, y, w, h, *_ in boxes]
    figure.add_artist(
        PolyCollection(
            [*outlines, *(sign.corners for sign in signs)],
            facecolors=[*(box.fill for box in boxes), *(sign.fill for sign in signs)],
            edgecolors=[*(box.stroke for box in boxes), *["none"] * len(signs)],
            linewidths=_POINTS,
            transform=to_device,
        )
    )
    figure.add_artist(_Texts(drawing.texts, to_device))
    return figure


class _Texts(Artist):
    """Hands plain lines straight to the renderer, which is many times faster than an artist for each."""

    zorder = 3

    def __init__(self, texts: Sequence[Text], to_device: Transform) -> None:
        super().__init__()
        self._texts, self._to_device = texts, to_device

    def draw(self, renderer: RendererBase) -> None:
        if not self._texts:
            return
        families = _families({letter for text in self._texts for letter in text.text})
        sizes = {text.size for text in self._texts}
        fonts = {size: font_manager.FontProperties(family=families, size=size * _POINTS) for size in sizes}
        places = self._to_device.transform([(text.x, text.y) for text in self._texts]).tolist()
        context, height = renderer.new_gc(), renderer.get_canvas_width_height()[1]
        for text, (x, y) in zip(self._texts, places, strict=True):
            font = fonts[text.size]
            if text.anchor != "start":
                width = renderer.get_text_width_height_descent(text.text, font, ismath=False)[0]
                x -= width if text.anchor == "end" else width / 2
            context.set_foreground(text.colour)
            angle = 90 if text.upright else 0
            renderer.draw_text(context, x, height - y if renderer.flipy() else y, text.text, font, angle)
        context.restore()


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
