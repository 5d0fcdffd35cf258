"""Models saved by real tools."""

import csv

import pytest
from lxml import etree

import bpmsched
from bpmsched.exporters import bpmn
from bpmsched.exporters.template import resource_template
from bpmsched.importers.bpmn.kinds import TASKS
from bpmsched.importers.xml import attribute, parse_xml


def manifest(folder):
    rows = csv.DictReader((folder / "MANIFEST.tsv").read_text(encoding="utf-8").splitlines(), delimiter="\t")
    return [row for row in rows if (folder / row["file"]).exists() and not row["file"].endswith(".json")]


def ids(root, *kinds):
    return {attribute(element, "id") for element in root.iter(*(f"{{*}}{kind}" for kind in kinds))} - {""}


@pytest.mark.parametrize("share", range(2))
def test_diagrams_get_a_plan_and_lose_nothing(corpus, tmp_path, share):
    schema = etree.XMLSchema(etree.parse(corpus / "schemas/BPMN20.xsd"))
    paths = [corpus / "bpmn" / row["file"] for row in manifest(corpus / "bpmn")][share::2]
    refused = []
    for number, path in enumerate(paths):
        try:
            problem = bpmsched.load(path)
            plan = bpmsched.solve(problem, threads=1, time_limit=60)
        except bpmsched.InputError as error:
            refused.append(str(error))
            continue
        before, after = (
            parse_xml(path.read_bytes(), "", []),
            etree.fromstring(bpmn.render(plan, problem, problem.documents[0])),
        )
        accounted = {entry.activity.partition("@")[0] for entry in (*plan.activities, *plan.left_out)}
        assert ids(before, *TASKS) <= accounted, path
        assert ids(before, "*") <= ids(after, "*"), path
        assert schema.validate(after) or not schema.validate(before), (path, schema.error_log)
        # Neighbours are mostly exports of one diagram, so every third is enough for the template.
        if number % 3:
            continue
        (tmp_path / "resources.xml").write_bytes(resource_template(problem))
        again = bpmsched.solve(
            bpmsched.load(path, resources=tmp_path / "resources.xml"), threads=1, time_limit=60
        )
        # A timer that an assumed duration outlasts fires once the file states that duration.
        is_overtaken = any(text.startswith("Work ends so late") for text in plan.assumptions)
        assert again.makespan == plan.makespan or is_overtaken, path
    assert len(refused) <= 0.03 * len(paths), refused


def test_every_net_with_a_reachable_goal_gets_a_plan(corpus):
    for row in manifest(corpus / "pnml"):
        if row["goal_reachable"] == "yes":
            problem = bpmsched.load(corpus / "pnml" / row["file"])
            assert bpmsched.solve(problem, threads=1, time_limit=600).makespan is not None, row["file"]


def test_bpsim_scenarios_complete_each_other(corpus):
    """One scenario of the file has the people, and another the times and probabilities."""
    (process,) = bpmsched.load(corpus / "bpmn/bpsim-guide/Technical Support Process v1.0.bpmn").processes
    assert process.probabilities
    assert any(activity.origin != "assumed" and activity.needs for activity in process.activities.values())


@pytest.mark.parametrize("name", ["PurchasingExampleQBP", "timer_with_task"])
def test_both_layouts_of_prosimos_give_durations_and_calendars(corpus, name):
    model = corpus / f"bpmn/prosimos/{name}.bpmn"
    problem = bpmsched.load(model, resources=model.with_suffix(".json"))
    assert all(activity.overrides for activity in problem.processes[0].activities.values())
    assert any(resource.calendars for resource in problem.resources)


@pytest.mark.parametrize(
    ("model", "resources", "sentence"),
    [
        ("simod/tests/assets/LoanApp_simplified.bpmn", None, "variables"),
        ("jbpm/BPMN2-MortgageProcess.bpmn2", None, "Availability"),
    ],
)
def test_simulation_data_that_is_not_used_is_said(corpus, model, resources, sentence):
    problem = bpmsched.load(corpus / "bpmn" / model, resources=resources and corpus / "bpmn" / resources)
    assert any(sentence in assumption.text for assumption in problem.assumptions)
