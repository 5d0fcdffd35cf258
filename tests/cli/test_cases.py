"""The table of cases in each command."""

import json

import openpyxl
import pytest

import bpmsched
from tests.support.building import SAMPLES, bpmn, run
from tests.support.repositories import batch, done_now, fill, summary

ORDERS = SAMPLES / "orders"
SHOP = (ORDERS / "parts.bpmn", "-r", ORDERS / "resources.xml")


def test_a_plan_is_checked_and_exported_beside_its_table(tmp_path):
    fill(tmp_path, {"m.bpmn": bpmn("A:1 > B:1"), "book.csv": "case,A,colour\n0017,5,red\nrush,2,blue"})
    inputs = ("m.bpmn", "--cases", "book.csv")
    assert run("solve", *inputs, "-o", "plan.json", cwd=tmp_path).returncode == 0
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert {case["case"]: case["end"] for case in plan["cases"]} == {"0017": 6, "rush": 3}
    exported = run("export", "plan.json", *inputs, "-o", "plan.svg", "--colour-by", "colour", cwd=tmp_path)
    assert exported.returncode == 0
    assert run("export", "plan.json", *inputs, "-o", "book.csv", cwd=tmp_path).returncode == 2
    fill(tmp_path, {"book.csv": "case,A\n0017,4\nrush,2"})
    assert run("check", "plan.json", *inputs, cwd=tmp_path).returncode == 1


def test_inspect_tells_how_each_column_of_the_sample_was_read():
    found = json.loads(run("inspect", *SHOP, "--cases", ORDERS / "cases.csv", "--json").stdout)
    assert {column["title"]: (column["kind"], bool(column["uses"])) for column in found["columns"]} == {
        "order": ("case", False),
        "customer": ("attribute", False),
        "product": ("attribute", True),
        "quantity": ("attribute", True),
        "arrival": ("release", False),
        "due date": ("due", False),
        "weight": ("weight", False),
        "Inspect": ("activity", True),
    }
    assert len(found["cases"]) == 200


def test_a_table_in_the_wrong_place_is_pointed_to_its_flag():
    for arguments in (["-r", ORDERS / "cases.csv"], [ORDERS / "cases.csv"]):
        done = run("solve", ORDERS / "parts.bpmn", *arguments)
        assert (done.returncode, "Pass it with --cases" in done.stderr) == (2, True)


@pytest.mark.parametrize("name", ["book.csv", "book.xlsx"])
def test_init_writes_a_table_whose_columns_are_all_understood(tmp_path, name):
    assert run("init", ORDERS / "parts.bpmn", "--cases", tmp_path / name).returncode == 0
    columns = bpmsched.load(ORDERS / "parts.bpmn", cases=tmp_path / name).columns
    assert [(column.title, column.kind) for column in columns] == [
        *((title, title) for title in ("case", "release", "due", "weight")),
        *((title, "activity") for title in ("Prepare job", "Saw", "Turn", "Cut teeth", "Inspect", "Pack")),
        ("Gear?", "gateway"),
        ("product", "attribute"),
    ]
    assert run("init", ORDERS / "parts.bpmn", "--cases", tmp_path / name).returncode == 2


def test_init_keeps_a_task_apart_from_its_choice_and_its_variable(tmp_path):
    flows = "".join(
        f'<sequenceFlow id="to{target}" sourceRef="Approve" targetRef="{target}">'
        f"<conditionExpression>${{{condition}}}</conditionExpression></sequenceFlow>"
        for target, condition in (("B", "approve"), ("C", "!approve"))
    )
    fill(tmp_path, {"m.bpmn": bpmn("start > Approve; B > end; C > end", flows)})
    run("init", "m.bpmn", "--cases", "book.csv", cwd=tmp_path)
    columns = bpmsched.load(tmp_path / "m.bpmn", cases=tmp_path / "book.csv").columns
    kinds = {column.title: column.kind for column in columns if "approve" in column.title.lower()}
    assert kinds == {"Approve duration": "activity", "Approve?": "gateway", "approve": "attribute"}


def test_the_resource_workbook_may_hold_the_cases_and_a_table_beats_them(tmp_path):
    model, path = ORDERS / "parts.bpmn", tmp_path / "resources.xlsx"
    run("init", model, "-o", path)
    book = openpyxl.load_workbook(path)
    if "Cases" in book:
        del book["Cases"]
    sheet = book.create_sheet("Cases")
    for row in (["case", "product"], ["own", "gear"]):
        sheet.append(row)
    book.save(path)
    for table, name in ((None, "own"), ([{"case": "given"}], "given")):
        (process,) = bpmsched.load(model, resources=path, cases=table).processes
        assert [case.name for case in process.named_cases] == [name]


def test_a_batch_takes_the_nearest_table_and_plans_again_when_it_changes(tmp_path):
    models = ["a/own.bpmn", "a/b/deep.bpmn", "top.bpmn"]
    fill(tmp_path / "in", dict.fromkeys(models, bpmn("A:1")))
    fill(
        tmp_path / "in",
        {"a/own.cases.csv": "case,A\nx,2", "a/Cases.csv": "case,process,A\nx,main,3\ny,other,9"},
    )
    fill(tmp_path, {"given.csv": "case,A\nx,4"})
    options = ("--cases", "given.csv", "--instances", 5, "--format", "json")
    assert batch(tmp_path, *options).returncode == 0
    assert [summary(tmp_path)[model]["makespan"] for model in models] == ["2", "3", "4"]
    fill(tmp_path, {"in/a/own.cases.csv": "case,A\nx,70", "given.csv": "case,A\nx,80"})
    assert done_now(batch(tmp_path, *options)) == {"a/own.bpmn", "top.bpmn"}
    assert [summary(tmp_path)[model]["makespan"] for model in models] == ["70", "3", "80"]
