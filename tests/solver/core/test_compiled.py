import os
import subprocess
import sys

import pytest

from bpmsched.solver.core import IS_COMPILED
from tests.support.building import ROOT

pytestmark = pytest.mark.skipif(not IS_COMPILED, reason="the core is not compiled")

SEARCH = """
from bpmsched.solver.core import IS_COMPILED
from bpmsched.solver.search import annealing, operators
from tests.support.random_problems import crowded_problem
from tests.support.searching import Bench

kinds = annealing.RuinAndRecreate, operators.TaskOrders, operators.CriticalBlocks, operators.CriticalSwaps
for seed in range(8):
    for kind in kinds:
        bench = Bench(crowded_problem(seed, most_cases=16)).only(kind)
        if bench.incumbent.best:
            print(bench.run(2, work=400), bench.search.core.placements)
print(IS_COMPILED)
"""


def test_the_compiled_core_is_built_from_the_present_source():
    """If this fails, install the checkout again."""
    from bpmsched.solver.core._compiled import SOURCE_DIGEST

    from hatch_build import source_digest

    assert source_digest() == SOURCE_DIGEST


def test_compiled_and_uncompiled_take_the_same_path():
    def lines(uncompiled):
        environment = os.environ | {"BPMSCHED_UNCOMPILED": uncompiled}
        command = [sys.executable, "-c", SEARCH]
        return subprocess.check_output(command, cwd=ROOT, env=environment, text=True).splitlines()

    fast, slow = lines(""), lines("1")
    assert (fast.pop(), slow.pop()) == ("True", "False")
    assert fast == slow
    assert len(fast) > 10
