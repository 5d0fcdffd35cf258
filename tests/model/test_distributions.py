"""Means and quantiles, beside those of SciPy's own distributions."""

import math
from fractions import Fraction

import pytest
from scipy import stats

from bpmsched.model import distributions as d

PAIRS = [
    (d.uniform(2, 10), stats.uniform(2, 8)),
    (d.triangular(2, 4, 10), stats.triang(0.25, 2, 8)),
    (d.triangular(2, 2, 10), stats.triang(0, 2, 8)),
    (d.normal(5, 3), stats.norm(5, 3)),
    (d.lognormal_of_logarithm(1, 0.5), stats.lognorm(0.5, scale=math.e)),
    (d.lognormal(4, 4), stats.lognorm(math.sqrt(math.log(2)), scale=4 / math.sqrt(2))),
    (d.exponential(4).shifted(1), stats.expon(1, 4)),
    (d.gamma(2, 3), stats.gamma(2, scale=3)),
    (d.gamma_with(6, 18), stats.gamma(2, scale=3)),
    (d.erlang(3, 6), stats.erlang(3, scale=2)),
    (d.weibull(1.5, 6), stats.weibull_min(1.5, scale=6)),
    (d.beta(2, 3).scaled(10), stats.beta(2, 3, scale=10)),
    (d.poisson(4), stats.poisson(4)),
    (d.geometric(0.25), stats.geom(0.25)),
    (d.binomial(12, 0.4), stats.binom(12, 0.4)),
    (d.discrete([(1, 9), (2, 3), (1, 5)]), stats.rv_discrete(values=([3, 5, 9], [0.5, 0.25, 0.25]))),
    (d.mixture([(3, d.uniform(4, 8)), (1, d.uniform(0, 4))]), stats.rv_histogram(([1, 3], [0, 4, 8]))),
    (d.mixture([(1, d.uniform(0, 8)), (1, d.uniform(4, 8))]), stats.rv_histogram(([1, 3], [0, 4, 8]))),
]


@pytest.mark.parametrize(("ours", "theirs"), PAIRS, ids=[ours.kind for ours, _ in PAIRS])
def test_means_and_quantiles_are_scipys(ours, theirs):
    assert float(ours.mean) == pytest.approx(theirs.mean())
    for share in (0.001, 0.3, 0.6, 0.999):
        assert ours.quantile(share) == pytest.approx(theirs.ppf(share))
    cut = ours.truncated(3, 7)
    assert float(cut.mean) == pytest.approx(theirs.expect(lambda x: x, lb=3, ub=7, conditional=True))
    draws = [cut.quantile((step + 0.5) / 500) for step in range(500)]
    assert min(draws) >= 3 and max(draws) <= 7
    assert sum(draws) / 500 == pytest.approx(float(cut.mean), rel=0.005)


def test_a_total_of_exponentials_is_close_to_erlang():
    total = d.total([d.exponential(2), d.constant(1), d.exponential(2)])
    assert total.mean == 5
    assert total.quantile(0.9) == pytest.approx(stats.erlang(2, 1, 2).ppf(0.9), rel=0.02)


def test_a_mean_is_exact_where_it_can_be():
    assert d.triangular(0, 0, 1).scaled(60).mean == 20
    assert d.normal(10, 5).truncated(0, 20).mean == 10
    assert d.weibull(1, Fraction(7)).mean == 7


def test_a_range_with_next_to_no_values_gives_its_nearer_end():
    assert d.normal(100, 1).truncated(0, 10) == d.constant(10)
    assert d.constant(5).truncated(7) == d.constant(7)
    assert d.constant(5).truncated(5, 5) == d.constant(5)


def test_an_exponential_cut_from_below_has_no_memory():
    assert d.exponential(4).truncated(3).mean == 7


@pytest.mark.parametrize(
    "make",
    [
        lambda: d.uniform(2, 1),
        lambda: d.triangular(1, 5, 3),
        lambda: d.normal(math.inf, 1),
        lambda: d.gamma(0, 1),
        lambda: d.weibull(1e-9, 1),
        lambda: d.lognormal_of_logarithm(1, 1000),
        lambda: d.binomial(3, 2),
        lambda: d.discrete([(0, 1)]),
    ],
)
def test_impossible_parameters_are_refused_with_the_cause(make):
    with pytest.raises(ValueError, match="it"):
        make()
