"""The distributions of Prosimos, in seconds. It draws again until a value is in range and not negative."""

from fractions import Fraction
from itertools import pairwise

from bpmsched.importers.consumed import JsonField
from bpmsched.importers.simulation.values import number
from bpmsched.model import distributions
from bpmsched.model.distributions import Distribution


def distribution_of(field: JsonField) -> Distribution:
    """Raises `ValueError` with the cause if it cannot be read."""
    name = field["distribution_name"].text().lower()
    parameters = list(field["distribution_params"])
    field.ignore("distribution_params", "histogram_data")
    if name == "histogram_sampling":
        histogram = field["histogram_data"]
        shares = [number(each.text()) for each in histogram["cdf"]]
        values = [number(each.text()) for each in histogram["bin_midpoints"]]
        if len(shares) != len(values):
            raise ValueError("its cdf and its bin_midpoints differ in length")
        weights = (high - low for low, high in pairwise([Fraction(0), *shares]))
        return distributions.discrete(zip(weights, values, strict=True))
    values = [number((each["value"] if each.is_object else each).text()) for each in parameters]
    is_old = not any(each.is_object for each in parameters)
    whole, bounds = _current(name, values, is_old) or _from_scipy(name, values)
    if whole.mean < 0 and not whole.varies:
        return whole
    return whole.truncated(max(bounds[0], Fraction(0)), bounds[1]) if bounds else whole.truncated(0)


def _current(name: str, values: list[Fraction], is_old: bool) -> tuple[Distribution, list[Fraction]] | None:
    """The layout of today, with its bounds. Mostly the number of values tells it from the older one."""
    match name, values:
        case "fix", [value, *_]:
            return distributions.constant(value), []
        case "default", [low, high, *_]:
            return distributions.uniform(low, high), []
        case "uniform", [low, high] if high >= low and not is_old:
            return distributions.uniform(low, high), []
        case "expon", [mean, low, high]:
            return distributions.exponential(mean - low if mean >= low else mean).shifted(low), [low, high]
        case "lognorm", [mean, variance, low, high]:
            return distributions.lognormal_with(mean, variance), [low, high]
        case "gamma", [mean, variance, low, high]:
            return distributions.gamma_with(mean, variance), [low, high]
    return None


def _from_scipy(name: str, values: list[Fraction]) -> tuple[Distribution, list[Fraction]]:
    """Older files hold SciPy's shape, location and scale, and then perhaps the bounds."""
    shapes = 0 if name in ("norm", "expon", "uniform") else 1
    if len(values) - shapes not in (2, 4):
        raise ValueError(f'"{name}" with {len(values)} parameters is unknown')
    location, scale, *bounds = values[shapes:]
    match name:
        case "norm":
            standard = distributions.normal(0, 1)
        case "expon":
            standard = distributions.exponential(1)
        case "uniform":
            standard = distributions.uniform(0, 1)
        case "gamma":
            standard = distributions.gamma(values[0], 1)
        case "lognorm":
            standard = distributions.lognormal_of_logarithm(0, values[0])
        case "triang":
            standard = distributions.triangular(0, values[0], 1)
        case "exponnorm":
            standard = distributions.normal_plus_exponential(values[0])
        case _:
            raise ValueError(f'"{name}" is unknown')
    return standard.scaled(scale).shifted(location), bounds
