"""Translates the processes of each file into nets."""

from collections import defaultdict
from collections.abc import Sequence

from bpmsched.importers.draft import ActivityDraft, ModelDraft, ProcessDraft
from bpmsched.importers.xml import Element, attribute, children, local_name, source_of, text_of
from bpmsched.model.messages import InputError
from bpmsched.model.net import Branch, Net, Place, Transition

_MANNED = ("task", "userTask", "manualTask", "sendTask", "receiveTask")
_TASKS = (*_MANNED, "serviceTask", "scriptTask", "businessRuleTask")
_NODES = (*_TASKS, "startEvent", "endEvent", "parallelGateway", "exclusiveGateway")
_BEHAVIOUR = (
    "Event",
    "Gateway",
    "Process",
    "Activity",
    "transaction",
    "Definition",
    "Characteristics",
    "messageFlow",
)


def read_bpmn(documents: Sequence[tuple[Element, str]]) -> list[ModelDraft]:
    return [
        ModelDraft([_process(root, process, file) for process in children(root, "process")])
        for root, file in documents
    ]


def _process(root: Element, process: Element, file: str) -> ProcessDraft:
    for element in root.iter("{*}*"):
        if local_name(element).endswith(_BEHAVIOUR) and local_name(element) not in _NODES:
            raise InputError(
                source_of(element, file).says(f"<{local_name(element)}> is not supported. Remove it.")
            )
    key = attribute(process, "id")
    pool = next(
        (attribute(each, "name") for each in root.iter("{*}participant") if each.get("processRef") == key), ""
    )
    lanes = {
        text_of(ref): attribute(lane, "name")
        for lane in process.iter("{*}lane")
        for ref in children(lane, "flowNodeRef")
    }
    nodes = {attribute(node, "id"): node for node in children(process, *_NODES)}
    incoming: dict[str, list[str]] = defaultdict(list)
    outgoing: dict[str, list[tuple[Element, str]]] = defaultdict(list)
    for flow in children(process, "sequenceFlow"):
        source, target = attribute(flow, "sourceRef"), attribute(flow, "targetRef")
        if source not in nodes or target not in nodes:
            raise InputError(source_of(flow, file).says("this flow is not connected. Reconnect it."))
        incoming[target].append(
            attribute(flow, "id") if local_name(nodes[target]) == "parallelGateway" else f"{target}.in"
        )
        outgoing[source].append((flow, incoming[target][-1]))
    transitions, activities = [], []
    for name, node in nodes.items():
        kind, label, where = local_name(node), attribute(node, "name"), source_of(node, file)
        inputs = dict.fromkeys(incoming[name] or [f"{name}.in"], 1)
        said = f'{kind} "{label or name}"'
        if kind == "exclusiveGateway" and len(outgoing[name]) > 1:
            for flow, place in outgoing[name]:
                branch = Branch(attribute(flow, "id"), attribute(flow, "name"), name, label, where)
                transitions.append(Transition(branch.id, inputs, {place: 1}, None, (branch,), said, where))
            continue
        outputs = {place: 1 for _, place in outgoing[name]} or {"end": 1}
        transitions.append(
            Transition(name, inputs, outputs, name if kind in _TASKS else None, (), said, where)
        )
        if kind in _TASKS:
            role = (lanes.get(name) or pool or None) if kind in _MANNED else None
            activities.append(ActivityDraft(name, label, role=role, source=where))
    places = tuple(map(Place, dict.fromkeys(place for t in transitions for place in (*t.inputs, *t.outputs))))
    net = Net(
        places, tuple(transitions), {f"{name}.in": 1 for name in nodes if not incoming[name]}, drawn=True
    )
    return ProcessDraft(key, attribute(process, "name") or pool, net, activities, source_of(process, file))
