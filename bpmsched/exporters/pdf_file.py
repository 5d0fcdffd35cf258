"""The late cases and the Gantt chart on landscape pages."""

import io
from collections.abc import Iterator

from matplotlib.backends.backend_pdf import PdfPages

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

_LINE = 20
_LINES_TO_A_PAGE = 32
_MOST_LATE_CASES = 10 * _LINES_TO_A_PAGE
_COLUMN_WIDTHS = (230, 170, 170, 110, 110, 290)


def render(plan: Plan, problem: Problem, colour_by: str | None = None) -> bytes:
    data, chart = io.BytesIO(), Chart(plan, problem, colour_by)
    drawings = [*_late_pages(chart, problem), *pages(chart)]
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
    rows = [late_cells(chart.plan, result) for result in late[:_MOST_LATE_CASES]]
    for first in range(0, len(rows), _LINES_TO_A_PAGE):
        page, y = Drawing(texts=heading(chart, f"Late cases: {clipped(chart.title, 70)}")), TOP
        for cells in (LATE_TITLES, *rows[first : first + _LINES_TO_A_PAGE]):
            x, colour = MARGIN, MUTED if cells is LATE_TITLES else INK
            for text, width in zip(cells, _COLUMN_WIDTHS, strict=True):
                page.texts.append(Text(x, y, clipped(text, int(width / (11 * LETTER)) - 1), colour=colour))
                x += width
            page.rectangles.append(Rectangle(MARGIN, y + 6, WIDTH - 2 * MARGIN, 0.6, GRID))
            y += _LINE
        if first + _LINES_TO_A_PAGE >= len(rows) and len(late) > len(rows):
            rest = f"{len(late) - len(rows):,} more are late by less. The workbook lists them all."
            page.texts.append(Text(MARGIN, y, rest, colour=MUTED))
        yield page
