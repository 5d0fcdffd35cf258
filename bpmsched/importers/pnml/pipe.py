"""PIPE's timed and immediate transitions."""

from fractions import Fraction

from bpmsched.importers.draft import NO_TIME
from bpmsched.importers.pnml.fields import Fields
from bpmsched.importers.pnml.timing import Timing, at_rate, drawn_from, parameter
from bpmsched.importers.times import split_label
from bpmsched.importers.xml import Element, child


class Pipe:
    def __init__(self, fields: Fields, net: Element) -> None:
        self._fields = fields
        self._has_times = any(self._is_timed(each) for each in net.iter("{*}transition"))

    def _is_timed(self, transition: Element) -> bool:
        return self._fields.label(transition, "timed").lower() == "true"

    def read(self, transition: Element, timing: Timing) -> None:
        fields = self._fields
        if child(transition, "timed") is None:
            return
        # Older versions name a rate parameter beside a copy of its value.
        named = fields.attribute(transition, "parameter")
        rate = fields.label(transition, "rate")
        if fields.number(named) is not None:
            rate = named
        priority = fields.amount(transition, "priority", fields.label(transition, "priority"))
        is_infinite = fields.label(transition, "infiniteServer").lower() == "true"
        if self._is_timed(transition):
            timing.duration = drawn_from(fields, transition, lambda: at_rate(parameter(fields, rate)))
            timing.races, timing.single_server = True, not is_infinite
            if fields.number(rate) == 0:
                timing.weight = Fraction(0)
            return
        timing.weight = fields.amount(transition, "weight", rate)
        # An immediate transition comes before any timed one.
        timing.priority = 1 + (priority or Fraction(0))
        # In a net without times all transitions are immediate, and stand for work of unknown length.
        if self._has_times and split_label(fields.label(transition, "name"))[1] is None:
            timing.duration = NO_TIME
