"""Yasper's processing times, emitors and collectors."""

from bpmsched.importers.draft import ArrivalGap, ArrivalsDraft, Settings
from bpmsched.importers.pnml.fields import Fields
from bpmsched.importers.pnml.timing import Timing, drawn_from, parameter
from bpmsched.importers.xml import Element, child
from bpmsched.model import distributions


def read(fields: Fields, transition: Element, timing: Timing, settings: Settings) -> None:
    data = next(fields.tool_data(transition, "Yasper"), None)
    is_emitor = fields.label(data, "emitor").lower() == "true"
    is_collector = fields.label(data, "collector").lower() == "true"
    timing.silent = timing.silent or is_emitor or is_collector
    time = child(data, "processingTime")
    mean, deviation = fields.label(time, "mean") or "0", fields.label(time, "deviation") or "0"
    if fields.number(mean) == 0:
        return
    duration = drawn_from(
        fields,
        transition,
        lambda: distributions.normal(parameter(fields, mean), parameter(fields, deviation)),
    )
    if not is_emitor:
        timing.duration = duration
    elif duration:
        settings.arrivals.append(ArrivalsDraft([ArrivalGap(duration)]))


def read_place(fields: Fields, place: Element) -> None:
    """The tokens of a case are always its own here. Only a place that cases share is worth a warning."""
    data = next(fields.tool_data(place, "Yasper"), None)
    if fields.label(data, "tokenCaseSensitive").lower() == "false":
        fields.assume("A place that cases share is planned for each case alone", place)
