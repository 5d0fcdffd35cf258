"""The Gantt chart as SVG, with a tooltip on each bar."""

from html import escape

from bpmsched.exporters.gantt.chart import Chart
from bpmsched.exporters.gantt.drawing import Text
from bpmsched.exporters.gantt.painting import picture
from bpmsched.model.names import xml_text
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem


def render(plan: Plan, problem: Problem, colour_by: str | None = None) -> bytes:
    drawing = picture(Chart(plan, problem, colour_by), tips=True)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{drawing.width}" height="{drawing.height:.0f}" '
        f'viewBox="0 0 {drawing.width} {drawing.height:.0f}" font-family="Helvetica, Arial, sans-serif">',
        '<rect width="100%" height="100%" fill="#ffffff"/>',
    ]
    for x, y, width, height, fill, stroke, tip in drawing.rectangles:
        place = f'x="{x:.2f}" y="{y:.0f}" width="{width:.2f}" height="{height:g}"'
        lines.append(_shape("rect", f'{place} fill="{fill}" stroke="{stroke}"', tip))
    for corners, fill, tip in drawing.polygons:
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in corners)
        lines.append(_shape("polygon", f'points="{points}" fill="{fill}"', tip))
    return xml_text("\n".join([*lines, *map(_text, drawing.texts), "</svg>\n"])).encode()


def _shape(tag: str, attributes: str, tip: str) -> str:
    return f"<{tag} {attributes}><title>{escape(tip)}</title></{tag}>" if tip else f"<{tag} {attributes}/>"


def _text(text: Text) -> str:
    turn = f' transform="rotate(-90 {text.x:.1f} {text.y:.0f})"' if text.upright else ""
    return (
        f'<text x="{text.x:.1f}" y="{text.y:.0f}" font-size="{text.size}" text-anchor="{text.anchor}" '
        f'fill="{text.colour}" pointer-events="none"{turn}>{escape(text.text)}</text>'
    )
