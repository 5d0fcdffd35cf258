"""Distributions as the tables of quantiles that the core draws from."""

from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

from bpmsched.model.distribution_families import Family, Stretched
from bpmsched.model.distributions import Distribution
from bpmsched.solver.compile.tables import NONE
from bpmsched.solver.core.simulation.draws import BODY, TAIL
from bpmsched.solver.core.simulation.scenario import TICKS

_MILLION = 1_000_000
_FEWEST_TICKS = 20


class Length(NamedTuple):
    mean: int
    """In ticks."""
    shape: int


class Shapes:
    def __init__(self, varies: bool) -> None:
        """Without `varies`, each length is what a plan takes it to be."""
        self._varies = varies
        self._known: dict[Family, tuple[int, float]] = {}
        self.quantiles: list[int] = []
        self.has_negatives = False
        self.has_tiny_times = False

    def length(self, planned: float, distribution: Distribution | None) -> Length:
        """Where a case has a duration of its own, the distribution is scaled to that mean."""
        if distribution is None or not self._varies:
            return Length(round(planned * TICKS), NONE)
        mean = float(distribution.mean)
        if not -1e-6 < planned - max(0, mean) < 1:
            mean = planned
        if not distribution.varies or mean <= 0:
            return Length(round(max(0, mean) * TICKS), NONE)
        self.has_tiny_times |= mean * TICKS < _FEWEST_TICKS
        # A table is relative to its mean, so it serves every scale.
        family = distribution.family
        while isinstance(family, Stretched) and not family.shift:
            family = family.inner
        if family not in self._known:
            self._known[family] = self._add(distribution)
        shape, factor = self._known[family]
        return Length(round(mean * factor * TICKS), shape)

    def _add(self, distribution: Distribution) -> tuple[int, float]:
        """The number of its table, and by how much its mean grows if negative draws count as 0."""
        quantiles, factor = _table(distribution)
        self.has_negatives |= factor > 1.01
        self.quantiles += quantiles
        return len(self._known), factor


# Staffing and calibration simulate the same distributions again and again.
@lru_cache(maxsize=1024)
def _table(distribution: Distribution) -> tuple[tuple[int, ...], float]:
    parts, left = [], 1.0
    for size in (BODY, TAIL, TAIL):
        parts.append([distribution.quantile(1 - left + left * (nth + 0.5) / size) for nth in range(size)])
        left /= size
    raw, kept = _mean(parts), _mean([[max(0.0, value) for value in part] for part in parts])
    quantiles = tuple(round(_MILLION * max(0.0, value) / (kept or 1)) for part in parts for value in part)
    return quantiles, kept / raw if raw > 0 else 1.0


def _mean(parts: list[list[float]]) -> float:
    """Each part stands for the last value of the one before."""
    mean = parts[-1][-1]
    for part in reversed(parts):
        mean = fmean([*part[:-1], mean])
    return mean
