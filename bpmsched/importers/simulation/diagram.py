"""The elements of a BPMN file, as simulation data refers to them."""

import re

from bpmsched.importers.times import split_label
from bpmsched.importers.xml import Element, attribute, child, children, local_name, text_of


class Diagram:
    def __init__(self, root: Element) -> None:
        self._elements: dict[str, Element] = {}
        for part in children(root, "process", "resource", "collaboration"):
            for element in part.iter("{*}*"):
                self._elements.setdefault(attribute(element, "id"), element)
        self._elements.pop("", None)
        self._flows_into = {attribute(flow, "targetRef"): flow for flow in root.iter("{*}sequenceFlow")}
        performers = (self.id(text_of(each)) for each in root.iter("{*}resourceRef"))
        self.roles = {self.label(key) for key in performers}
        """The names by which the diagram itself asks for resources."""
        self.roles.update(attribute(each, "name") for each in root.iter("{*}lane", "{*}participant"))

    def id(self, reference: str) -> str:
        """A reference may have the prefix of a namespace."""
        return reference if reference in self._elements else reference.rpartition(":")[2]

    def kind(self, key: str) -> str:
        """Empty for an unknown id."""
        return local_name(self._elements[key]) if key in self._elements else ""

    def label(self, key: str) -> str:
        element = self._elements.get(key)
        if name := split_label(attribute(element, "name"))[0]:
            return name
        if (
            self.kind(key) == "sequenceFlow"
            and self.kind(target := attribute(element, "targetRef")) != "sequenceFlow"
        ):
            return f"the flow to {self.label(target)}"
        if self.kind(key).endswith(("Event", "Gateway")):
            return "an unnamed " + re.sub("[A-Z]", lambda capital: f" {capital[0].lower()}", self.kind(key))
        return key

    def is_work(self, key: str) -> bool:
        """Whether it may be planned as one activity. An empty sub-process is, and so may a call be."""
        if self.kind(key) in ("subProcess", "transaction", "adHocSubProcess"):
            inside = map(local_name, children(self._elements[key]))
            return not any(kind.endswith(("ask", "Event", "Process", "Activity")) for kind in inside)
        return self.kind(key).lower().endswith("task") or self.kind(key) == "callActivity"

    def can_wait(self, key: str) -> bool:
        """Whether it is an event that occurs some time after a token reaches it."""
        if self.kind(key) == "boundaryEvent":
            return child(self._elements[key], "timerEventDefinition") is not None
        return self.kind(key) == "intermediateCatchEvent"

    def started_process(self, key: str) -> str | None:
        """The id of the process that this is, or that it starts."""
        if self.kind(key) == "process":
            return key
        parent = self._elements[key].getparent() if self.kind(key) == "startEvent" else None
        return attribute(parent, "id") if parent is not None and local_name(parent) == "process" else None

    def branch(self, key: str) -> str | None:
        """The id of the branch that a probability on this element is about."""
        if self.kind(key) == "startEvent":
            parent = self._elements[key].getparent()
            return attribute(parent, "id") if attribute(parent, "triggeredByEvent") == "true" else key
        flow = self._flows_into.get(key)
        if self.kind(attribute(flow, "sourceRef")) == "eventBasedGateway":
            return attribute(flow, "id")
        is_event_process = attribute(self._elements.get(key), "triggeredByEvent") == "true"
        return key if is_event_process or self.kind(key) in ("sequenceFlow", "boundaryEvent") else None
