"""Lays some rows of the chart out over one window of time."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from rich.cells import cell_len

from bpmsched.exporters.gantt.axis import ticks
from bpmsched.exporters.gantt.chart import CAP_FONT, LONGEST_ROW_LABEL, Chart
from bpmsched.exporters.gantt.colours import (
    CANCELLED,
    CHANGEOVER,
    INK,
    LATE,
    MUTED,
    NOW,
    REST,
    REST_EDGE,
    TIME_OFF,
)
from bpmsched.exporters.gantt.drawing import LETTER, MARGIN, WIDTH, Drawing, Polygon, Rectangle, Text
from bpmsched.exporters.gantt.folding import Timeline
from bpmsched.exporters.gantt.labels import FONT, bar_label, mark_label
from bpmsched.exporters.gantt.rows import Bar, Mark, Row
from bpmsched.exporters.interludes import TitledInterlude
from bpmsched.exporters.words import activity_title, clipped, due_moment, elapsed, moment, period
from bpmsched.model.plan import Plan

TOP = 82
ROW = 28
GRID = "#dde2e8"

_FOLD = "#c3cad3"
_GAUGE = "#4a86c5"
_MOST_WIDTH = 3 * WIDTH


def picture(chart: Chart, tips: bool = False) -> Drawing:
    """The whole chart. It grows wider where that lets the bars be labelled."""
    width = WIDTH - chart.room(WIDTH) + chart.timeline.length * chart.legible_scale()
    width = round(width) if WIDTH < width <= _MOST_WIDTH else WIDTH
    painter = Painter(chart, chart.timeline, chart.room(width) / chart.timeline.length, width, tips)
    return painter.page(chart.title, [*chart.mark_rows, *chart.rows], ROW)


def heading(chart: Chart, title: str) -> list[Text]:
    return [
        Text(MARGIN, 30, clipped(title, 100), 17),
        Text(MARGIN, 49, clipped(chart.subtitle, 175), 11, colour=MUTED),
    ]


class Painter:
    def __init__(
        self, chart: Chart, timeline: Timeline, scale: float, width: float = WIDTH, tips: bool = False
    ) -> None:
        self._chart, self._timeline, self._scale, self._tips = chart, timeline, scale, tips
        self._page = Drawing(width)
        self._right = self._x(timeline.end)
        self._drawn: set[str] = set()
        """What the legend has to explain."""

    def page(self, title: str, rows: Sequence[Row], height: float) -> Drawing:
        """`height` is that of a row with bars."""
        page, tops = self._page, [float(TOP)]
        page.texts += heading(self._chart, title)
        for row in rows:
            self._time_off(row, tops[-1], height)
            tops.append(tops[-1] + (ROW if row.marks and not self._chart.by_case else height))
        for number, (row, (top, bottom)) in enumerate(zip(rows, pairwise(tops), strict=True)):
            if not number or row.label != rows[number - 1].label:
                self._label(row, (top + bottom) / 2)
                page.rectangles.append(Rectangle(MARGIN, top, self._right - MARGIN, 0.6, GRID))
            self._marks(row.marks, top)
        self._axis(tops[-1])
        bars = [(bar, top) for row, top in zip(rows, tops, strict=False) for bar in row.bars]
        for bar, top in bars:
            if bar.kind != "work":
                self._bar(bar, top, height)
        for number, row in enumerate(rows):
            if row.interludes:
                lanes = sum(other.label == row.label for other in rows[number:])
                for interlude in row.interludes:
                    self._interlude(interlude, row.label, tops[number], lanes * height)
        for bar, top in bars:
            if bar.kind == "work":
                self._bar(bar, top, height)
        self._now(tops[-1])
        page.height = self._legend(tops[-1] + 14) + MARGIN
        return page

    def _x(self, time: float) -> float:
        return self._chart.left + self._timeline.position(time) * self._scale

    def _label(self, row: Row, middle: float) -> None:
        """Under the name of a capped resource stands its fullest period, in words and as a gauge."""
        page, plan, right = self._page, self._chart.plan, self._chart.left - 8
        label = clipped(row.label, LONGEST_ROW_LABEL)
        page.texts.append(Text(right, middle + (-2 if row.caps else 4), label, anchor="end"))
        if row.caps:
            tightest, width = row.caps[0], right - MARGIN
            tip = "\n".join(f"{row.label} works up to {each.dated(plan)}" for each in row.caps if self._tips)
            page.texts.append(Text(right, middle + 7, tightest.against_cap(plan), CAP_FONT, "end", MUTED))
            page.rectangles.append(Rectangle(MARGIN, middle + 9, width, 2.5, GRID, tip=tip))
            fill = LATE if tightest.share > 1 else _GAUGE
            page.polygons.append(
                _overlay(MARGIN, middle + 9, width * min(1, tightest.share), 2.5, fill)._replace(tip=tip)
            )
            self._drawn.add("cap")

    def _interlude(self, interlude: TitledInterlude, resource: str, top: float, height: float) -> None:
        start, end, kind, title, label = interlude
        x, width = self._x(start), max(0.5, self._x(end) - self._x(start))
        tip = f"{title}, {resource}: {period(self._chart.plan, start, end)}" if self._tips else ""
        fill, edge, ink = (REST, REST_EDGE, REST_EDGE) if kind == "rest" else (CHANGEOVER, "none", "#ffffff")
        self._page.rectangles.append(Rectangle(x, top + 6, width, height - 13, fill, edge, tip))
        if width > FONT * LETTER * cell_len(label):
            self._page.texts.append(Text(x + width / 2, top + height / 2 + 2.5, label, FONT, "middle", ink))
        self._drawn.add(kind)

    def _time_off(self, row: Row, top: float, height: float) -> None:
        for start, end in row.off:
            if (width := self._x(end) - (x := self._x(start))) >= 0.2:
                self._page.rectangles.append(Rectangle(x, top, width, height, TIME_OFF))
                self._drawn.add("time off")

    def _axis(self, bottom: float) -> None:
        page, clock = self._page, self._chart.plan.clock
        for start, end in self._timeline.folds:
            tip = f"Nobody works {period(self._chart.plan, start, end)}" if self._tips else ""
            x = self._x(start)
            page.rectangles.append(Rectangle(x, TOP, self._x(end) - x, bottom - TOP, _FOLD, tip=tip))
            self._drawn.add("fold")
        most = max(1, int((self._right - self._chart.left) / (75 if clock else 58)))
        for time, text in ticks(clock, self._timeline, most):
            page.rectangles.append(Rectangle(self._x(time), TOP - 4, 0.6, bottom - TOP + 4, GRID))
            page.texts.append(Text(self._x(time), TOP - 9, text, anchor="middle", colour=MUTED))

    def _now(self, bottom: float) -> None:
        chart, timeline = self._chart, self._timeline
        if chart.now and timeline.start <= chart.now <= timeline.end:
            x, tip = self._x(chart.now), f"Now: {moment(chart.plan, chart.now)}" if self._tips else ""
            self._page.polygons.append(_overlay(x - 1, TOP - 6, 2, bottom - TOP + 6, NOW)._replace(tip=tip))
            self._page.texts.append(Text(x, TOP - 20, "now", 10, "middle", NOW))

    def _bar(self, bar: Bar, top: float, height: float) -> None:
        chart, boxes = self._chart, self._page.rectangles
        entry, fill, x = chart.plan.activities[bar.entry], chart.fills[bar.entry], self._x(bar.start)
        width, case, tip = self._x(bar.end) - x or 3, (entry.process, entry.instance), ""
        name = activity_title(entry)
        if self._tips:
            tip = f"{name}, {chart.names[case]}: {bar.kind} {period(chart.plan, bar.start, bar.end)}"
            tip += f", {chart.states[bar.entry]}" if chart.states[bar.entry] else ""
            tip += f". {chart.notes[bar.entry]}" if chart.notes[bar.entry] else ""
        if bar.kind != "work":
            boxes.append(Rectangle(x, top + height / 2 - 3, width, 6, fill, tip=tip))
            self._drawn.add("hold")
            return
        outlined = entry.critical and width > 2
        if width > 4:
            width -= 1
        box = Rectangle(x, top + 2, width, height - 5, fill, INK if outlined else "none", tip)
        boxes.append(box)
        if outlined:
            self._drawn.add("critical")
        if chart.states[bar.entry] == "running":
            self._page.polygons.append(_overlay(x, top, width, 3.5, NOW))
            self._drawn.add("running")
        if fill == CANCELLED:
            self._page.polygons.append(_overlay(x, top + height / 2 - 1, width, 1, MUTED))
        due = chart.late_from[bar.entry]
        if due is not None and due < min(bar.end, self._timeline.end):
            since = self._x(max(bar.start, due))
            boxes.append(Rectangle(since, top + height - 4, max(0.5, x + width - since), 3.5, LATE))
            self._drawn.add("late")
        self._page.texts += bar_label("" if chart.by_case else chart.tags[case], name, box)

    def _marks(self, marks: Sequence[Mark], top: float) -> None:
        """Those at one place share a sign. In a row of their own, they are named on two lines in turn."""
        chart, page = self._chart, self._page
        shown = (mark for mark in marks if mark.time <= self._timeline.end)
        groups = [
            (x, sorted(group, key=lambda mark: mark.kind != "missed"))
            for (x, _), group in groupby(
                shown, lambda mark: (round(self._x(mark.time)), mark.kind == "release")
            )
        ]
        edges = [chart.left - 10] * 2 + [x for x, _ in groups] + [page.width] * 2
        for nth, (x, group) in enumerate(groups):
            kind, y = group[0].kind, top + (6 if chart.by_case else 8 + 12 * (nth % 2))
            cases = [
                (chart.plan.cases[mark.case].process, chart.plan.cases[mark.case].instance) for mark in group
            ]
            tip = "\n".join(
                f"{chart.names[case]}: {_mark_phrase(chart.plan, mark)}"
                for case, mark in zip(cases, group, strict=True)
                if self._tips
            )
            page.polygons.append(_sign(kind, x, y)._replace(tip=tip))
            self._drawn.add(kind)
            # A release is named on its right, and a due date on its left.
            room = edges[nth + 4] - x if kind == "release" else x - edges[nth]
            text = mark_label([chart.tags[case] for case in cases], room - 12)
            if text and not chart.by_case:
                colour = LATE if kind == "missed" else MUTED
                if kind == "release":
                    page.texts.append(Text(x + 9, y + 3, text, FONT, colour=colour))
                else:
                    page.texts.append(Text(x - 7, y + 3, text, FONT, "end", colour))

    def _legend(self, top: float) -> float:
        """Gives its lower edge."""
        boxes = {
            "critical": ("critical chain", 12, "#ffffff", INK),
            "hold": ("held or paused", 4, MUTED, "none"),
            "changeover": ("changeover", 10, CHANGEOVER, "none"),
            "rest": ("rest", 10, REST, REST_EDGE),
            "cap": ("fullest day or week, against the cap", 3, _GAUGE, "none"),
            "time off": ("time off", 12, TIME_OFF, "none"),
            "fold": ("hours without work, folded", 12, _FOLD, "none"),
            "running": ("running", 4, NOW, "none"),
            "late": ("work past the due date", 4, LATE, "none"),
        }
        signs = {"release": "release", "due": "due date", "missed": "due date missed"}
        keys = [(clipped(name, 60), 12, colour, "none") for name, colour in self._chart.legend]
        keys += [key for kind, key in boxes.items() if kind in self._drawn]
        keys += [(text, 0, kind, "") for kind, text in signs.items() if kind in self._drawn]
        x: float = MARGIN
        for text, height, look, stroke in keys:
            if x + (width := 30 + 10 * LETTER * cell_len(text)) > self._page.width:
                x, top = MARGIN, top + 17
            if height:
                self._page.rectangles.append(Rectangle(x, top + 6 - height / 2, 16, height, look, stroke))
            else:
                self._page.polygons.append(_sign(look, x + 8, top + 6))
            self._page.texts.append(Text(x + 21, top + 10, text, 10, colour=MUTED))
            x += width
        return top + 12


def _mark_phrase(plan: Plan, mark: Mark) -> str:
    if mark.kind == "release":
        return f"released {moment(plan, mark.time)}"
    late = plan.cases[mark.case].late
    return f"due {due_moment(plan, mark.time)}, {f'late by {elapsed(plan, late)}' if late else 'on time'}"


def _overlay(x: float, y: float, width: float, height: float, fill: str) -> Polygon:
    """A rectangle that no bar can hide."""
    return Polygon(((x, y), (x + width, y), (x + width, y + height), (x, y + height)), fill)


def _sign(kind: str, x: float, y: float) -> Polygon:
    if kind == "release":
        return Polygon(((x, y - 5), (x + 7, y), (x, y + 5)), MUTED)
    return Polygon(((x, y - 5), (x + 5, y), (x, y + 5), (x - 5, y)), LATE if kind == "missed" else INK)
