"""Plans side by side, without their models."""

import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import bpmsched
from tests.support.building import bpmn, load, run_here

STORED = Path(__file__).parents[1] / "stored"
TIME = '<time unit="{unit}" start="2027-01-04T{start}" zone="Europe/Vienna"/>'
WORK = '<resource id="ann"/><process><activity ref="A" duration="1 h"><needs set="ann"/></activity></process>'
CASES = [
    {"case": "<b>", "A": "4 h", "due": "2027-01-04 12:00", "weight": 1},
    {"case": "=1+1", "A": "2 h", "due": "2027-01-04 13:00", "weight": 3},
]


def solved(folder, name, unit="hour", start="08:00", cases=CASES, **options):
    problem = load(folder, bpmn("A"), TIME.format(unit=unit, start=start) + WORK, cases=cases, **options)
    plan = bpmsched.solve(problem, threads=1)
    for suffix in ("json", "csv", "xlsx") if name else ():
        bpmsched.export(plan, problem, folder / f"{name}.{suffix}")
    return plan


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The short case first makes the long one 2 h late. The long one first makes the short one 1 h late,
    which is better only with equal weights."""
    folder = tmp_path_factory.mktemp("plans")
    solved(folder, "short")
    solved(folder, "long", cases=[{**case, "weight": 1} for case in CASES[::-1]], minimize=["tardiness"])
    return folder


def figures(comparison, name):
    return [plan.figures[name] for plan in comparison.plans]


def test_objectives_late_cases_load_and_moves(folder):
    """The cases end at 2 and 6, or at 6 and 4. The second table lists them in the other order."""
    found = bpmsched.compare(folder / "short.json", folder / "long.json")
    assert (figures(found, "tardiness"), figures(found, "flowtime")) == ([2, 1], [8, 10])
    assert figures(found, "weighted_flowtime") == [3 * 2 + 6, None]
    first, second = found.to_dict()["plans"]
    assert [[case["case"] for case in plan["late_cases"]] for plan in (first, second)] == [["<b>"], ["=1+1"]]
    assert (second["load"], first["moved"], second["moved"]) == ({"ann": 6}, None, 2)
    assert {case["case"]: case["change"] for case in second["changes"]["cases"]} == {
        "<b>": "on_time",
        "=1+1": "late",
    }
    assert found.to_dataframe().loc["long.json", "late"] == 1
    assert "&lt;b&gt;" in found.to_html() and "<b>" not in found.to_html() + found._repr_html_()


def test_a_workbook_tells_all_and_a_csv_has_no_due_dates(folder):
    found = bpmsched.compare([folder / f"short.{suffix}" for suffix in ("json", "xlsx", "csv")])
    stored, book, table = found.plans
    assert (book.figures, book.status, book.cases) == (stored.figures, "optimal", stored.cases)
    assert [table.figures[name] for name in ("makespan", "late", "flowtime")] == [6, None, None]
    assert book.changes.activities == table.changes.activities == ()
    assert bpmsched.compare(folder / "short.csv", folder / "long.csv").plans[1].clock.at(0).hour == 8


def test_an_edited_workbook_keeps_its_due_dates_but_not_its_objectives(folder, tmp_path):
    """The long case moves from 10:00 to 11:00, and is then 3 h late."""
    book = openpyxl.load_workbook(folder / "short.xlsx")
    sheet = book["Plan"]
    sheet["F3"], sheet["G3"], sheet["H3"], sheet["I3"] = None, None, "2027-01-04 11:00", "2027-01-04 15:00"
    sheet["A5"] = "ask Ann"
    book.save(tmp_path / "edited.xlsx")
    found = bpmsched.compare(folder / "short.json", tmp_path / "edited.xlsx")
    assert (figures(found, "tardiness"), figures(found, "weighted_flowtime")) == ([2, 3], [12, None])
    assert found.plans[1].status is None and len(found.plans[1].changes.activities) == 1


def test_a_plan_that_a_program_has_changed(tmp_path):
    plan = solved(tmp_path, "")
    later = replace(plan, activities=(plan.activities[0], replace(plan.activities[1], start=4, end=8)))
    found = bpmsched.compare({"solved": plan, "later": later})
    assert (figures(found, "makespan"), figures(found, "tardiness")) == ([6, 8], [2, 4])
    assert found.remarks[0].startswith("later was edited")


def test_other_units_and_starts_are_converted(folder, tmp_path):
    """Released at 8:00 as before, the cases are done at the same times, half an hour into this plan."""
    cases = [{**case, "release": "2027-01-04 08:00"} for case in CASES]
    solved(tmp_path, "early", "minute", "07:30", cases)
    found = bpmsched.compare(folder / "short.json", tmp_path / "early.json", tmp_path / "early.csv")
    assert (figures(found, "makespan"), figures(found, "weighted_flowtime")) == (
        [360, 390, 390],
        [720, 720, None],
    )
    assert [plan.changes.activities for plan in found.plans[1:]] == [(), ()]


def test_a_table_with_only_names_and_dates(folder, tmp_path):
    (tmp_path / "own.csv").write_text(
        "case;name;start;end;resource\n<b>;A;4.1.2027 10:00;4.1.2027 14:00;bob\n"
    )
    found = bpmsched.compare(folder / "short.json", tmp_path / "own.csv")
    assert [change.kind for change in found.plans[1].changes.activities] == ["dropped", "reassigned"]
    assert figures(found, "makespan") == [360, None]
    assert any("Only short.json has =1+1" in remark for remark in found.remarks)


def test_the_plans_of_earlier_releases():
    found = bpmsched.compare(
        STORED / "0.1.0/plan.json", STORED / "0.1.0/plan.csv", STORED / "0.2.0/plan.xlsx"
    )
    assert figures(found, "makespan") == [1710] * 3
    assert all(plan.changes.activities == () and plan.load == found.plans[0].load for plan in found.plans[1:])


def test_plans_that_cannot_be_matched_are_said_to_be_so(folder, tmp_path):
    (tmp_path / "none.json").write_text('{"status": "infeasible", "activities": []}')
    others = STORED / "0.1.0/plan.json", STORED / "0.2.0/dealt/replanned.json", tmp_path / "none.json"
    done = run_here(
        "compare", folder / "short.json", *others, "-o", "page.html", "-o", "data.json", cwd=tmp_path
    )
    assert [plan["changes"] for plan in json.loads((tmp_path / "data.json").read_text())["plans"]] == [
        None
    ] * 4
    for words in ("different problems", "replanned.json has none", "none.json has no activities"):
        assert words in done.stderr and words in (tmp_path / "page.html").read_text()


def test_bad_input(folder, tmp_path):
    text = (folder / "short.csv").read_text().replace(",2,6,", ",3,6,")
    (tmp_path / "odd.csv").write_text(text)
    for arguments, words in (
        ([], "at least two"),
        ([tmp_path / "odd.csv"], "odd.csv:3: start_at"),
        ([folder / "model.xml"], "a plan"),
        ([folder / "long.json", "-o", folder / "long.json"], "never overwritten"),
    ):
        done = run_here("compare", folder / "short.json", *arguments)
        assert done.returncode == 2 and words in done.stderr
