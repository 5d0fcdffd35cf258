"""Rewrites a diagram so that SpiffWorkflow can run it without scripts, services, data or a clock.

Flows, gateways, sub-processes, calls, and error, escalation, cancel and terminate events stay as drawn.
"""

from lxml import etree

BPMN = "{http://www.omg.org/spec/BPMN/20100524/MODEL}"
TASKS = (
    "task",
    "userTask",
    "manualTask",
    "serviceTask",
    "scriptTask",
    "sendTask",
    "receiveTask",
    "businessRuleTask",
)
SCOPES = ("process", "subProcess", "transaction", "adHocSubProcess")
_CHOICES = ("exclusiveGateway", "inclusiveGateway", "eventBasedGateway")
_DATA = (
    *("extensionElements", "ioSpecification", "dataInputAssociation", "dataOutputAssociation", "script"),
    *("dataObject", "dataObjectReference", "dataStore", "dataStoreReference", "collaboration", "laneSet"),
    "correlationProperty",
)
_FROM_OUTSIDE = ("message", "timer", "signal", "conditional")


class UnsupportedError(Exception):
    """The diagram has a construct that the engine would pass over."""


def find(element, *kinds):
    return list(element.iter(*(BPMN + kind for kind in kinds)))


def kind_of(element):
    return etree.QName(element).localname


def executable(root, taken, keep_conditions):
    """`taken` has the ids of the flows and events that the plan takes."""
    for element in find(root, *_DATA):
        element.getparent().remove(element)
    for process in find(root, "process"):
        process.set("isExecutable", "true")
    for number, flow in enumerate(find(root, "sequenceFlow")):
        flow.set("id", flow.get("id") or f"unnamed-flow-{number}")
    _tasks(root)
    _events(root)
    _starts(root, taken)
    _splits(root)
    _choices(root, taken, keep_conditions)


def _tasks(root):
    """Every task waits for the replay. Markers without a number run once, as the plan assumes."""
    filled = {process.get("id") for process in find(root, "process") if find(process, *TASKS, "startEvent")}
    for element in find(root, *TASKS, "callActivity", *SCOPES[1:]):
        if kind_of(element) == "callActivity":
            element.set("calledElement", element.get("calledElement", "").rpartition(":")[2])
            is_task = element.get("calledElement") not in filled
        else:
            is_task = kind_of(element) in TASKS or not find(element, *TASKS, "startEvent")
        if is_task:
            element.tag = BPMN + "userTask"
    for marker in find(root, "standardLoopCharacteristics"):
        marker.getparent().remove(marker)
    for marker in find(root, "multiInstanceLoopCharacteristics"):
        count = (marker.findtext(BPMN + "loopCardinality") or "").strip("=$#{} ")
        marker[:] = []
        etree.SubElement(marker, BPMN + "loopCardinality").text = count if count.isdigit() else "1"


def _events(root):
    """A wait becomes a manual task, and a handler of an outside event gets a signal of its own."""
    for definition in find(root, *(f"{kind}EventDefinition" for kind in _FROM_OUTSIDE)):
        event = definition.getparent()
        event.remove(definition)
        is_trigger = kind_of(event) == "startEvent" and event.getparent().get("triggeredByEvent") == "true"
        if kind_of(event) == "boundaryEvent" or is_trigger:
            name = event.getparent().get("id") if is_trigger else event.get("id")
            etree.SubElement(root, BPMN + "signal", id=f"signal-{name}", name=name)
            etree.SubElement(event, BPMN + "signalEventDefinition", signalRef=f"signal-{name}")
    if find(root, "linkEventDefinition"):
        raise UnsupportedError("link events")
    for event in find(root, "intermediateCatchEvent"):
        event.tag = BPMN + "manualTask"


def _starts(root, taken):
    """Of alternative start events, the engine gets the one that the plan takes."""
    for scope in find(root, *SCOPES):
        starts = scope.findall(BPMN + "startEvent")
        if any(start.get("id") in taken for start in starts):
            unused = {start.get("id") for start in starts} - taken
            scope[:] = [each for each in scope if unused.isdisjoint((each.get("id"), each.get("sourceRef")))]


def _splits(root):
    """The engine splits only at gateways, so other nodes get the one that the standard implies."""
    for scope in find(root, *SCOPES):
        for node in list(scope.iterchildren("{*}*")):
            flows = [
                flow
                for flow in scope.findall(BPMN + "sequenceFlow")
                if flow.get("sourceRef") == node.get("id")
            ]
            if len(flows) < 2 or kind_of(node).endswith("Gateway"):
                continue
            optional = [
                flow
                for flow in flows
                if flow.findtext(BPMN + "conditionExpression") or flow.get("id") == node.get("default")
            ]
            if optional and len(optional) < len(flows):
                raise UnsupportedError("conditional and plain flows out of one activity")
            key = f"{node.get('id')}-split"
            etree.SubElement(scope, BPMN + ("inclusiveGateway" if optional else "parallelGateway"), id=key)
            etree.SubElement(
                scope, BPMN + "sequenceFlow", id=f"{key}-in", sourceRef=node.get("id"), targetRef=key
            )
            node.attrib.pop("default", None)
            for flow in flows:
                flow.set("sourceRef", key)


def _choices(root, taken, keep_conditions):
    flows = find(root, "sequenceFlow")
    gateways = {gateway.get("id"): gateway for gateway in find(root, *_CHOICES)}
    for flow in flows:
        origin = flow.get("sourceRef")
        has_rivals = sum(other.get("sourceRef") == origin for other in flows) > 1
        conditions = flow.findall(BPMN + "conditionExpression")
        if keep_conditions:
            continue
        for condition in conditions:
            flow.remove(condition)
        if origin in gateways:
            gateways[origin].attrib.pop("default", None)
            etree.SubElement(flow, BPMN + "conditionExpression").text = str(
                not has_rivals or flow.get("id") in taken
            )
    for gateway in find(root, "eventBasedGateway"):
        gateway.tag = BPMN + "exclusiveGateway"
