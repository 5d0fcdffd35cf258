"""Paints a drawing with matplotlib, whose global state it leaves alone."""

import logging
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from matplotlib import font_manager, rc_context
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D, Transform

from bpmsched.exporters.gantt.drawing import Drawing

PIXELS_PER_INCH = 96

_POINTS = 72 / PIXELS_PER_INCH


@contextmanager
def quiet_plain_text(standard_font: bool = False) -> Iterator[None]:
    """A label is never read as TeX, and stays text in a PDF."""
    logger = logging.getLogger("matplotlib.font_manager")
    level = logger.level
    logger.setLevel(logging.ERROR)
    settings = {
        "text.usetex": False,
        "pdf.fonttype": 42,
        "pdf.use14corefonts": standard_font,
        "savefig.bbox": None,
    }
    try:
        with rc_context(settings), warnings.catch_warnings(action="ignore", category=UserWarning):  # type: ignore[arg-type]
            yield
    finally:
        logger.setLevel(level)


def fits_standard_font(drawings: Sequence[Drawing]) -> bool:
    """Whether the Helvetica of every PDF reader has all letters. It is written several times faster."""
    text = "".join(text.text for drawing in drawings for text in drawing.texts)
    return text.encode("cp1252", "ignore").decode("cp1252") == text


def figure_of(drawing: Drawing, least_height: float = 0, standard_font: bool = False) -> Figure:
    height = max(drawing.height, least_height)
    figure = Figure((drawing.width / PIXELS_PER_INCH, height / PIXELS_PER_INCH), facecolor="white")
    to_device = Affine2D().scale(1 / drawing.width, -1 / height).translate(0, 1) + figure.transFigure
    letters = {letter for text in drawing.texts for letter in text.text}
    figure.add_artist(_Picture(drawing, to_device, ["Helvetica"] if standard_font else _families(letters)))
    return figure


class _Picture(Artist):
    """Hands shapes and lines of text straight to the renderer, which is faster than an artist for each."""

    def __init__(self, drawing: Drawing, to_device: Transform, families: list[str]) -> None:
        super().__init__()
        self._drawing, self._to_device, self._families = drawing, to_device, families

    def draw(self, renderer: RendererBase) -> None:
        self._draw_shapes(renderer)
        if self._drawing.texts:
            self._draw_texts(renderer)

    def _draw_shapes(self, renderer: RendererBase) -> None:
        """Those that look alike become one path, which is painted when the first of them would be."""
        groups: dict[tuple[str, str, float], list[Sequence[tuple[float, float]]]] = defaultdict(list)
        for x, y, width, height, fill, stroke, _ in self._drawing.rectangles:
            right, bottom = x + width, y + height
            groups[fill, stroke, height].append(((x, y), (right, y), (right, bottom), (x, bottom)))
        for corners, fill, _ in self._drawing.polygons:
            groups[fill, "none", -len(corners)].append(corners)
        for (fill, stroke, _), outlines in groups.items():
            context = renderer.new_gc()
            context.set_linewidth(0 if stroke == "none" else _POINTS)
            context.set_foreground(fill if stroke == "none" else stroke)
            context.set_snap(False)
            codes = [Outline.MOVETO, *[Outline.LINETO] * (len(outlines[0]) - 1), Outline.CLOSEPOLY]
            path = Outline([point for each in outlines for point in (*each, each[0])], codes * len(outlines))
            renderer.draw_path(context, path, self._to_device, to_rgb(fill))
            context.restore()

    def _draw_texts(self, renderer: RendererBase) -> None:
        texts = sorted(self._drawing.texts, key=lambda text: text.colour)
        sizes = {text.size for text in texts}
        fonts = {size: FontProperties(family=self._families, size=size * _POINTS) for size in sizes}
        places = self._to_device.transform([(text.x, text.y) for text in texts]).tolist()
        context, height = renderer.new_gc(), renderer.get_canvas_width_height()[1]
        for text, (x, y) in zip(texts, places, strict=True):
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
    yield str(font_manager.findfont(FontProperties(family="DejaVu Sans")))
    # Importing this package would change the caller's default font.
    if (japanese := find_spec("matplotlib_fontja")) and japanese.origin:
        yield from map(str, Path(japanese.origin).parent.rglob("*.ttf"))
    yield from sorted(font_manager.findSystemFonts())


@cache
def _registered(path: str) -> str:
    font_manager.fontManager.addfont(path)
    return FT2Font(path).family_name
