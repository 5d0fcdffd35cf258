"""What events mean for a plan."""

from bpmsched.importers.bpmn.graph import Node
from bpmsched.importers.draft import Span
from bpmsched.importers.times import parse_span, span_within, split_label
from bpmsched.importers.xml import text_of


def timer_length(node: Node) -> Span | None:
    timer = node.definitions["timer"]
    for text in (
        text_of(timer, "timeDuration"),
        text_of(timer, "timeCycle").rpartition("/")[2].partition("###")[0],
    ):
        # A bare number is milliseconds to one engine, and a cron field to another.
        if (span := parse_span(text.strip('="'))) and span.unit:
            return span
    return split_label(node.name)[1] or span_within(node.name)


def reading_of(node: Node) -> str | None:
    """What is assumed about an event or gateway whose meaning a plan cannot follow exactly."""
    if node.kind == "complexGateway":
        return "A complex gateway is read as an inclusive one"
    if node.kind == "startEvent" and "timer" in node.definitions:
        return "A start timer is ignored, so the case can start at once"
    if node.kind == "endEvent" and node.definitions.keys() & {"terminate", "error", "cancel"}:
        return "A terminate, error or cancel event ends only its own branch"
    if node.kind != "boundaryEvent" and node.kind != "startEvent" and "compensate" in node.definitions:
        return "Compensation does not occur unless <take> names its boundary event"
    if node.kind == "intermediateCatchEvent" and "conditional" in node.definitions:
        return "The condition of an event is taken to hold at once"
    return None
