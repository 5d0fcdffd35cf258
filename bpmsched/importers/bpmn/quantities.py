"""How many tokens an activity takes and gives, and how many of its copies have to be completed."""

from bpmsched.importers.bpmn.graph import Node
from bpmsched.importers.expressions import Unknown, parse_expression, truth_of
from bpmsched.importers.xml import attribute
from bpmsched.model.limits import MOST_COPIES
from bpmsched.model.messages import InputError
from bpmsched.model.names import attribute_key
from bpmsched.model.values import parse_number


def quantity(node: Node, name: str) -> int:
    """Its `startQuantity` or `completionQuantity`. Some tools write 0 for the usual 1."""
    number = max(1, int(parse_number(attribute(node.element, name)) or 1))
    if number > MOST_COPIES:
        fault = f"the {name} of {node.label} passes the limit of {MOST_COPIES:,}. Lower it."
        raise InputError(node.source.says(fault))
    return number


def may_get_several_tokens(node: Node) -> bool:
    """Whether anything before it turns one token into several."""
    before, seen = [node], {node}
    for each in before:
        for origin in (flow.origin for flow in each.incoming):
            if origin not in seen:
                seen.add(origin)
                before.append(origin)
    splits = (
        quantity(each, "completionQuantity") > 1
        or each.kind == "boundaryEvent"
        or (len(each.outgoing) > 1 and each.kind not in ("exclusiveGateway", "eventBasedGateway"))
        for each in before[1:]
    )
    return any(splits) or sum(not each.incoming for each in before) > 1


def copies_until(condition: str, count: int, in_turn: bool) -> int | None:
    """How many of the copies are completed when the condition first holds. None if it reads other data."""
    expression = parse_expression(condition)
    for completed in range(1, count):
        active = 1 if in_turn else count - completed
        counters = {"Instances": count, "CompletedInstances": completed, "ActiveInstances": active}
        counters["TerminatedInstances"] = 0
        values = {
            attribute_key(f"{opening}{name}"): str(value)
            for name, value in counters.items()
            for opening in ("nrOf", "numberOf")
        }
        if in_turn:
            values[attribute_key("loopCounter")] = str(completed - 1)
        truth = truth_of(expression, lambda name: values.get(attribute_key(name)))  # noqa: B023
        if isinstance(truth, Unknown):
            return None
        if truth:
            return completed
    return count
