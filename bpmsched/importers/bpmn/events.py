"""What events mean for a plan."""

from bpmsched.importers.bpmn.graph import Node
from bpmsched.importers.bpmn.timers import timer_of


def reading_of(node: Node) -> str | None:
    """What is assumed about an event or gateway whose meaning a plan cannot follow exactly."""
    if node.kind == "complexGateway":
        return "A complex gateway is read as an inclusive one"
    if node.kind == "startEvent" and "timer" in node.definitions and not timer_of(node):
        return "A start timer is ignored, so the case can start at once"
    if node.kind != "boundaryEvent" and node.kind != "startEvent" and "compensate" in node.definitions:
        return "Compensation does not occur unless <take> names its boundary event"
    if node.kind == "intermediateCatchEvent" and "conditional" in node.definitions:
        return "The condition of an event is taken to hold at once"
    return None
