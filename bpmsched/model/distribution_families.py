"""The mathematics of each family of distributions. Readers use `distributions.py`, which checks parameters.

SciPy is imported only for the quantiles and truncations that need it, since a plain mean does not.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from statistics import NormalDist, fmean
from typing import Protocol

_STANDARD = NormalDist()
_STEPS = 200


class Family(Protocol):
    def cdf(self, x: float) -> float:
        """The probability of a value up to `x`."""

    def partial_mean(self, x: float) -> float:
        """What the values up to `x` add to the mean."""

    def quantile(self, share: float) -> float:
        """The least value whose `cdf` reaches the share, which lies strictly between 0 and 1."""


def _special(name: str, *arguments: float) -> float:
    from scipy import special

    return float(getattr(special, name)(*arguments))


def _normal_cdf(z: float) -> float:
    # Unlike erf, this keeps its precision far below the mean.
    return math.erfc(-z / math.sqrt(2)) / 2


@dataclass(frozen=True)
class Uniform:
    """With equal ends it is a constant."""

    low: float
    high: float

    def cdf(self, x: float) -> float:
        if x >= self.high:
            return 1.0
        return (x - self.low) / (self.high - self.low) if x > self.low else 0.0

    def partial_mean(self, x: float) -> float:
        return self.cdf(x) * (self.low + min(max(x, self.low), self.high)) / 2

    def quantile(self, share: float) -> float:
        return self.low + share * (self.high - self.low)


@dataclass(frozen=True)
class Triangular:
    low: float
    mode: float
    high: float

    def cdf(self, x: float) -> float:
        if not self.low < x < self.high:
            return float(x >= self.high)
        if x <= self.mode:
            return (x - self.low) ** 2 / ((self.high - self.low) * (self.mode - self.low))
        return 1 - (self.high - x) ** 2 / ((self.high - self.low) * (self.high - self.mode))

    def partial_mean(self, x: float) -> float:
        # The centre of a right triangle lies a third of the way from its tall side.
        x = min(max(x, self.low), self.high)
        if x <= self.mode:
            return self.cdf(x) * (self.low + 2 * x) / 3
        return (self.low + self.mode + self.high) / 3 - (1 - self.cdf(x)) * (2 * x + self.high) / 3

    def quantile(self, share: float) -> float:
        width = self.high - self.low
        if share * width <= self.mode - self.low:
            return self.low + math.sqrt(share * width * (self.mode - self.low))
        return self.high - math.sqrt((1 - share) * width * (self.high - self.mode))


@dataclass(frozen=True)
class Normal:
    mean: float
    deviation: float

    def cdf(self, x: float) -> float:
        return _normal_cdf((x - self.mean) / self.deviation)

    def partial_mean(self, x: float) -> float:
        return self.mean * self.cdf(x) - self.deviation * _STANDARD.pdf((x - self.mean) / self.deviation)

    def quantile(self, share: float) -> float:
        return self.mean + self.deviation * _STANDARD.inv_cdf(share)


@dataclass(frozen=True)
class Lognormal:
    """Its logarithm is normal with the mean `mu` and the deviation `sigma`."""

    mu: float
    sigma: float

    def cdf(self, x: float) -> float:
        return _normal_cdf((math.log(x) - self.mu) / self.sigma) if x > 0 else 0.0

    def partial_mean(self, x: float) -> float:
        return math.exp(self.mu + self.sigma**2 / 2) * Lognormal(self.mu + self.sigma**2, self.sigma).cdf(x)

    def quantile(self, share: float) -> float:
        return math.exp(self.mu + self.sigma * _STANDARD.inv_cdf(share))


@dataclass(frozen=True)
class Exponential:
    mean: float

    def cdf(self, x: float) -> float:
        return -math.expm1(-max(x, 0) / self.mean)

    def partial_mean(self, x: float) -> float:
        return self.mean * self.cdf(x) - max(x, 0) * math.exp(-max(x, 0) / self.mean)

    def quantile(self, share: float) -> float:
        return -self.mean * math.log1p(-share)


@dataclass(frozen=True)
class NormalPlusExponential:
    """The normal part is standard, and the exponential part has this mean."""

    mean: float

    def cdf(self, x: float) -> float:
        return max(_normal_cdf(x) - self.mean * self._density(x), 0.0)

    def partial_mean(self, x: float) -> float:
        return self.mean * (self.cdf(x) - x * self._density(x)) - _STANDARD.pdf(x)

    def quantile(self, share: float) -> float:
        return _searched(self, share, -40, 40 + 40 * self.mean)

    def _density(self, x: float) -> float:
        rate = 1 / self.mean
        return rate * math.exp(rate * (rate / 2 - x) + _special("log_ndtr", x - rate))


@dataclass(frozen=True)
class Gamma:
    shape: float
    scale: float

    def cdf(self, x: float) -> float:
        return _special("gammainc", self.shape, max(x, 0) / self.scale)

    def partial_mean(self, x: float) -> float:
        return self.shape * self.scale * Gamma(self.shape + 1, self.scale).cdf(x)

    def quantile(self, share: float) -> float:
        return self.scale * _special("gammaincinv", self.shape, share)


@dataclass(frozen=True)
class Weibull:
    shape: float
    scale: float

    def cdf(self, x: float) -> float:
        return -math.expm1(-math.pow(max(x, 0) / self.scale, self.shape))

    def partial_mean(self, x: float) -> float:
        order = 1 + 1 / self.shape
        return self.scale * math.gamma(order) * Gamma(order, 1).cdf((max(x, 0) / self.scale) ** self.shape)

    def quantile(self, share: float) -> float:
        return self.scale * math.pow(-math.log1p(-share), 1 / self.shape)


@dataclass(frozen=True)
class Beta:
    alpha: float
    beta: float

    def cdf(self, x: float) -> float:
        return _special("betainc", self.alpha, self.beta, min(max(x, 0), 1))

    def partial_mean(self, x: float) -> float:
        return self.alpha / (self.alpha + self.beta) * Beta(self.alpha + 1, self.beta).cdf(x)

    def quantile(self, share: float) -> float:
        return _special("betaincinv", self.alpha, self.beta, share)


@dataclass(frozen=True)
class Poisson:
    mean: float

    def cdf(self, x: float) -> float:
        return _special("pdtr", math.floor(x), self.mean) if x >= 0 else 0.0

    def partial_mean(self, x: float) -> float:
        return self.mean * self.cdf(x - 1)

    def quantile(self, share: float) -> float:
        return _least_whole(self, share, _special("pdtrik", share, self.mean))


@dataclass(frozen=True)
class Geometric:
    probability: float

    def cdf(self, x: float) -> float:
        return -math.expm1(math.floor(x) * math.log1p(-self.probability)) if x >= 1 else 0.0

    def partial_mean(self, x: float) -> float:
        return self.cdf(x) / self.probability - math.floor(x) * (1 - self.cdf(x)) if x >= 1 else 0.0

    def quantile(self, share: float) -> float:
        return max(1, math.ceil(math.log1p(-share) / math.log1p(-self.probability)))


@dataclass(frozen=True)
class Binomial:
    trials: int
    probability: float

    def cdf(self, x: float) -> float:
        if not 0 <= x < self.trials:
            return float(x >= self.trials)
        return _special("bdtr", math.floor(x), self.trials, self.probability)

    def partial_mean(self, x: float) -> float:
        return self.trials * self.probability * Binomial(self.trials - 1, self.probability).cdf(x - 1)

    def quantile(self, share: float) -> float:
        return _least_whole(self, share, _special("bdtrik", share, self.trials, self.probability))


def _least_whole(family: Family, share: float, estimate: float) -> float:
    value = max(math.floor(estimate), 0) if math.isfinite(estimate) else 0
    while family.cdf(value) < share:
        value += 1
    return float(value)


@dataclass(frozen=True)
class Stretched:
    """`shift + factor * value`, for a positive factor."""

    inner: Family
    factor: float
    shift: float

    def cdf(self, x: float) -> float:
        return self.inner.cdf((x - self.shift) / self.factor)

    def partial_mean(self, x: float) -> float:
        return self.shift * self.cdf(x) + self.factor * self.inner.partial_mean(
            (x - self.shift) / self.factor
        )

    def quantile(self, share: float) -> float:
        return self.shift + self.factor * self.inner.quantile(share)


@dataclass(frozen=True)
class Truncated:
    """The values from `low` to `high`, which have the probability `inside`. The others are drawn again."""

    inner: Family
    low: float
    high: float
    below: float
    inside: float

    def cdf(self, x: float) -> float:
        return (self.inner.cdf(min(x, self.high)) - self.below) / self.inside if x >= self.low else 0.0

    def partial_mean(self, x: float) -> float:
        if x < self.low:
            return 0.0
        cut_off = self.inner.partial_mean(just_below(self.low)) if self.below else 0.0
        return (self.inner.partial_mean(min(x, self.high)) - cut_off) / self.inside

    def quantile(self, share: float) -> float:
        return min(
            max(self.inner.quantile(strictly_inside(self.below + share * self.inside)), self.low), self.high
        )


@dataclass(frozen=True)
class Mixture:
    """One of the parts, which are sorted by their means, each with its probability."""

    parts: tuple[tuple[float, Family], ...]

    def cdf(self, x: float) -> float:
        return sum(weight * part.cdf(x) for weight, part in self.parts)

    def partial_mean(self, x: float) -> float:
        return sum(weight * part.partial_mean(x) for weight, part in self.parts)

    def quantile(self, share: float) -> float:
        if self._starts:
            index = bisect_right(self._starts, math.nextafter(share, 0)) - 1
            weight, part = self.parts[index]
            return part.quantile(strictly_inside((share - self._starts[index]) / weight))
        ends = [part.quantile(share) for _, part in self.parts]
        return _searched(self, share, min(ends), max(ends))

    @cached_property
    def _starts(self) -> list[float]:
        """The share at which each part begins. Empty if parts overlap, so that a quantile needs a search."""
        for (_, lower), (_, upper) in pairwise(self.parts):
            if lower.quantile(strictly_inside(1)) > upper.quantile(strictly_inside(0)):
                return []
        return [0.0, *accumulate(weight for weight, _ in self.parts[:-1])]


@dataclass(frozen=True)
class Sum:
    """Independent parts added up, as a table of equally likely values that has the true mean."""

    parts: tuple[Family, ...]
    mean: float

    def cdf(self, x: float) -> float:
        return bisect_right(self._values, x) / _STEPS

    def partial_mean(self, x: float) -> float:
        return sum(self._values[: bisect_right(self._values, x)]) / _STEPS

    def quantile(self, share: float) -> float:
        return self._values[min(int(share * _STEPS), _STEPS - 1)]

    @cached_property
    def _values(self) -> list[float]:
        values = [0.0] * _STEPS
        for part in self.parts:
            own = [part.quantile((step + 0.5) / _STEPS) for step in range(_STEPS)]
            sums = sorted(one + other for one in values for other in own)
            values = [fmean(sums[step * _STEPS : (step + 1) * _STEPS]) for step in range(_STEPS)]
        # The steps miss the far end of a long tail, so the last one makes up for it.
        values[-1] += (self.mean - fmean(values)) * _STEPS
        return sorted(values)


def _searched(family: Family, share: float, low: float, high: float) -> float:
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if family.cdf(middle) < share else (low, middle)
    return high


def strictly_inside(share: float) -> float:
    return min(max(share, 1e-300), 1 - 1e-16)


def just_below(x: float) -> float:
    """Far enough below that rounding does not bring it back, so that a constant at `x` lies above it."""
    return x - 1e-12 * max(abs(x), 1e-200)
