"""What a release wrote keeps opening. The files in `tests/stored` are never changed."""

import json
import shutil

import pytest

import bpmsched
from bpmsched.batch.ledger import open_ledger
from tests.support.building import ROOT, run

FIRST, SECOND, THIRD = (ROOT / "tests/stored" / version for version in ("0.1.0", "0.2.0", "0.3.0"))


@pytest.mark.parametrize(
    "resources", [FIRST / "resources.xml", SECOND / "models/resources.xlsx"], ids=["xml", "xlsx"]
)
@pytest.mark.parametrize(
    "plan", [FIRST / "plan.json", FIRST / "plan.csv", SECOND / "plan.xlsx"], ids=["json", "csv", "xlsx"]
)
def test_plans_stay_valid_beside_their_resource_files(plan, resources):
    problem = bpmsched.load(FIRST / "visit.bpmn", resources=resources, instances=2)
    assert (bpmsched.check(plan, problem), problem.objectives) == ([], ("tardiness", "cost", "makespan"))


def test_the_plan_file_is_read_whole(tmp_path):
    """A format may gain fields. Load and bottleneck are worked out, not read."""
    problem = bpmsched.load(FIRST / "visit.bpmn", resources=FIRST / "resources.xml", instances=2)
    [written] = bpmsched.export(FIRST / "plan.json", problem, tmp_path / "plan.json")
    old, new = (json.loads(path.read_bytes()) for path in (FIRST / "plan.json", written))
    assert [(entry.pop("case"), entry.pop("calendar_id")) for entry in new["activities"]] == [
        (str(e["instance"]), f"n{e['instance']}") for e in old["activities"]
    ]
    kept = old.keys() - {"load", "bottleneck"}
    assert {key: new[key] for key in kept} == {key: old[key] for key in kept}
    [written] = bpmsched.export(FIRST / "plan.json", problem, tmp_path / "plan.csv")
    lines = zip(
        written.read_bytes().splitlines(), (FIRST / "plan.csv").read_bytes().splitlines(), strict=True
    )
    assert all(new_line.startswith(old_line + b",") for new_line, old_line in lines)


def test_annotated_bpmn_is_a_model_and_its_old_plan_is_replaced(tmp_path):
    problem = bpmsched.load(FIRST / "annotated.bpmn", resources=FIRST / "template.xml")
    [written] = bpmsched.export(bpmsched.solve(problem, time_limit=120), problem, tmp_path / "again.bpmn")
    assert [
        path.read_text(encoding="utf-8").count("<bpmsched:planned ")
        for path in (FIRST / "annotated.bpmn", written)
    ] == [10, 5]


def test_a_batch_folder_is_taken_up_again(tmp_path):
    shutil.copytree(SECOND, tmp_path, dirs_exist_ok=True)
    with open_ledger(tmp_path / "batch") as ledger:
        assert ledger.record_of("visit.bpmn").row.activities == 10
    done = run("batch", "models", "--out", "batch", "--format", "json", "--instances", 1, cwd=tmp_path)
    assert (done.returncode, [path.name for path in (tmp_path / "batch").glob("visit*")]) == (
        0,
        ["visit.bpmn.json"],
    )


@pytest.mark.parametrize(("plan", "verdict"), [("plan.json", 0), ("replanned.json", 1)])
def test_plans_keep_the_branches_that_their_release_dealt(tmp_path, plan, verdict):
    """0.2.0 dealt no loops or events. Its replanning gave two cases a branch that they had passed."""
    shutil.copytree(SECOND / "dealt", tmp_path, dirs_exist_ok=True)
    inputs = ("loan.bpmn", "-r", "resources.xml")
    assert run("check", plan, *inputs, cwd=tmp_path).returncode == verdict
    model, resources = tmp_path / "loan.bpmn", tmp_path / "resources.xml"
    problem = bpmsched.load(model, resources=resources, earlier=tmp_path / plan, now=2)
    again = bpmsched.solve(problem, threads=1)
    assert bpmsched.check(again, problem) == []
    assert {entry.name for entry in again.activities} == set("ALNY")


def shop(resources="resources.xml", **options):
    files = {"resources": THIRD / resources, "cases": THIRD / "cases.csv"}
    return bpmsched.load(THIRD / "models/parts.bpmn", **files, **options)


@pytest.mark.parametrize("resources", ["resources.xml", "models/resources.xlsx"])
def test_plans_of_named_cases_stay_valid_under_each_rule(resources):
    problem = shop(resources)
    assert len(problem.rules) == 4
    assert [bpmsched.check(THIRD / f"plan.{suffix}", problem) for suffix in ("json", "csv", "xlsx")] == [
        []
    ] * 3


@pytest.mark.parametrize("name", ["plan.json", "replanned.json"])
def test_rests_changeovers_options_and_the_past_are_read_whole(tmp_path, name):
    past = {"progress": THIRD / "progress.csv", "now": "2027-01-11T08:30"} if name == "replanned.json" else {}
    [written] = bpmsched.export(THIRD / name, shop(**past), tmp_path / name)
    old, new = (json.loads(path.read_bytes()) for path in (THIRD / name, written))
    assert all(old[key] for key in ("rests", "changeovers", "cases"))
    assert {key: new[key] for key in old} == old


def test_an_annotated_shop_is_a_model_and_its_batch_is_taken_up_again(tmp_path):
    again = bpmsched.load(
        THIRD / "annotated.bpmn", resources=THIRD / "resources.xml", cases=THIRD / "cases.csv"
    )
    assert bpmsched.check(THIRD / "plan.json", again) == []
    shutil.copytree(THIRD / "batch", tmp_path / "batch")
    with open_ledger(tmp_path / "batch") as ledger:
        assert ledger.record_of("parts.bpmn").row.activities == 17
