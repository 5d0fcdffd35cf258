import json
import pickle
import subprocess
import sys
from dataclasses import asdict

import pytest
from lxml import etree

import bpmsched
from tests.support.building import SAMPLES


def kitchen():
    """Ann chops in 1 and Bob boils in 3, side by side. Then both serve in 1."""
    return (
        bpmsched.Builder("Dinner")
        .resource("Ann", "Cook")
        .resource("Bob", ["Cook"])
        .activity("Chop", 4, needs="Cook", durations={"Ann": 1})
        .activity("Boil", 3, needs="Cook")
        .activity("Serve", 1, after=["Chop", "Boil"], needs=["Cook", "Cook"])
    )


def solved(*models, **keywords):
    return bpmsched.solve(bpmsched.load(*models, **keywords), time_limit=120, threads=1)


def test_a_problem_is_built_in_code():
    """Bound to one cook, Ann does both in 1 + 3."""
    assert (solved(kitchen()).makespan, solved(kitchen().bind("Chop", "Boil")).makespan) == (4, 5)
    assert solved(kitchen().rules('<process><ends latest="3"/></process>')).status == "infeasible"
    assert (
        solved(
            kitchen().stock("Salt", 0).activity("Buy", 7, gives="Salt").activity("Season", 1, takes="Salt")
        ).makespan
        == 8
    )


def test_a_builder_staffs_a_diagram():
    staff = bpmsched.Builder().resource("temp", ["Sales", "Warehouse"]).activity("Pick goods", "1h")
    assert solved(SAMPLES / "first/order.bpmn", resources=staff).makespan == 15 + 20 + 60 + 20 + 10


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: bpmsched.load(kitchen().activity("Eat", after="Serv")), 'Did you mean "Serve"'),
        (lambda: bpmsched.load(kitchen().activity("Eat", after="Eat")), "wait for each other"),
        (lambda: bpmsched.load(kitchen().activity("Eat", -1)), '^duration="-1"'),
        (lambda: kitchen().activity("Chop"), "added twice"),
        (lambda: bpmsched.load(kitchen(), instances="2"), "whole number"),
        (lambda: bpmsched.solve("order.bpmn"), "what `load` gives"),
        (lambda: bpmsched.load(42), "Pass a file name"),
        (lambda: bpmsched.load("absent.bpmn"), "cannot be read"),
    ],
)
def test_mistakes_raise_our_own_error(mistake, message):
    with pytest.raises(bpmsched.BpmschedError, match=message):
        mistake()


def test_a_plan_is_a_data_frame_and_a_chart_and_nothing_is_printed(tmp_path, capfd):
    builder = kitchen().time("hour", "2027-01-04T08:00", "Europe/Vienna").calendar("c", "Mon", "9", "17")
    problem, seen = bpmsched.load(builder.resource("Cy", calendar="c").activity("Shop", 1, needs="Cy")), []
    plan = bpmsched.solve(problem, time_limit=120, progress=seen.append)
    frame = plan.to_dataframe().set_index("name")
    assert (str(frame.start_at["Shop"]), sorted(frame.resources["Serve"])) == (
        "2027-01-04 09:00:00+01:00",
        ["Ann", "Bob"],
    )
    assert "Serve" in etree.fromstring(plan._repr_html_()).itertext()
    assert (seen[-1].best, pickle.loads(pickle.dumps(plan))) == (4, plan)
    assert json.loads(json.dumps(asdict(plan)))["makespan"] == 4
    for suffix in ("html", "bpmn", "png"):
        assert bpmsched.export(plan, problem, tmp_path / f"plan.{suffix}")[0].exists()
    assert capfd.readouterr() == ("", "")


# Rules of one's own always take worker processes.
SOLVING = f"""
import bpmsched, sys
def makespan():
    folder = {str(SAMPLES / "first")!r}
    files = dict(resources=folder + "/resources.xml", rules=folder + "/rules.lp")
    problem = bpmsched.load(folder + "/order.bpmn", instances=1, **files)
    return bpmsched.solve(problem, time_limit=120, threads=2).status, "pm4py" in sys.modules
"""
CALLERS = {
    "without a guard": "import multiprocessing; multiprocessing.set_start_method('spawn'); print(makespan())",
    "in a spawned pool": "import multiprocessing\nif __name__ == '__main__':\n"
    "    print(multiprocessing.get_context('spawn').Pool(1).apply(makespan))",
    "in an event loop's thread": "import asyncio; print(asyncio.run(asyncio.to_thread(makespan)))",
}


@pytest.mark.parametrize("caller", CALLERS)
def test_it_works_however_it_is_called(tmp_path, caller):
    (tmp_path / "script.py").write_text(SOLVING + CALLERS[caller])
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("('optimal', False)\n", "")
