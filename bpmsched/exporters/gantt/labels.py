"""Fits the names of cases and activities into bars, and beside marks."""

from functools import lru_cache
from math import ceil

from rich.cells import cell_len

from bpmsched.exporters.gantt.drawing import LETTER, Rectangle, Text
from bpmsched.exporters.words import clipped

FONT = 9

_SMALL_FONT = 7
_SECOND_LINE = "#3d4855"


def bar_label(case: str, activity: str, bar: Rectangle) -> list[Text]:
    """The case comes first. It stands upright in a bar that is too narrow for it, and high enough."""
    if bar.width < FONT - 1:
        return []
    x, middle, first = bar.x + 1.5, bar.y + bar.height / 2, case or activity
    if _letters(bar.width, FONT) < cell_len(first) and bar.height > 1.5 * bar.width:
        return _upright(case, activity, bar)
    size, lines = _lines(first, int(bar.width), 2, keep_end=bool(case))
    below = _cut(activity, _letters(bar.width, size)) if case and len(lines) == 1 else ""
    if below:
        return [
            Text(x, middle - 1, lines[0], size),
            Text(x, middle + size - 1, below, size, colour=_SECOND_LINE),
        ]
    top = middle + 3 if len(lines) == 1 else middle - 1
    return [Text(x, top + nth * size, line, size) for nth, line in enumerate(lines)]


def _upright(case: str, activity: str, bar: Rectangle) -> list[Text]:
    size, lines = _lines(case or activity, int(bar.height), 1, keep_end=bool(case))
    middle, y = bar.x + bar.width / 2, bar.y + bar.height - 2
    beside = _cut(activity, _letters(bar.height, _SMALL_FONT)) if case and lines else ""
    if beside and bar.width >= size + _SMALL_FONT - 2:
        return [
            Text(middle, y, lines[0], size, upright=True),
            Text(middle + _SMALL_FONT - 0.5, y, beside, _SMALL_FONT, colour=_SECOND_LINE, upright=True),
        ]
    return [Text(middle + 3, y, line, size, upright=True) for line in lines]


def mark_label(names: list[str], pixels: float) -> str:
    """As many as fit, as in `A-17, A-18 +3`."""
    letters = _letters(pixels, FONT)
    for count in range(min(len(names), letters), 0, -1):
        text = ", ".join(names[:count]) + (f" +{len(names) - count}" if count < len(names) else "")
        if cell_len(text) <= letters:
            return text
    return f"{len(names)} cases" if len(names) > 1 and letters >= 9 else ""


def _letters(pixels: float, size: int) -> int:
    return int((pixels - 3) / (size * LETTER))


@lru_cache(maxsize=4096)
def _lines(text: str, pixels: int, most: int, keep_end: bool) -> tuple[int, tuple[str, ...]]:
    """The font's size and the lines. A case keeps the end of its name, which tells it from the others."""
    length = cell_len(text)
    if length <= _letters(pixels, FONT):
        return FONT, (text,)
    if length <= _letters(pixels, _SMALL_FONT):
        return _SMALL_FONT, (text,)
    letters = _letters(pixels, _SMALL_FONT)
    if most > 1 and letters >= 3:
        spaces = [index for index, letter in enumerate(text) if letter == " "]
        for cut in (*spaces, ceil(len(text) / 2)):
            lines = (text[:cut], text[cut:].lstrip())
            if max(map(cell_len, lines)) <= letters:
                return FONT if max(map(cell_len, lines)) <= _letters(pixels, FONT) else _SMALL_FONT, lines
    line = _cut(text[::-1], letters)[::-1] if keep_end else _cut(text, letters)
    return _SMALL_FONT, (line,) if line else ()


@lru_cache(maxsize=4096)
def _cut(text: str, letters: int) -> str:
    if cell_len(text) <= letters:
        return text
    # The ellipsis is as wide as two letters.
    return clipped(text, letters - 1) if letters >= 5 else ""
