"""The duration, silence and weight of a transition, in each tool's own spelling."""

import re
from fractions import Fraction
from math import exp

from bpmsched.importers.draft import Span
from bpmsched.importers.pnml.labels import label, tool_data
from bpmsched.importers.simulation import MEAN, UNREADABLE
from bpmsched.importers.times import parse_span, span_in
from bpmsched.importers.xml import Element, attribute, child, children, source_of, text_of
from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.values import parse_number

_WOPED_UNITS = ("second", "minute", "hour", "day", "week", "month", "year")
_EARLIEST = "A firing interval counts as its lower end"


def _properties(element: Element) -> dict[str, str]:
    return {
        attribute(each, "key"): text_of(each)
        for data in tool_data(element, "StochasticPetriNet")
        for each in children(data)
    }


def is_silent(transition: Element) -> bool:
    return (
        any(attribute(data, "activity") == "$invisible$" for data in tool_data(transition, "ProM"))
        or "true"
        in (attribute(transition, "invisible").lower(), _properties(transition).get("invisible", "").lower())
        or any(
            label(data, role).lower() == "true"
            for data in tool_data(transition, "Yasper")
            for role in ("emitor", "collector")
        )
    )


def weight_of(transition: Element) -> Fraction | None:
    immediate_rate = label(transition, "rate") if label(transition, "timed").lower() == "false" else ""
    return parse_number(_properties(transition).get("weight", "")[:18] or immediate_rate)


class Timing:
    def __init__(self, net: Element, file: str, assumptions: list[Assumption]) -> None:
        self._net, self._file, self._assumptions = net, file, assumptions
        self._constants = {
            attribute(each, "name"): attribute(each, "value")
            for each in children(net.getparent(), "constant")
        }

    def duration(self, transition: Element, subject: str, input_arcs: list[Element]) -> Span | None:
        for own in (
            each for data in tool_data(transition, "bpmsched") for each in children(data, "duration")
        ):
            if (span := parse_span(text_of(own))) is None:
                raise InputError(
                    source_of(own, self._file).says(
                        f'"{text_of(own)}" is no duration. Write 2, 30 min or PT2H.'
                    )
                )
            return span
        for data in tool_data(transition, "WoPeD"):
            # WoPeD writes 0 where no time was entered.
            if amount := self._number(text_of(data, "time")):
                return span_in(
                    amount, _WOPED_UNITS[int(self._number(text_of(data, "timeUnit") or "1") or 0) % 7]
                )
        span, reading = self._stochastic(transition) or self._unitless(transition, input_arcs) or (None, None)
        if reading:
            self._assumptions.append(Assumption(reading, subject, source_of(transition, self._file)))
        return span

    def _number(self, text: str) -> Fraction | None:
        text = self._constants.get(text, text)
        number = parse_number(re.sub(r"(\.\d{12})\d+", r"\1", text))
        return number if number is not None and number >= 0 else None

    def _stochastic(self, transition: Element) -> tuple[Span | None, str | None] | None:
        properties, of_net = _properties(transition), _properties(self._net)
        if not (kind := properties.get("distributionType", "").upper()):
            return None
        values = [
            self._number(text) or Fraction(0)
            for text in properties.get("distributionParameters", "").split(";")
        ]
        # ProM always describes the net as well. pm4py does not, and means other parameters.
        mean = _mean(
            kind, values, from_prom=next(tool_data(self._net, "StochasticPetriNet"), None) is not None
        )
        if mean is None:
            return None, UNREADABLE
        return span_in(mean, of_net.get("timeUnit", "")) or Span(mean), None if kind in (
            "DETERMINISTIC",
            "IMMEDIATE",
        ) else MEAN

    def _unitless(self, transition: Element, input_arcs: list[Element]) -> tuple[Span, str | None] | None:
        if (earliest := self._number(text_of(transition, "delay", "interval", "cn"))) is not None:
            return Span(earliest), _EARLIEST
        rate = (
            label(transition, "rate")
            if label(transition, "timed").lower() == "true" or transition.get("distribution")
            else ""
        )
        if speed := self._number(rate):
            return Span(1 / speed), MEAN
        yasper = (label(child(data, "processingTime"), "mean") for data in tool_data(transition, "Yasper"))
        if mean := self._number(attribute(transition, "mean") or next(filter(None, yasper), "")):
            return Span(mean), MEAN
        if ends := [
            end for name in ("a", "b") if (end := self._number(attribute(transition, name))) is not None
        ]:
            return Span(sum(ends, Fraction(0)) / len(ends)), MEAN
        ages = (re.match(r"[\[(]\s*([\w.]+)\s*,", attribute(arc, "inscription")) for arc in input_arcs)
        if age := max((self._number(found[1]) or 0 for found in ages if found), default=0):
            return Span(Fraction(age)), _EARLIEST
        if (
            transition.get("distribution") == "constant"
            and (value := self._number(attribute(transition, "value"))) is not None
        ):
            return Span(value), None
        return None


def _mean(kind: str, values: list[Fraction], from_prom: bool) -> Fraction | None:
    match kind, values:
        case "IMMEDIATE", _:
            return Fraction(0)
        case "EXPONENTIAL", [value, *_]:
            return value if from_prom or not value else 1 / value
        case "UNIFORM", [low, second]:
            return (low + second) / 2 if from_prom else low + second / 2
        case (("DETERMINISTIC" | "NORMAL"), [mean, *_]):
            return mean
        case "LOGNORMAL", [scale, shape]:
            return Fraction(exp(min(float(scale + shape**2 / 2), 50)))
        case "LOGNORMAL", [shape, location, scale]:
            return location + scale * Fraction(exp(min(float(shape**2 / 2), 50)))
        case "GAMMA", [shape, *location, scale]:
            return sum(location, shape * scale)
        case (("GAUSSIAN_KERNEL" | "HISTOGRAM"), [_, *_]):
            return sum(values, Fraction(0)) / len(values)
    return None
