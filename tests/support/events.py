"""The XML of events and sub-processes, for the `extra` of a small model."""

from tests.support.building import flow


def definition(kind, value=""):
    """`value` is the reference to an error, escalation, message or signal, or the name of a link."""
    key = "name" if kind == "link" else f"{kind}Ref"
    return f'<{kind}EventDefinition {key}="{value}"/>' if value else f"<{kind}EventDefinition/>"


def event(tag, key, kind, value="", more=""):
    """`late:2` is a timer of 2."""
    key, _, length = key.partition(":")
    name = f"{key} [{length}]" if length else key
    return f'<{tag} id="{key}" name="{name}" {more}>{definition(kind, value)}</{tag}>'


def end(key, kind, value=""):
    return event("endEvent", key, kind, value)


def throw(key, kind, value=""):
    return event("intermediateThrowEvent", key, kind, value)


def catch(key, kind="timer", value=""):
    return event("intermediateCatchEvent", key, kind, value)


def boundary(key, host, kind="timer", value="", interrupts=True):
    more = f'attachedToRef="{host}" cancelActivity="{str(interrupts).lower()}"'
    return event("boundaryEvent", key, kind, value, more)


def sub(key, text, extra="", tag="subProcess", more=""):
    return f'<{tag} id="{key}" {more}>{flow(text, extra)}</{tag}>'


def handler(key, task, kind, value="", interrupts=True):
    """An event sub-process with one task, whose start event is `key`."""
    start = event("startEvent", key, kind, value, f'isInterrupting="{str(interrupts).lower()}"')
    key = key.partition(":")[0]
    return sub(f"on_{key}", f"{key} > {task}", start, more='triggeredByEvent="true"')


def copies(count, in_turn=False, until=""):
    condition = until and f"<completionCondition>{until}</completionCondition>"
    return (
        f'<multiInstanceLoopCharacteristics isSequential="{str(in_turn).lower()}">'
        f"<loopCardinality>{count}</loopCardinality>{condition}</multiInstanceLoopCharacteristics>"
    )
