"""`python -m tests.support.replanning 0 1000` runs these over more seeds."""

import pytest

from tests.support.random_rules import KINDS
from tests.support.replanning import ON_DIAGRAMS, ON_NETS


@pytest.mark.parametrize("holds", ON_NETS)
def test_problems_with_every_rule(holds):
    assert sum(map(holds, range(8))) >= 5


@pytest.mark.parametrize("holds", ON_NETS)
def test_problems_with_changeovers_batches_rests_caps_and_options(holds):
    assert all(holds(seed, KINDS) for seed in (22, 33, 64))


@pytest.mark.parametrize("holds", ON_DIAGRAMS)
def test_diagrams_with_loops_events_and_probabilities(holds, tmp_path):
    assert all(holds(seed, tmp_path) for seed in [*range(12), 64, 75, 81, 147, 250])
