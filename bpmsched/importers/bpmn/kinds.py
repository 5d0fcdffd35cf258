"""The kinds of BPMN element that have behaviour."""

AUTOMATIC = ("serviceTask", "scriptTask", "businessRuleTask")
TASKS = ("task", "userTask", "manualTask", "sendTask", "receiveTask", *AUTOMATIC)
SUB_PROCESSES = ("subProcess", "adHocSubProcess", "transaction")
ACTIVITIES = (*TASKS, *SUB_PROCESSES, "callActivity")
EVENTS = (
    "startEvent",
    "endEvent",
    "intermediateCatchEvent",
    "intermediateThrowEvent",
    "boundaryEvent",
    "implicitThrowEvent",
)
THROWS = ("endEvent", "intermediateThrowEvent")
GATEWAYS = ("exclusiveGateway", "parallelGateway", "inclusiveGateway", "eventBasedGateway", "complexGateway")
NODES = (*ACTIVITIES, *EVENTS, *GATEWAYS)
