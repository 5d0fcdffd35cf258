"""The Gantt chart on landscape pages."""

import io

from matplotlib.backends.backend_pdf import PdfPages

from bpmsched.exporters.gantt.drawing import WIDTH, draw
from bpmsched.exporters.gantt.figure import figure_of, quiet_plain_text
from bpmsched.exporters.words import title
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

_ROWS_PER_PAGE = 24
_A4_HEIGHT = WIDTH / 2**0.5


def render(plan: Plan, problem: Problem) -> bytes:
    data = io.BytesIO()
    with (
        quiet_plain_text(),
        PdfPages(data, metadata={"Title": title(problem), "CreationDate": None}) as pages,
    ):
        for drawing in draw(plan, problem, _ROWS_PER_PAGE):
            pages.savefig(figure_of(drawing, _A4_HEIGHT))
    return data.getvalue()
