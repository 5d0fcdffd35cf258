"""The one type for a value that varies. A plan uses its mean, and a simulation draws from its quantiles.

Each function makes one kind, and raises `ValueError` with the cause if the parameters allow none. A kind
without any spread comes back as a constant.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from bpmsched.model import distribution_families as families

Number = Fraction | float

_LARGEST_EXPONENT = 200
# Below this probability, rounding would decide the mean of a range.
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Distribution:
    kind: str
    """The name of the function that made it."""
    mean: Fraction
    """Exact where the parameters allow, and else to ten digits."""
    family: families.Family

    @property
    def varies(self) -> bool:
        return self.kind != "constant"

    def quantile(self, share: float) -> float:
        """The value that this share of all draws does not pass. A share drawn evenly from 0 to 1 gives a
        draw. It may be negative, as that of a normal distribution is."""
        return self.family.quantile(families.strictly_inside(share))

    def scaled(self, factor: Number) -> "Distribution":
        """The same in another unit."""
        _require(factor >= 0, "its scale is negative")
        if not factor or not self.varies:
            return constant(self.mean * _exact(factor))
        if factor == 1:
            return self
        family = families.Stretched(self.family, float(factor), 0.0)
        return replace(self, mean=self.mean * _exact(factor), family=family)

    def shifted(self, amount: Number) -> "Distribution":
        if not self.varies:
            return constant(self.mean + _exact(amount))
        if not amount:
            return self
        family = families.Stretched(self.family, 1.0, float(amount))
        return replace(self, mean=self.mean + _exact(amount), family=family)

    def truncated(self, low: Number | None = None, high: Number | None = None) -> "Distribution":
        """Values outside the range are drawn again. If next to none lie inside, the nearer end is taken."""
        least = -math.inf if low is None else float(low)
        most = math.inf if high is None else float(high)
        _require(least <= most, "its minimum lies above its maximum")
        below = 0.0 if low is None else self.family.cdf(families.just_below(least))
        inside = (1.0 if high is None else self.family.cdf(most)) - below
        if inside < _NEGLIGIBLE:
            return constant(min(max(float(self.mean), least), most))
        if inside == 1 and self.quantile(1) <= most:
            return self
        total = float(self.mean) if high is None else self.family.partial_mean(most)
        if below:
            total -= self.family.partial_mean(families.just_below(least))
        mean = _exact(min(max(total / inside, least), most))
        return replace(self, mean=mean, family=families.Truncated(self.family, least, most, below, inside))


def constant(value: Number) -> Distribution:
    return Distribution("constant", _exact(value), families.Uniform(float(value), float(value)))


def uniform(low: Number, high: Number) -> Distribution:
    _require(low <= high, "its minimum lies above its maximum")
    if low == high:
        return constant(low)
    return Distribution(
        "uniform", (_exact(low) + _exact(high)) / 2, families.Uniform(float(low), float(high))
    )


def triangular(low: Number, mode: Number, high: Number) -> Distribution:
    _require(low <= mode <= high, "its mode does not lie between its minimum and its maximum")
    if low == high:
        return constant(low)
    mean = (_exact(low) + _exact(mode) + _exact(high)) / 3
    return Distribution("triangular", mean, families.Triangular(float(low), float(mode), float(high)))


def normal(mean: Number, deviation: Number) -> Distribution:
    _require(deviation >= 0, "its deviation is negative")
    if not deviation:
        return constant(mean)
    return Distribution("normal", _exact(mean), families.Normal(float(mean), float(deviation)))


def lognormal(mean: Number, deviation: Number) -> Distribution:
    """From the mean and the deviation of the values themselves."""
    _require(mean >= 0 and deviation >= 0, "its mean or its deviation is negative")
    variance = math.log1p(float(deviation / mean) ** 2) if mean else 0
    if not variance:
        return constant(mean)
    family = families.Lognormal(math.log(mean) - variance / 2, math.sqrt(variance))
    return Distribution("lognormal", _exact(mean), family)


def lognormal_with(mean: Number, variance: Number) -> Distribution:
    _require(variance >= 0, "its variance is negative")
    return lognormal(mean, math.sqrt(variance))


def lognormal_of_logarithm(mu: Number, sigma: Number) -> Distribution:
    """From the mean and the deviation of the values' logarithm."""
    _require(sigma >= 0, "its deviation is negative")
    _require(mu + sigma * sigma / 2 < _LARGEST_EXPONENT, "its mean is too large")
    mean = _exact(math.exp(mu + sigma * sigma / 2))
    if not sigma:
        return constant(mean)
    return Distribution("lognormal", mean, families.Lognormal(float(mu), float(sigma)))


def exponential(mean: Number) -> Distribution:
    _require(mean >= 0, "its mean is negative")
    return (
        Distribution("exponential", _exact(mean), families.Exponential(float(mean))) if mean else constant(0)
    )


def normal_plus_exponential(mean: Number) -> Distribution:
    """The sum of a standard normal value and an exponential one with this mean."""
    _require(mean > 0, "its shape is not positive")
    return Distribution("normal_plus_exponential", _exact(mean), families.NormalPlusExponential(float(mean)))


def gamma(shape: Number, scale: Number) -> Distribution:
    _require(shape > 0 and scale > 0, "its shape or its scale is not positive")
    return Distribution("gamma", _exact(shape) * _exact(scale), families.Gamma(float(shape), float(scale)))


def gamma_with(mean: Number, variance: Number) -> Distribution:
    _require(mean >= 0 and variance >= 0, "its mean or its variance is negative")
    if not mean or not variance:
        return constant(mean)
    return gamma(_exact(mean) ** 2 / _exact(variance), _exact(variance) / _exact(mean))


def erlang(phases: Number, mean: Number) -> Distribution:
    """The mean is that of all phases together."""
    _require(phases > 0, "it has no phases")
    return replace(gamma(phases, _exact(mean) / _exact(phases)), kind="erlang") if mean else constant(0)


def weibull(shape: Number, scale: Number) -> Distribution:
    _require(shape > 0 and scale > 0, "its shape or its scale is not positive")
    _require(math.lgamma(1 + 1 / shape) < _LARGEST_EXPONENT, "its mean is too large")
    mean = _exact(scale) * _exact(math.gamma(1 + 1 / shape))
    return Distribution("weibull", mean, families.Weibull(float(shape), float(scale)))


def beta(alpha: Number, beta: Number) -> Distribution:
    """Between 0 and 1."""
    _require(alpha > 0 and beta > 0, "one of its shapes is not positive")
    mean = _exact(alpha) / (_exact(alpha) + _exact(beta))
    return Distribution("beta", mean, families.Beta(float(alpha), float(beta)))


def poisson(mean: Number) -> Distribution:
    _require(mean >= 0, "its mean is negative")
    return Distribution("poisson", _exact(mean), families.Poisson(float(mean))) if mean else constant(0)


def binomial(trials: Number, probability: Number) -> Distribution:
    _require(trials >= 0 and trials == int(trials), "its trials are no whole number")
    _require(0 <= probability <= 1, "its probability does not lie between 0 and 1")
    mean = int(trials) * _exact(probability)
    if mean in (0, trials):
        return constant(mean)
    return Distribution("binomial", mean, families.Binomial(int(trials), float(probability)))


def geometric(probability: Number) -> Distribution:
    """The number of trials up to the first success."""
    _require(0 < probability <= 1, "its probability does not lie between 0 and 1")
    if probability == 1:
        return constant(1)
    return Distribution("geometric", _exact(1 / probability), families.Geometric(float(probability)))


def discrete(values: Iterable[tuple[Number, Number]]) -> Distribution:
    """From pairs of a weight and a value. Observed values each have the weight 1."""
    weights: dict[Fraction, Fraction] = {}
    for weight, value in values:
        _require(weight >= 0, "one of its weights is negative")
        weights[_exact(value)] = weights.get(_exact(value), 0) + _exact(weight)
    mixed = mixture((weight, constant(value)) for value, weight in weights.items())
    return replace(mixed, kind="discrete") if mixed.varies else mixed


def mixture(parts: Iterable[tuple[Number, Distribution]]) -> Distribution:
    """From pairs of a weight and a distribution. A histogram has a uniform one for each bin."""
    weighted = [(_exact(weight), part) for weight, part in parts if weight]
    _require(all(weight > 0 for weight, _ in weighted), "one of its weights is negative")
    _require(bool(weighted), "it has no values")
    if len({part for _, part in weighted}) == 1:
        return weighted[0][1]
    whole = sum(weight for weight, _ in weighted)
    weighted.sort(key=lambda pair: pair[1].mean)
    family = families.Mixture(tuple((float(weight / whole), part.family) for weight, part in weighted))
    return Distribution(
        "mixture", sum((weight * part.mean for weight, part in weighted), Fraction(0)) / whole, family
    )


def total(parts: Sequence[Distribution]) -> Distribution:
    """The sum of independent values. The mean is exact. If several vary, the quantiles are approximate."""
    varying = [part for part in parts if part.varies]
    fixed = sum((part.mean for part in parts if not part.varies), Fraction(0))
    if len(varying) < 2:
        return varying[0].shifted(fixed) if varying else constant(fixed)
    mean = sum((part.mean for part in varying), Fraction(0))
    family = families.Sum(tuple(part.family for part in varying), float(mean))
    return Distribution("total", mean, family).shifted(fixed)


def _exact(number: Number) -> Fraction:
    """A float keeps ten digits, so that its rounding error does not add a unit to a duration."""
    if not isinstance(number, float):
        return Fraction(number)
    _require(math.isfinite(number), "one of its numbers is not finite")
    return Fraction(f"{number:.10g}")


def _require(holds: bool, cause: str) -> None:
    if not holds:
        raise ValueError(cause)
