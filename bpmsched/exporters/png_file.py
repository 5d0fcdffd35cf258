"""The Gantt chart as a bitmap."""

import io

from bpmsched.exporters.gantt.chart import Chart
from bpmsched.exporters.gantt.figure import PIXELS_PER_INCH, figure_of, quiet_plain_text
from bpmsched.exporters.gantt.painting import picture
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

_MOST_PIXELS_HIGH = 20_000
_MOST_PIXELS = 45_000_000
_SMALLEST_LEGIBLE_SCALE = 0.4


def render(plan: Plan, problem: Problem, colour_by: str | None = None) -> bytes:
    drawing = picture(Chart(plan, problem, colour_by))
    area = drawing.width * drawing.height
    scale, data = min(2, _MOST_PIXELS_HIGH / drawing.height, (_MOST_PIXELS / area) ** 0.5), io.BytesIO()
    if scale < _SMALLEST_LEGIBLE_SCALE:
        drawing.texts.clear()
    with quiet_plain_text():
        figure_of(drawing).savefig(data, format="png", dpi=PIXELS_PER_INCH * scale)
    return data.getvalue()
