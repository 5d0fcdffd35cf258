"""The Gantt chart as a bitmap."""

import io

from bpmsched.exporters.gantt.drawing import draw
from bpmsched.exporters.gantt.figure import PIXELS_PER_INCH, figure_of, quiet_plain_text
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

_MOST_PIXELS_HIGH = 20_000
_SMALLEST_LEGIBLE_SCALE = 0.4


def render(plan: Plan, problem: Problem) -> bytes:
    [drawing] = draw(plan, problem)
    scale, data = min(2, _MOST_PIXELS_HIGH / drawing.height), io.BytesIO()
    if scale < _SMALLEST_LEGIBLE_SCALE:
        drawing.texts.clear()
    with quiet_plain_text():
        figure_of(drawing).savefig(data, format="png", dpi=PIXELS_PER_INCH * scale)
    return data.getvalue()
