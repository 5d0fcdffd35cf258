"""Gives a duration the distribution that `<varies>` describes. The duration stays its mean."""

from fractions import Fraction

from bpmsched.assembly.report import Report
from bpmsched.assembly.units import Units
from bpmsched.importers.draft import Span, VariesDraft
from bpmsched.model import distributions
from bpmsched.model.distributions import Distribution
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.messages import InputError

_BOUNDED = ("uniform", "triangular")
# Beyond it, nearly all of the mean comes from draws too rare for any simulation to see.
_MOST_DEVIATIONS_TO_A_MEAN = 100
_CUT_OFF = (
    "A normal duration is cut off at 0 and keeps its mean, so it varies less than stated. "
    "Lognormal or gamma would fit"
)


class Variation:
    def __init__(self, varies: VariesDraft, name: str, units: Units, report: Report) -> None:
        self._varies, self._name, self._units, self._report = varies, name, units, report
        stated = {"deviation": varies.deviation, "min": varies.least, "max": varies.most}
        wanted = ["min", "max"] if varies.kind in _BOUNDED else ["deviation"]
        if varies.kind == "exponential":
            wanted = []
        for key, span in stated.items():
            if span is None and key in wanted:
                raise self._fault(key, f'is {varies.kind}, which needs a {key}. Give one, such as "15 min".')
            if span is not None and key not in wanted:
                others = "lognormal, normal or gamma" if key == "deviation" else "uniform or triangular"
                raise self._fault(key, f"is {varies.kind}, which has no {key}. Remove it, or use {others}.")
        self._values = {key: self._exact(key, span) for key, span in stated.items() if span is not None}
        if varies.kind in _BOUNDED and self._values["min"] > self._values["max"]:
            raise self._fault("min", "has a min above its max. Swap them.")

    @property
    def middle(self) -> Span | None:
        """The duration of an activity that has only its bounds."""
        if self._varies.kind not in _BOUNDED:
            return None
        return Span((self._values["min"] + self._values["max"]) / 2, self._units.unit)

    def around(self, mean: Fraction) -> Distribution | None:
        """None if there is no spread. A mean of 0 may still be scaled, for a case or a resource."""
        kind = self._varies.kind
        if kind in _BOUNDED:
            found = self._bounded(mean, self._values["min"], self._values["max"])
        elif kind == "exponential":
            found = distributions.exponential(mean or 1)
        else:
            found = self._spread(mean, self._values["deviation"])
        return found if found.varies else None

    def _bounded(self, mean: Fraction, low: Fraction, high: Fraction) -> Distribution:
        kind, mode = self._varies.kind, 3 * mean - low - high
        if kind == "uniform" and 2 * mean == low + high:
            return distributions.uniform(low, high)
        if kind == "triangular" and low <= mode <= high:
            return distributions.triangular(low, mode, high)
        possible = f"is {self._said((low + high) / 2)}"
        if kind == "triangular":
            possible = (
                f"lies between {self._said((2 * low + high) / 3)} and {self._said((low + 2 * high) / 3)}"
            )
        raise self._fault(
            "min",
            f"is {kind} from {self._said(low)} to {self._said(high)}, so its mean {possible}, "
            f"but it is given as {self._said(mean)}. Change the duration, or min and max.",
        )

    def _spread(self, mean: Fraction, deviation: Fraction) -> Distribution:
        if not deviation:
            return distributions.constant(mean)
        if not mean:
            raise self._fault("deviation", "is 0, so it cannot deviate. Give the activity its mean duration.")
        if deviation > _MOST_DEVIATIONS_TO_A_MEAN * mean:
            fault = f"deviates by more than {_MOST_DEVIATIONS_TO_A_MEAN} times its mean. Check their units."
            raise self._fault("deviation", fault)
        if self._varies.kind == "lognormal":
            return distributions.lognormal(mean, deviation)
        if self._varies.kind == "gamma":
            return distributions.gamma_with(mean, deviation**2)
        if 2 * deviation > mean:
            self._report.assume(_CUT_OFF, self._name, self._varies.source)
        positive = distributions.normal(mean, deviation).truncated(low=0)
        return positive.scaled(mean / positive.mean)

    def _exact(self, key: str, span: Span) -> Fraction:
        value = self._units.exact(span, self._name, self._varies.source.of(key))
        if value > MOST_TIME:
            raise self._fault(key, f"has a {key} above the limit of {MOST_TIME:,} units. Use a larger unit.")
        return value

    def _said(self, length: Fraction) -> str:
        return f"{float(length):.10g} {self._units.unit or 'unit'}{'' if length == 1 else 's'}"

    def _fault(self, key: str, text: str) -> InputError:
        return InputError(self._varies.source.of(key).says(f'the duration of "{self._name}" {text}'))
