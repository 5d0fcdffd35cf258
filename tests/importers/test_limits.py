"""Past a limit, the error names it. `benchmarks/limits.py` measures how soon."""

import pytest

import bpmsched
from tests.support.building import bpmn, load, run
from tests.support.excesses import EXCESSES


@pytest.mark.parametrize("name", EXCESSES)
def test_the_limit_is_named(tmp_path, name):
    model, resources, limit = EXCESSES[name]
    with pytest.raises(bpmsched.InputError, match=f"limit of {limit}"):
        bpmsched.solve(load(tmp_path, model(), resources), time_limit=120)


def test_sums_beyond_32_bits_do_not_wrap(tmp_path):
    """Eight cases in a row end after 1 to 8 times the duration, which makes 36 times in all."""
    resources = (
        '<resource id="r"/><process instances="8"><activity ref="A"><needs set="r"/></activity></process>'
    )
    problem = load(tmp_path, bpmn("A:100000001"), resources, minimize="completion")
    assert bpmsched.solve(problem, time_limit=600).objectives == {"completion": 36 * 100000001}


def test_rules_that_ground_for_ever_are_stopped_also_beside_a_stored_plan(tmp_path):
    (tmp_path / "m.bpmn").write_text(bpmn("A:1"))
    (tmp_path / "endless.lp").write_text("n(0). n(X+1) :- n(X).")
    run("solve", "m.bpmn", "-o", "p.json", cwd=tmp_path)
    ends = [
        run("solve", *arguments, "--time-limit", 1, cwd=tmp_path).returncode
        for arguments in (
            ["endless.lp"],
            ["m.bpmn", "--rules", "endless.lp"],
            ["m.bpmn", "--rules", "endless.lp", "--from", "p.json"],
        )
    ]
    assert ends == [2, 3, 2]
