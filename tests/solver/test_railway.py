import re
import subprocess
import sys
import warnings

import pytest

import bpmsched
from bpmsched.facts.program import stock_program
from bpmsched.unfolding import unfolded
from tests.support.building import CASES, SAMPLES, railway, solve_on

GIVEN = (CASES / "railway/resources.xml").read_text()
PRINTED = dict(
    zip(
        ["a1", "a2", "a3", "a4", "a6", "a7", "a8", "a9", "a10", "a11"],
        ["amy", "amy", "glen", "glen", "kate", "mary", "amy", "amy", "mary", "kate"],
        strict=True,
    )
)


def with_breaks(*breaks):
    lines = "".join(f'<break set="all" from="{start}" to="{end}"/>' for start, end in breaks)
    return re.sub("<break .*", "", GIVEN).replace("</resources>", lines + "</resources>")


@pytest.mark.parametrize(
    ("resources", "makespan"),
    [
        (GIVEN, 61),
        (GIVEN.replace('<duration set="senior-run-2" value="5"/>', ""), 66),
        (
            re.sub(
                r'ref="(\w+)"><needs set="setup-."',
                lambda m: f'ref="{m[1]}"><needs set="{PRINTED[m[1]]}"',
                GIVEN,
            ),
            66,
        ),
        (with_breaks((0, 7), (19, 31), (43, 55), (67, 79)), 60),
        (with_breaks(), 32),
    ],
    ids=["as given", "no override", "the paper's people", "the paper's breaks", "no breaks"],
)
def test_known_optima(tmp_path, resources, makespan):
    (tmp_path / "resources.xml").write_text(resources)
    plan = bpmsched.solve(
        bpmsched.load(CASES / "railway/tests.pnml", resources=tmp_path / "resources.xml"), time_limit=120
    )
    assert (plan.status, plan.makespan) == ("optimal", makespan)


def test_completion():
    plan = bpmsched.solve(railway(minimize=["completion"]), time_limit=120)
    assert (plan.status, plan.objectives) == ("optimal", {"completion": 103})


def test_both_representations_prove_61(time):
    plan = solve_on(railway(), time, shortcuts=True)
    assert (plan.status, plan.makespan) == ("optimal", 61)


@pytest.mark.parametrize("name", ["tests.pnml", "tests.bpmn", "tests.lp"])
def test_every_form_of_the_sample_gives_61(name):
    resources = None if name.endswith(".lp") else SAMPLES / "railway/resources.xml"
    plan = bpmsched.solve(bpmsched.load(SAMPLES / "railway" / name, resources=resources), time_limit=120)
    assert (plan.status, plan.makespan) == ("optimal", 61)


def test_stock_solvers_prove_61(time):
    problem = railway()
    command = [sys.executable, "-m", "clingo" if time == "grid" else "clingodl", "--warn=none", "--quiet=1"]
    output = subprocess.run(
        command, input=stock_program(problem, unfolded(problem), time), capture_output=True, text=True
    ).stdout
    assert "OPTIMUM FOUND" in output
    assert re.findall(r"Optimization ?: (\d+)", output)[-1] == "61"
    assert re.search(r'alloc\(\w+,a2,10,12,"test-1",1\)' if time == "grid" else r"assigned\(amy,", output)


def test_pm4py_replays_each_case_on_its_net(tmp_path):
    import pm4py
    from lxml import etree
    from pm4py.objects.log.obj import Event, EventLog, Trace

    plan = bpmsched.solve(railway(), time_limit=120)
    for net in etree.parse(CASES / "railway/tests.pnml").getroot():
        for transition in net.iter("{*}transition"):
            if not len(transition):
                etree.SubElement(transition, "toolspecific", tool="ProM", activity="$invisible$")
        (tmp_path / "net.pnml").write_bytes(b"<pnml>" + etree.tostring(net) + b"</pnml>")
        events = [
            Event({"concept:name": entry.name}) for entry in plan.activities if entry.process == net.get("id")
        ]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            source = pm4py.read_pnml(str(tmp_path / "net.pnml"), auto_guess_final_marking=True)
            results = pm4py.conformance_diagnostics_token_based_replay(
                EventLog([Trace(events), Trace(events[::-1])]), *source
            )
        assert [result["trace_is_fit"] for result in results] == [True, False]
