"""Lays the chart out as rectangles and text, in pixels from the top left."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from rich.cells import cell_len

from bpmsched.exporters.gantt.axis import ticks
from bpmsched.exporters.gantt.rows import INK, TIME_OFF, Bar, Row, colours, usual_rows
from bpmsched.exporters.words import case_names, clipped, has_several_cases, label, period, title, verdict
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

WIDTH = 1120

_MARGIN = 20
_TOP = 82
_ROW = 26
_LETTER = 6.7
_MUTED = "#5b6775"
_GRID = "#dde2e8"


class Rectangle(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    fill: str
    stroke: str = "none"
    tip: str = ""


class Text(NamedTuple):
    """`y` is the baseline."""

    x: float
    y: float
    text: str
    size: int = 11
    anchor: Literal["start", "middle", "end"] = "start"
    colour: str = INK


@dataclass
class Drawing:
    height: float = 0
    rectangles: list[Rectangle] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)


def draw(plan: Plan, problem: Problem, rows_per_page: int | None = None) -> list[Drawing]:
    rows = usual_rows(plan, problem)
    painter, size = _Painter(plan, problem, rows), rows_per_page or len(rows) or 1
    return [painter.page(rows[first : first + size]) for first in range(0, len(rows) or 1, size)]


class _Painter:
    def __init__(self, plan: Plan, problem: Problem, rows: list[Row]) -> None:
        self._plan, self._title, self._cases = plan, title(problem), case_names(problem)
        self._colours, self._legend = colours(plan, problem)
        self._numbered = has_several_cases(plan)
        self._left = _MARGIN + 10 + _LETTER * min(30, max((cell_len(row.label) for row in rows), default=0))
        self._span = plan.makespan or 1
        self._scale = (WIDTH - 2 * _MARGIN - self._left) / self._span

    def page(self, rows: list[Row]) -> Drawing:
        page, bottom = Drawing(), _TOP + _ROW * len(rows)
        page.texts.append(Text(_MARGIN, 30, clipped(self._title, 100), 17))
        page.texts.append(Text(_MARGIN, 49, clipped(verdict(self._plan), 150), 12, colour=_MUTED))
        for number, row in enumerate(rows):
            top = _TOP + _ROW * number
            page.rectangles += [
                Rectangle(self._x(start), top, width, _ROW, TIME_OFF)
                for start, end in row.off
                if (width := (end - start) * self._scale) >= 0.2
            ]
            if not number or row.label != rows[number - 1].label:
                page.texts.append(Text(self._left - 8, top + 17, clipped(row.label, 30), anchor="end"))
                page.rectangles.append(Rectangle(_MARGIN, top, self._x(self._span) - _MARGIN, 0.6, _GRID))
        for time, text in ticks(self._plan.clock, self._span, 10 if self._plan.clock else 16):
            page.rectangles.append(Rectangle(self._x(time), _TOP - 4, 0.6, bottom - _TOP + 4, _GRID))
            page.texts.append(Text(self._x(time), _TOP - 9, text, anchor="middle", colour=_MUTED))
        for number, row in enumerate(rows):
            for bar in row.bars:
                self._bar(page, bar, _TOP + _ROW * number)
        page.height = self._keys(page, rows, bottom + 18) + _MARGIN
        return page

    def _x(self, time: float) -> float:
        return self._left + time * self._scale

    def _bar(self, page: Drawing, bar: Bar, top: float) -> None:
        entry, colour = self._plan.activities[bar.entry], self._colours[bar.entry]
        x, width = self._x(bar.start), (bar.end - bar.start) * self._scale or 3
        case = self._cases[entry.process, entry.instance]
        tip = f"{entry.name}, {case}: {bar.kind} {period(self._plan, bar.start, bar.end)}"
        if bar.kind != "work":
            page.rectangles.append(Rectangle(x, top + 10, width, 6, colour, tip=tip))
            return
        stroke = INK if entry.critical and width > 2 else "none"
        page.rectangles.append(Rectangle(x, top + 4, width - (width > 4), _ROW - 8, colour, stroke, tip))
        text, room = label(entry, self._numbered), int((width - 3) / _LETTER)
        if room >= min(5, cell_len(text)):
            page.texts.append(Text(x + width / 2, top + 17, clipped(text, room), anchor="middle"))

    def _keys(self, page: Drawing, rows: list[Row], top: float) -> float:
        """Draws the legend, and gives its lower edge."""
        keys = [(clipped(name, 60), 12, colour, "none") for name, colour in self._legend.items()]
        if any(entry.critical for entry in self._plan.activities):
            keys.append(("critical chain", 12, "#ffffff", INK))
        if any(bar.kind != "work" for row in rows for bar in row.bars):
            keys.append(("held or paused", 4, _MUTED, "none"))
        if any(row.off for row in rows):
            keys.append(("time off", 12, TIME_OFF, "none"))
        x: float = _MARGIN
        for text, height, fill, stroke in keys:
            if x + (width := 36 + _LETTER * cell_len(text)) > WIDTH:
                x, top = _MARGIN, top + 20
            page.rectangles.append(Rectangle(x, top + 6 - height / 2, 16, height, fill, stroke))
            page.texts.append(Text(x + 21, top + 10, text, colour=_MUTED))
            x += width
        return top + 12
