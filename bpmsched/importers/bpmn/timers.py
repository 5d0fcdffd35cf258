"""What a timer event waits for. Its definition beats its label."""

from bpmsched.importers.bpmn.graph import Node
from bpmsched.importers.draft import Span, TimerDraft, TimerTime
from bpmsched.importers.timers import defined_time, labelled_time
from bpmsched.importers.timers.periods import period_of, period_text
from bpmsched.importers.times import parse_parts, split_label
from bpmsched.importers.xml import attribute, text_of
from bpmsched.model.messages import Assumption
from bpmsched.model.names import tidy

_NO_WAIT = "A timer gives no length of time, so it does not wait"
_NO_CONSTANT = "The definition of a timer is no constant length, date or cycle, so it does not wait"
_FROM_LABEL = "The time of a timer is taken from its label"


def timer_of(node: Node) -> TimerDraft | None:
    """None if the node waits for no timer. A process starts at once, unless its timer defines a date."""
    if "timer" not in node.definitions:
        return None
    is_start = node.kind == "startEvent"
    starts_cases = is_start and attribute(node.element.getparent(), "triggeredByEvent") not in ("true", "1")
    if not is_start and node.kind not in ("intermediateCatchEvent", "boundaryEvent"):
        return None
    texts = [text_of(node.definitions["timer"], tag) for tag in ("timeDuration", "timeDate", "timeCycle")]
    time = next(filter(None, map(defined_time, texts)), None)
    if starts_cases and not (time and time.moment):
        return None
    timer = TimerDraft(
        tidy(node.name) or node.id, source=node.source, origin="assumed", starts_cases=starts_cases
    )
    if node.simulated_time and not starts_cases:
        timer.length, timer.origin = node.simulated_time, "model"
    elif time:
        _set(timer, time, "definition")
    else:
        _read_label(timer, node.name, _NO_CONSTANT if any(texts) else _NO_WAIT)
    return timer


def _read_label(timer: TimerDraft, label: str, otherwise: str) -> None:
    name, span = split_label(label)
    if span:
        timer.length, timer.origin = span, "label"
        if parts := parse_parts(tidy(label).removeprefix(name).strip(" []")):
            _set(timer, TimerTime(period_of(parts)), "label")
        return
    time, doubt = labelled_time(label)
    if time is None:
        text = f"The label of a timer {doubt}, so it does not wait" if doubt else otherwise
        timer.assumptions.append(Assumption(text, timer.name, timer.source))
        return
    _set(timer, time, "label")
    read = period_text(time.period) if time.period else str(time.moment)
    timer.assumptions.append(Assumption(_FROM_LABEL, f'"{timer.name}" as {read}', timer.source))
    if doubt:
        timer.assumptions.append(Assumption(doubt, timer.name, timer.source))


def _set(timer: TimerDraft, time: TimerTime, origin: str) -> None:
    timer.origin = origin
    if time.period and not time.moment:
        timer.length = Span(time.period.longest, "second")
    if time.moment or (time.period and not time.period.is_fixed):
        timer.calendar = time
