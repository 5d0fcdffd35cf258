"""Plots as SVG that can stand inside a page."""

from collections.abc import Callable, Iterator, Sequence
from html import escape
from math import ceil, floor, log10
from typing import NamedTuple

from bpmsched.exporters.questions.words import number_text
from bpmsched.exporters.words import clipped

COLOURS = ("#1c62a8", "#d9770a", "#2a8a57", "#a83f8c", "#6b7785", "#b8352c", "#13929e", "#7a5c1e")

_WIDTH, _HEIGHT = 600, 290
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 24, 14, 44
_ROW = 22
_INK, _MUTED, _GRID = "#1d2733", "#5b6775", "#dde2e8"
_MOST_DOTS = 30

Format = Callable[[float], str]


class Point(NamedTuple):
    x: float
    y: float
    interval: tuple[float, float] | None = None


class Line(NamedTuple):
    name: str
    """For the legend, which only several lines have."""
    points: Sequence[Point]


class Axis(NamedTuple):
    title: str = ""
    said: Format = number_text
    reaches: tuple[float, ...] = (0,)
    """Values that it shows even if no point has them."""
    is_whole: bool = False
    """It counts, so it has no ticks between whole numbers."""
    marks: tuple[tuple[float, str], ...] = ()
    """Dashed lines with their labels, such as a target."""


class Bar(NamedTuple):
    label: str
    value: float
    interval: tuple[float, float] | None = None
    colour: str = COLOURS[0]


class _Scale:
    def __init__(self, axis: Axis, values: Sequence[float], first: float, last: float) -> None:
        """`first` and `last` are the pixels of its ends."""
        shown = [*values, *axis.reaches, *(value for value, _ in axis.marks)] or [0]
        low, high = min(shown), max(shown)
        rough = (high - low or abs(high) or 1) / 6
        power = 10.0 ** floor(log10(rough))
        step = next(power * size for size in (1, 2, 5, 10) if power * size >= rough)
        step = max(step, 1) if axis.is_whole else step
        lowest = floor(low / step + 1e-9)
        self.ticks = [step * nth for nth in range(lowest, max(lowest + 1, ceil(high / step - 1e-9)) + 1)]
        self._first, self._last = first, last

    def at(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self._first + share * (self._last - self._first), 1)


def line_plot(title: str, lines: Sequence[Line], x: Axis, y: Axis) -> str:
    """Intervals show as a band around their line."""
    points = [point for line in lines for point in line.points]
    heights = [value for point in points for value in (point.y, *(point.interval or ()))]
    bottom = _HEIGHT - _BOTTOM
    across = _Scale(x, [point.x for point in points], _LEFT, _WIDTH - _RIGHT)
    up = _Scale(y, heights, bottom, _TOP)
    parts = list(_x_axis(x, across, bottom))
    for tick in up.ticks:
        parts.append(_line(_LEFT, up.at(tick), _WIDTH - _RIGHT, up.at(tick), _GRID))
        parts.append(_text(_LEFT - 6, up.at(tick) + 4, y.said(tick), "end"))
    parts.append(f'<g transform="rotate(-90)">{_text(-(_TOP + bottom) / 2, 12, y.title, "middle")}</g>')
    for value, label in y.marks:
        parts.append(_line(_LEFT, up.at(value), _WIDTH - _RIGHT, up.at(value), _INK, is_dashed=True))
        parts.append(_text(_LEFT + 4, up.at(value) - 4, label, "start", _INK))
    for nth, line in enumerate(lines):
        parts += _curve(
            line, COLOURS[nth % len(COLOURS)], across, up, lambda p: f"{x.said(p.x)}: {y.said(p.y)}"
        )
    legend = [line.name for line in lines] if len(lines) > 1 else []
    return _svg(title, [*parts, *_legend(legend)], _HEIGHT + _ROW * ceil(len(legend) / 3))


def bar_plot(title: str, bars: Sequence[Bar], axis: Axis) -> str:
    """One bar to a row, from the top down. Intervals show as a black line."""
    labels = [clipped(bar.label, 26) for bar in bars]
    left, bottom = 14 + 7 * max(map(len, labels), default=0), _TOP + _ROW * len(bars)
    values = [value for bar in bars for value in (0, bar.value, *(bar.interval or ()))]
    across = _Scale(axis, values, left, _WIDTH - 64)
    parts = list(_x_axis(axis, across, bottom))
    for nth, (bar, label) in enumerate(zip(bars, labels, strict=True)):
        middle = _TOP + _ROW * (nth + 0.5)
        start, end = sorted((across.at(0), across.at(bar.value)))
        parts.append(_text(left - 8, middle + 4, label, "end", _INK))
        parts.append(
            f'<rect x="{start}" y="{middle - 7}" width="{end - start:.1f}" height="14" rx="2" '
            f'fill="{bar.colour}"><title>{escape(bar.label)}</title></rect>'
        )
        if bar.interval:
            low, high = map(across.at, bar.interval)
            parts.append(_line(low, middle, high, middle, _INK))
            end = max(end, high)
        parts.append(_text(end + 5, middle + 4, axis.said(bar.value), "start", _INK))
    return _svg(title, parts, bottom + _BOTTOM)


def _x_axis(axis: Axis, across: _Scale, bottom: float) -> Iterator[str]:
    for tick in across.ticks:
        yield _line(across.at(tick), _TOP, across.at(tick), bottom, _GRID)
        yield _text(across.at(tick), bottom + 16, axis.said(tick), "middle")
    middle = (across.at(across.ticks[0]) + across.at(across.ticks[-1])) / 2
    yield _text(middle, bottom + 35, clipped(axis.title, 70), "middle")
    for nth, (value, label) in enumerate(axis.marks):
        at = across.at(value)
        shift, anchor = (4, "start") if at < middle else (-4, "end")
        yield _line(at, _TOP, at, bottom, _INK, is_dashed=True)
        yield _text(at + shift, bottom - 6 - 15 * nth, label, anchor, _INK)


def _curve(line: Line, colour: str, across: _Scale, up: _Scale, tip: Callable[[Point], str]) -> Iterator[str]:
    def places(pairs: Sequence[tuple[float, float]]) -> str:
        return " ".join(f"{across.at(x)},{up.at(y)}" for x, y in pairs)

    lows = [(point.x, point.interval[0]) for point in line.points if point.interval]
    highs = [(point.x, point.interval[1]) for point in line.points if point.interval]
    if lows:
        yield f'<polygon points="{places(lows + highs[::-1])}" fill="{colour}" opacity="0.18"/>'
    path = places([(point.x, point.y) for point in line.points])
    yield f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>'
    if len(line.points) > _MOST_DOTS:
        return
    for point in line.points:
        yield (
            f'<circle cx="{across.at(point.x)}" cy="{up.at(point.y)}" r="3.5" fill="{colour}">'
            f"<title>{escape(tip(point))}</title></circle>"
        )


def _legend(names: Sequence[str]) -> Iterator[str]:
    for nth, name in enumerate(names):
        x, y = _LEFT + nth % 3 * 175, _HEIGHT + 10 + nth // 3 * _ROW
        yield f'<rect x="{x}" y="{y - 9}" width="10" height="10" fill="{COLOURS[nth % len(COLOURS)]}"/>'
        yield _text(x + 15, y, clipped(name, 22), "start", _INK)


def _line(x1: float, y1: float, x2: float, y2: float, colour: str, is_dashed: bool = False) -> str:
    dashes = ' stroke-dasharray="4 3"' if is_dashed else ""
    return f'<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}" stroke="{colour}"{dashes}/>'


def _text(x: float, y: float, text: str, anchor: str, colour: str = _MUTED) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}">{escape(text)}</text>'


def _svg(title: str, parts: Sequence[str], height: int) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" width="{_WIDTH}" '
        f'role="img" aria-label="{escape(title)}" font-size="12" style="max-width: 100%">'
        f"{''.join(parts)}</svg>"
    )
