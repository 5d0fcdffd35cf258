import pytest

from bpmsched.solver.core import IS_COMPILED
from tests.support.compare import compare


@pytest.mark.parametrize("first", range(0, 40 if IS_COMPILED else 20, 20))
def test_random_problems_have_the_optimum_that_cpsat_finds(first):
    """Each batch holds problems with a plan, so agreeing on "none" every time cannot pass."""
    assert sum(compare(seed) for seed in range(first, first + 20)) > 5


@pytest.mark.parametrize("first", [0, 15] if IS_COMPILED else [0])
def test_so_do_those_with_named_cases(first):
    assert sum(compare(seed, named=True) for seed in range(first, first + 15)) > 4
