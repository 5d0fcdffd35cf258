"""What a diagram says about its data: which choices it decides, and which nodes may change it."""

import re

from bpmsched.importers.bpmn.graph import Flow, Node
from bpmsched.importers.xml import Element, attribute, children, local_name, text_of
from bpmsched.model.names import attribute_key

_QUESTION = re.compile(r"[?¿？؟]|^(is|are|was|were|has|have|does|did|can|should|which|what|whether)\s", re.I)
_OUTPUTS = {"out", "output", "outputParameter", "formField", "formProperty"}
_SCRIPTS = {"script", "preScript", "postScript", "onEntry-script", "onExit-script", "executionListener"}
_NAMING = ("target", "name", "id", "variable")
_PLACEHOLDER = re.compile(r"[\W_]*(undefined|null|none|nil|empty|todo|tbd|n/a|)[\W_]*", re.I)


def is_decision(node: Node) -> bool:
    """Whether data or events choose among the flows out of the node, so that a planner cannot."""
    if node.kind == "eventBasedGateway" or (node.kind.endswith("Gateway") and _QUESTION.search(node.name)):
        return True
    return any(
        flow.conditional or flow.is_default or flow.name not in ("", flow.id) for flow in node.outgoing
    )


def conditions_of(flows: list[Flow], exclusive: bool) -> dict[Flow, str]:
    """Without that of the default flow, which BPMN ignores, and what tools write where none was entered."""
    stated = {
        flow: flow.condition
        for flow in flows
        if not flow.is_default and not _PLACEHOLDER.fullmatch(flow.condition)
    }
    texts = list(stated.values())
    is_one_word = len(texts) > 1 and len(set(texts)) == 1 and texts[0].isidentifier()
    # The same word on every flow decides nothing, unless it bars them all.
    return {} if exclusive and is_one_word and texts[0].lower() != "false" else stated


def process_of(node: Node) -> str:
    """The id of the process whose variables the node sees."""
    return next((attribute(process, "id") for process in node.element.iterancestors("{*}process")), "")


def variables_set_by(node: Node) -> frozenset[str]:
    """The keys of the words in its scripts, output mappings and form fields."""
    texts = _result_variables(node.element)
    for part in children(node.element, "extensionElements", "script"):
        for element in part.iter("{*}*"):
            texts += _result_variables(element)
            if local_name(element) in _OUTPUTS:
                texts += [attribute(element, name) for name in _NAMING]
            elif local_name(element) in _SCRIPTS:
                texts += [element.text or "", attribute(element, "expression")]
    for association in children(node.element, "dataOutputAssociation"):
        texts += _names_of(text_of(association, "targetRef"), node)
    return frozenset(
        attribute_key(word) for text in texts for word in (text, *re.findall(r"\w+", text)) if word
    )


def _result_variables(element: Element) -> list[str]:
    return [str(value) for key, value in element.attrib.items() if "resultVariable" in str(key)]


def _names_of(key: str, node: Node) -> list[str]:
    """An association points to a property or a data object by its id, and a condition by its name."""
    scopes = node.element.iterancestors()
    holders = (
        each for scope in scopes for each in children(scope, "property", "dataObject", "dataObjectReference")
    )
    return [key, *(attribute(each, "name") for each in holders if attribute(each, "id") == key)]
