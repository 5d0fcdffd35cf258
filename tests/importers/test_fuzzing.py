import pytest

from tests.support.fuzzing import KINDS, Fuzzer


@pytest.mark.parametrize("kind", KINDS)
def test_a_mutated_sample_gives_a_plan_or_a_clean_error(tmp_path, kind):
    fuzzer = Fuzzer(tmp_path)
    assert {fuzzer.outcome(kind, seed) for seed in range(15)} == {"read", "refused"}
