import pytest

from bpmsched.solver.core import IS_COMPILED
from tests.support.compare import compare
from tests.support.random_rules import KINDS


def test_random_problems_have_the_optimum_that_cpsat_finds():
    """Some have a plan, so agreeing on "none" every time cannot pass."""
    assert sum(map(compare, range(15))) > 5


@pytest.mark.parametrize("seed", [13, 22, 33, 64, 72, 97] if IS_COMPILED else [22, 33, 64])
def test_so_do_those_with_changeovers_batches_rests_caps_and_options(seed):
    """In each of these seeds, one of those rules changes the optimum."""
    assert compare(seed, rules=KINDS)


def test_so_do_those_with_named_cases():
    assert sum(compare(seed, named=True) for seed in range(15)) > 4
