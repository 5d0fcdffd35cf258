"""The command and the function `simulate`."""

import json

import pytest

import bpmsched
from tests.support.building import bpmn, run_here

RESOURCES = """<resources><resource id="&lt;b&gt;lathe"/><process>
<activity ref="Turn"><needs set="&lt;b&gt;lathe"/>{}</activity></process></resources>"""
UNIFORM = '<varies kind="uniform" min="5" max="15"/>'


@pytest.fixture
def shop(tmp_path):
    """Two cases of 10 on one lathe. The second is the more urgent."""
    (tmp_path / "m.bpmn").write_text(bpmn("start > Turn:10 > end"))
    (tmp_path / "cases.csv").write_text("case,due\n<i>a,30\nb,12\n")

    def simulate(*flags, varies=UNIFORM, command="simulate"):
        (tmp_path / "r.xml").write_text(RESOURCES.format(varies))
        return run_here(command, "m.bpmn", "-r", "r.xml", "--cases", "cases.csv", *flags, cwd=tmp_path)

    return simulate


def test_json_has_the_estimates_and_each_chance(shop):
    """Going first, b ends by 12 in 7 of 10 draws. The flow times are 10 and 20."""
    found = json.loads(shop("--policy", "due", "--runs", "400", "--json").stdout)
    assert found["runs"] == 400
    for name, mean in {"flowtime": 15, "work": 10, "activities": 1, "on_time": 0.85, "makespan": 20}.items():
        assert found[name]["low"] <= mean <= found[name]["high"]
    assert found["flowtime"]["p50"] < found["flowtime"]["p90"]
    assert [case["on_time"] for case in found["cases"]] == pytest.approx([1, 0.7], abs=0.05)


def test_the_riskiest_case_comes_first_and_names_stay_text(shop, tmp_path):
    table = shop("-o", "page.html").stdout
    assert table.index("\nb ") < table.index("\n<i>a ")
    page = (tmp_path / "page.html").read_text()
    assert "<svg" in page and "&lt;b&gt;lathe" in page
    assert "<b>" not in page and "<i>" not in page


def test_it_says_when_nothing_varies(shop):
    table = shop(varies="").stdout
    assert "Nothing varies" in table and "95% interval" not in table


@pytest.mark.parametrize("file", ["plan.json", "plan.csv"])
def test_a_stored_plan_is_followed(shop, file):
    """The plan takes b first, which first in, first out would not."""
    shop("-o", file, "--threads", "1", command="solve")
    found = json.loads(shop("--plan", file, "--json").stdout)
    assert (found["policy"], found["planned_makespan"]) == ("plan", 20)
    assert [case["planned_end"] for case in found["cases"]] == [20, 10]
    assert found["cases"][1]["on_time"] == pytest.approx(0.7, abs=0.1)
    refusal = shop("--plan", file, varies='<duration set="all" value="11"/>')
    assert refusal.returncode == 2 and "cannot be followed" in refusal.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--policy due --plan plan.json", "only one of the two"),
        ("--policy fido", 'Did you mean "fifo"'),
        ("--runs 100001", "limit of 100,000"),
        ("--now 5", "are about a plan"),
        ("-o risk.pdf", "End it in .html or .json"),
    ],
)
def test_bad_usage(shop, flags, message):
    result = shop(*flags.split())
    assert result.returncode == 2 and message in result.stderr


def test_strict_refuses_only_what_a_simulation_assumes(shop):
    """Due dates that are not minimised matter to a plan alone."""
    assert shop("--strict", "--minimize", "makespan", command="solve").returncode == 2
    assert shop("--strict", "--minimize", "makespan").returncode == 0
    assert shop("--strict", varies='<varies kind="normal" deviation="9"/>').returncode == 2


def test_cases_that_never_end_are_named():
    """The steel is enough for two of four."""
    model = bpmsched.Builder().stock("steel", 2).activity("Turn", 3, takes="steel")
    result = bpmsched.simulate(bpmsched.load(model, instances=4))
    assert list(result.to_dataframe()["ends"]) == [1, 1, 0, 0]
    assert "50% of the cases never end" in result._repr_html_()
    assert result.assumptions[-1].endswith("ever there for: Turn.")


def test_a_replanned_plan_keeps_its_past():
    """Mix has taken 8, so only Bake is still drawn, from 5 to 15."""
    model = bpmsched.Builder()
    model.activity("Mix", 4).activity("Bake", 10, after="Mix")
    model.add("varies", activity="Mix", kind="exponential")
    model.add("varies", activity="Bake", kind="uniform", min=5, max=15)
    problem = bpmsched.load(model, progress=[{"case": 1, "activity": "Mix", "start": 0, "end": 8}], now=8)
    with pytest.raises(bpmsched.InputError, match="only from a plan"):
        bpmsched.simulate(problem)
    ends = bpmsched.simulate(problem, plan=bpmsched.solve(problem, threads=1)).makespan.percentiles
    assert (ends[0], ends[100]) == pytest.approx((13, 23), abs=0.4)
