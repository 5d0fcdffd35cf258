"""The Gantt chart as SVG, with a tooltip on each bar."""

from html import escape

from bpmsched.exporters.gantt.drawing import WIDTH, draw
from bpmsched.model.names import xml_text
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem


def render(plan: Plan, problem: Problem) -> bytes:
    [drawing] = draw(plan, problem)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{drawing.height:.0f}" '
        f'viewBox="0 0 {WIDTH} {drawing.height:.0f}" font-family="Helvetica, Arial, sans-serif">',
        '<rect width="100%" height="100%" fill="#ffffff"/>',
        *(
            f'<rect x="{x:.2f}" y="{y:.0f}" width="{width:.2f}" height="{height:g}" fill="{fill}" '
            f'stroke="{stroke}"' + (f"><title>{escape(tip)}</title></rect>" if tip else "/>")
            for x, y, width, height, fill, stroke, tip in drawing.rectangles
        ),
        *(
            f'<text x="{x:.1f}" y="{y:.0f}" font-size="{size}" text-anchor="{anchor}" fill="{colour}" '
            f'pointer-events="none">{escape(text)}</text>'
            for x, y, text, size, anchor, colour in drawing.texts
        ),
        "</svg>\n",
    ]
    return xml_text("\n".join(lines)).encode()
