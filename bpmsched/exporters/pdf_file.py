"""The late cases, the changes and the Gantt chart on landscape pages."""

import io
from collections.abc import Iterator, Sequence
from itertools import accumulate
from textwrap import wrap

from matplotlib.backends.backend_pdf import PdfPages

from bpmsched.exporters.changes.telling import (
    CASE_TITLES,
    CHANGE_TITLES,
    case_rows,
    change_count,
    change_lists,
)
from bpmsched.exporters.gantt.chart import Chart
from bpmsched.exporters.gantt.colours import INK, MUTED
from bpmsched.exporters.gantt.drawing import LETTER, MARGIN, WIDTH, Drawing, Rectangle, Text
from bpmsched.exporters.gantt.figure import figure_of, fits_standard_font, quiet_plain_text
from bpmsched.exporters.gantt.paging import HEIGHT, pages
from bpmsched.exporters.gantt.painting import GRID, TOP, heading
from bpmsched.exporters.lateness import LATE_TITLES, late_cells, late_results
from bpmsched.exporters.words import clipped
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

_FONT, _LINE = 11, 20
_MOST_CASES = 320
_MOST_CHANGES = 1000
_LATE_WIDTHS = (230, 170, 170, 110, 110, 290)
_CASE_WIDTHS = (230, 170, 170, 170)
_CHANGE_WIDTHS = (110, 140, 130, 110, 295, 295)

_Rows = Sequence[Sequence[str]]


def render(plan: Plan, problem: Problem, colour_by: str | None = None) -> bytes:
    data, chart = io.BytesIO(), Chart(plan, problem, colour_by)
    drawings = [*_late_pages(chart, problem), *_change_pages(chart, problem), *pages(chart)]
    standard_font, metadata = fits_standard_font(drawings), {"Title": chart.title, "CreationDate": None}
    with quiet_plain_text(standard_font), PdfPages(data, metadata=metadata) as file:
        for number, drawing in enumerate(drawings, 1):
            if len(drawings) > 1:
                text = f"Page {number} of {len(drawings)}"
                drawing.texts.append(Text(WIDTH - MARGIN, 30, text, 10, "end", MUTED))
            file.savefig(figure_of(drawing, HEIGHT, standard_font))
    return data.getvalue()


def _late_pages(chart: Chart, problem: Problem) -> Iterator[Drawing]:
    late = late_results(chart.plan, problem)
    rows = [late_cells(chart.plan, result) for result in late[:_MOST_CASES]]
    rest = _rest(len(late) - len(rows), "are late by less")
    return _table_pages(chart, "Late cases", LATE_TITLES, _LATE_WIDTHS, rows, rest)


def _change_pages(chart: Chart, problem: Problem) -> Iterator[Drawing]:
    cases = case_rows(chart.plan, problem)
    rest = _rest(len(cases) - _MOST_CASES, "have changed")
    title = "Newly late, or on time again"
    yield from _table_pages(chart, title, CASE_TITLES, _CASE_WIDTHS, cases[:_MOST_CASES], rest)
    rows = [(own.name, *row) for own in change_lists(chart.plan, problem) for row in own.rows]
    note = f"{change_count(chart.plan)} {_rest(len(rows) - _MOST_CHANGES, 'lines are left out')}"
    titles = ("Resource", *CHANGE_TITLES)
    yield from _table_pages(chart, "Changes", titles, _CHANGE_WIDTHS, rows[:_MOST_CHANGES], note)


def _rest(count: int, phrase: str) -> str:
    return f"{count:,} more {phrase}. The workbook lists them all." if count > 0 else ""


def _table_pages(
    chart: Chart, title: str, titles: Sequence[str], widths: Sequence[int], rows: _Rows, note: str
) -> Iterator[Drawing]:
    """The note stands under the last row. A cell that is too long goes on in a second line."""
    letters = [int(width / (_FONT * LETTER)) - 1 for width in widths]
    page, y = Drawing(), HEIGHT
    for cells in rows:
        if y > HEIGHT - 4 * _LINE:
            if page.texts:
                yield page
            page = Drawing(texts=heading(chart, f"{title}: {clipped(chart.title, 70)}"))
            y = _add_row(page, TOP, [[text] for text in titles], widths, MUTED)
        y = _add_row(page, y, list(map(_two_lines, cells, letters)), widths, INK)
    if rows:
        page.texts += [Text(MARGIN, y, note.strip(), colour=MUTED)] if note else []
        yield page


def _two_lines(text: str, letters: int) -> list[str]:
    first, *rest = wrap(text, letters, break_on_hyphens=False) or [""]
    return [clipped(line, letters) for line in (first, " ".join(rest)) if line]


def _add_row(page: Drawing, y: float, cells: _Rows, widths: Sequence[int], colour: str) -> float:
    """Each cell has its lines. Gives the baseline of the next row."""
    for x, lines in zip(accumulate(widths, initial=MARGIN), cells, strict=False):
        page.texts += (Text(x, y + 13 * nth, line, _FONT, colour=colour) for nth, line in enumerate(lines))
    y += 13 * (max(map(len, cells)) - 1)
    page.rectangles.append(Rectangle(MARGIN, y + 6, WIDTH - 2 * MARGIN, 0.6, GRID))
    return y + _LINE
