"""Parses a model, and brings keywords that were typed in another letter case into their own."""

from bpmsched.importers.bpmn.kinds import NODES
from bpmsched.importers.xml import Element, local_name, namespace, parse_xml
from bpmsched.model.limits import MOST_STEPS
from bpmsched.model.messages import Assumption, InputError

_EVENT_KINDS = "timer message signal link terminate error escalation cancel compensate conditional"
_BPMN = """definitions process collaboration participant laneSet childLaneSet lane flowNodeRef sequenceFlow
    messageFlow conditionExpression timeDuration timeCycle multiInstanceLoopCharacteristics loopCardinality
    standardLoopCharacteristics extensionElements id name sourceRef targetRef processRef attachedToRef
    calledElement cancelActivity isSequential triggeredByEvent default"""
_PNML = """pnml net page place transition arc referencePlace referenceTransition text value initialMarking
    inscription finalmarkings marking toolspecific duration source target ref idref tool"""
_KEYWORDS = {
    word.lower(): word
    for word in (
        *NODES,
        *_BPMN.split(),
        *_PNML.split(),
        *(f"{kind}EventDefinition" for kind in _EVENT_KINDS.split()),
    )
}


def parse_model(data: bytes, file: str, assumptions: list[Assumption]) -> Element:
    root = parse_xml(data, file, assumptions)
    if sum(1 for _ in root.iter("{*}transition", *(f"{{*}}{kind}" for kind in NODES))) > MOST_STEPS:
        raise InputError(f"{file}: the model passes the limit of {MOST_STEPS:,} steps. Split it.")
    pending, own = [root], f"{{{namespace(root)}}}"
    for element in pending:
        if (name := _KEYWORDS.get(local_name(element).lower(), "")) and name != local_name(element):
            element.tag = own.replace("{}", "") + name
        for key in [
            str(key) for key in element.attrib if _KEYWORDS.get(str(key).lower(), key) not in element.attrib
        ]:
            element.set(_KEYWORDS[key.lower()], element.attrib.pop(key, ""))
        # What other tools keep in a model is theirs.
        if name != "extensionElements" and (
            name != "toolspecific" or element.get("tool", "").lower() == "bpmsched"
        ):
            pending += element.iterchildren(f"{own}*")
    return root
