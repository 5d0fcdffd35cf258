"""The values of BPSim's parameters: constants, lists and distributions."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from bpmsched.importers.draft import Span
from bpmsched.importers.simulation.bpsim.parameters import TOOL, Parameter, Parameters
from bpmsched.importers.simulation.values import Values, number
from bpmsched.importers.times import parse_span, span_in
from bpmsched.importers.xml import Element, attribute, children, local_name
from bpmsched.model import distributions
from bpmsched.model.clock import SECONDS
from bpmsched.model.distributions import Distribution
from bpmsched.model.messages import Assumption

_FAMILIES: dict[str, tuple[Callable[..., Distribution], tuple[str, ...]]] = {
    "BetaDistribution": (distributions.beta, ("shape", "scale")),
    "BinomialDistribution": (distributions.binomial, ("trials", "probability")),
    "ErlangDistribution": (distributions.erlang, ("k", "mean")),
    "GammaDistribution": (distributions.gamma, ("shape", "scale")),
    "LogNormalDistribution": (distributions.lognormal, ("mean", "standardDeviation")),
    "NegativeExponentialDistribution": (distributions.exponential, ("mean",)),
    "NormalDistribution": (distributions.normal, ("mean", "standardDeviation")),
    "PoissonDistribution": (distributions.poisson, ("mean",)),
    "TriangularDistribution": (distributions.triangular, ("min", "mode", "max")),
    "TruncatedNormalDistribution": (distributions.normal, ("mean", "standardDeviation")),
    "UniformDistribution": (distributions.uniform, ("min", "max")),
    "WeibullDistribution": (distributions.weibull, ("shape", "scale")),
}
# Tools that are built on Eclipse leave out an attribute that is 0.
_DEFAULTS = {"standardDeviation": "0", "min": "0"}
_BY_CALENDAR = (
    f"{TOOL}'s values for other calendars are not used, so the default or the first holds at all hours"
)
_POINTS = "A continuous distribution counts as its points alone"


class ParameterValues(Values):
    def __init__(self, parameters: Parameters, assumptions: list[Assumption]) -> None:
        super().__init__(assumptions)
        self._consumed = parameters.consumed

    def by_calendar(self, parameter: Parameter) -> dict[str, Element]:
        """The first value for each calendar. The default has the empty key."""
        found: dict[str, Element] = {}
        for value in parameter.values:
            if found.setdefault(attribute(value, "validFor"), value) is value:
                self._consumed.ignore_attributes(value, "validFor")
        return found

    def usual(self, parameter: Parameter) -> Element:
        """The one value of a parameter that a plan cannot vary with the hour."""
        values = self.by_calendar(parameter)
        usual = values.get("", parameter.values[0])
        self._consumed.ignore(*(value for value in values.values() if value is not usual))
        if any(values):
            self._assumptions.append(Assumption(_BY_CALENDAR, str(parameter), parameter.source))
        return usual

    def text(self, value: Element) -> str:
        return self._consumed.attribute(value, "value")

    def truth(self, value: Element, parameter: Parameter) -> bool | None:
        truth = {"true": True, "1": True, "false": False, "0": False}.get(attribute(value, "value").lower())
        if truth is None:
            self.unreadable(str(parameter), "it is neither true nor false", parameter.source)
        self._consumed.ignore(value)
        return truth

    def mean(self, value: Element, parameter: Parameter) -> Fraction | None:
        """Of a number that is no length of time."""
        span = self.length(lambda: self._distribution(value, None), str(parameter), parameter.source)
        return span.amount if span else None

    def number(self, parameter: Parameter | None) -> Fraction | None:
        return self.mean(self.usual(parameter), parameter) if parameter else None

    def per_second(self, parameter: Parameter | None) -> Fraction:
        """Of a cost for each unit of time."""
        if parameter is None:
            return Fraction(0)
        value = self.usual(parameter)
        try:
            seconds = _seconds_in(attribute(value, "timeUnit") or parameter.unit)
        except ValueError as error:
            self.unreadable(str(parameter), error, parameter.source)
            return Fraction(0)
        return (self.mean(value, parameter) or Fraction(0)) / seconds

    def time(self, value: Element, parameter: Parameter, subject: str) -> Span | None:
        return self.length(lambda: self._distribution(value, parameter.unit), subject, parameter.source)

    def total(self, parts: Sequence[Parameter]) -> Span | None:
        """The sum of those that can be read."""
        spans = [span for part in parts if (span := self.time(self.usual(part), part, part.owner))]
        if not spans:
            return None
        each = [span.distribution or distributions.constant(span.amount) for span in spans]
        return Span.of(distributions.total(each), Span(Fraction(1), "second"))

    def _distribution(self, value: Element, unit: str | None) -> Distribution:
        """In seconds, if there is a unit."""
        try:
            own = self._consumed.attribute(value, "timeUnit")
            return self._in_seconds(value, unit and (own or unit))
        except (ValueError, ArithmeticError):
            # The warning about the whole value covers its parts.
            self._consumed.ignore(value)
            raise

    def _in_seconds(self, value: Element, unit: str | None) -> Distribution:
        kind, read = local_name(value), self._consumed.attribute
        if kind == "EnumParameter":
            return distributions.mixture((1, self._distribution(each, unit)) for each in children(value))
        if kind == "UserDistribution":
            if read(value, "discrete") not in ("true", "1"):
                self._assumptions.append(Assumption(_POINTS))
            return distributions.mixture(
                (number(read(point, "probability")), self._distribution(inner, unit))
                for point in children(value, "UserDistributionDataPoint")
                for inner in children(point)
            )
        if kind in _FAMILIES:
            make, names = _FAMILIES[kind]
            found = make(*(number(read(value, name) or _DEFAULTS.get(name, "")) for name in names))
            if kind == "TruncatedNormalDistribution":
                found = found.truncated(
                    *(number(text) if (text := read(value, end)) else None for end in ("min", "max"))
                )
        elif unit and (span := parse_span(self.text(value))) and span.unit:
            return distributions.constant(span.amount * SECONDS[span.unit])
        elif kind.endswith("Distribution"):
            raise ValueError(f"{kind} is unknown")
        else:
            found = distributions.constant(number(self.text(value)))
        return found.scaled(_seconds_in(unit)) if unit else found


def _seconds_in(unit: str) -> Fraction:
    if (span := span_in(Fraction(1), unit)) is None or span.unit is None:
        raise ValueError(f'the unit "{unit}" is unknown')
    return span.amount * SECONDS[span.unit]
