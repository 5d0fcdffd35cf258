"""ProM's and pm4py's silent and stochastic transitions. Both write the same tags, with other meanings."""

from fractions import Fraction

from bpmsched.importers.draft import Span
from bpmsched.importers.pnml.fields import Fields
from bpmsched.importers.pnml.timing import Timing, at_rate, drawn_from, parameter
from bpmsched.importers.times import span_in
from bpmsched.importers.xml import Element, attribute, children
from bpmsched.model import distributions
from bpmsched.model.distributions import Distribution

_STOCHASTIC = ("StochasticPetriNet", "StochasticPetriNets")
_SMALL_UNITS = {"microseconds": Fraction(1, 10**6), "nanoseconds": Fraction(1, 10**9)}


class Prom:
    def __init__(self, fields: Fields, net: Element) -> None:
        self._fields = fields
        # pm4py never describes the net, and always gives it this type.
        is_described = next(fields.tool_data(net, *_STOCHASTIC), None) is not None
        net_type = attribute(net, "type").rpartition("/")[2]
        self._may_be_pm4py = not is_described and net_type in ("pnmlcoremodel", "")
        self._races = self._property(net, "executionPolicy").lower().startswith("race")
        unit = self._property(net, "timeUnit").lower()
        self._unit = (
            Span(_SMALL_UNITS[unit], "second") if unit in _SMALL_UNITS else span_in(Fraction(1), unit)
        )
        if self._unit is None and unit not in ("", "unspecified"):
            fields.name_unused("ProM", "timeUnit", net)
        # A guard reads the attributes of its case, whatever type the net declares for them.
        fields.ignore(*children(net, "variables"))

    def _property(self, element: Element, key: str) -> str:
        for data in self._fields.tool_data(element, *_STOCHASTIC):
            for each in children(data):
                if attribute(each, "key") == key:
                    self._fields.ignore(each)
                    return self._fields.text_of(each)
        return ""

    def read(self, transition: Element, timing: Timing) -> None:
        fields = self._fields
        activities = [fields.attribute(data, "activity") for data in fields.tool_data(transition, "ProM")]
        flags = (
            fields.attribute(transition, "invisible").lower(),
            self._property(transition, "invisible").lower(),
        )
        timing.silent = "$invisible$" in activities or "true" in flags
        fields.ignore(*children(transition, "readVariable", "writeVariable"))
        # The distribution was fitted to these observations.
        self._property(transition, "trainingData")
        timing.weight = fields.amount(transition, "weight", self._property(transition, "weight"))
        versions = {attribute(data, "version") for data in fields.tool_data(transition, *_STOCHASTIC)}
        from_pm4py = self._may_be_pm4py and "0.1" not in versions
        kind = self._property(transition, "distributionType").upper()
        priority = fields.amount(transition, "priority", self._property(transition, "priority"))
        is_immediate = kind == "IMMEDIATE"
        if priority is None:
            priority = Fraction(is_immediate)
        # pm4py gives priority 1 to all that took no time in the log, and goes by the weights alone.
        if not (from_pm4py and priority == is_immediate):
            timing.priority = priority
        parameters = self._property(transition, "distributionParameters")
        if kind not in ("", "UNDEFINED"):
            timing.races = self._races and not is_immediate
            timing.duration = drawn_from(
                fields, transition, lambda: self._distribution(kind, parameters, from_pm4py), self._unit
            )

    def _distribution(self, kind: str, parameters: str, from_pm4py: bool) -> Distribution:
        if kind == "IMMEDIATE":
            return distributions.constant(0)
        values = [parameter(self._fields, text) for text in parameters.split(";") if text.strip()]
        match kind, values:
            case "DETERMINISTIC", [value, *_]:
                return distributions.constant(value)
            case "EXPONENTIAL", [value]:
                return at_rate(value) if from_pm4py and value else distributions.exponential(value)
            case "UNIFORM", [low, second]:
                return distributions.uniform(low, low + second if from_pm4py else second)
            case "NORMAL", [mean, deviation]:
                return distributions.normal(mean, deviation)
            case "LOGNORMAL", [mu, sigma]:
                return distributions.lognormal_of_logarithm(mu, sigma)
            case "LOGNORMAL", [sigma, location, scale]:
                return distributions.lognormal_of_logarithm(0, sigma).scaled(scale).shifted(location)
            case "GAMMA", [shape, scale]:
                return distributions.gamma(shape, scale)
            case "GAMMA", [shape, location, scale]:
                return distributions.gamma(shape, scale).shifted(location)
            case "BETA", [alpha, beta]:
                return distributions.beta(alpha, beta)
            case (("GAUSSIAN_KERNEL" | "HISTOGRAM" | "LOGSPLINE"), _):
                return distributions.discrete((1, value) for value in values)
        raise ValueError(f"{kind} is not known with {len(values)} parameter{'' if len(values) == 1 else 's'}")
