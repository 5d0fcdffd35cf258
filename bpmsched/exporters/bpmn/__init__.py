"""The plan as BPMN: the user's own diagram with the plan on it, or a new one for a net."""

from lxml import etree

from bpmsched.exporters.bpmn.annotation import annotate
from bpmsched.exporters.bpmn.from_net import new_definitions
from bpmsched.exporters.bpmn.layout import lay_out
from bpmsched.importers.spelling import parse_model
from bpmsched.importers.xml import Element
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Document, Problem


def annotated_tree(
    plan: Plan, problem: Problem, document: Document | None
) -> tuple[Element, dict[tuple[str, str], str]]:
    """Also gives the element that stands for each activity of each process."""
    if document and document.kind == "bpmn":
        root = parse_model(document.data, document.path, [])
        elements = {
            (process.id, activity.id): activity.id.partition("@")[0]
            for process in problem.processes
            for activity in process.activities.values()
            if activity.source.file == document.path
        }
    else:
        root, elements = new_definitions(
            [p for p in problem.processes if document is None or p.id in document.processes], problem.unit
        )
    lay_out(root)
    annotate(root, plan, problem, elements)
    return root, elements


def render(plan: Plan, problem: Problem, document: Document | None) -> bytes:
    tree = annotated_tree(plan, problem, document)[0].getroottree()
    return etree.tostring(tree, xml_declaration=True, encoding="UTF-8") + b"\n"
