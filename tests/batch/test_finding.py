import os

import openpyxl
import pytest

from tests.support.browser import opened
from tests.support.building import SAMPLES, bpmn, definitions, flow, pnml, run
from tests.support.repositories import batch, chains, done_now, fill, plans, summary

CALLER = bpmn("A:1 > C", '<callActivity id="C" calledElement="inner"/>')


def lasting(duration, process=""):
    return f'<resources><process {process}><activity ref="A" duration="{duration}"/></process></resources>'


def callee(duration):
    return definitions(
        f'<process id="inner">{flow(f"X:{duration}")}</process><process id="other">{flow("Y:50")}</process>'
    )


def makespans(folder):
    return {model: row["makespan"] or row["status"] for model, row in summary(folder).items()}


def test_models_are_found_by_content_and_mirrored(tmp_path):
    fill(
        tmp_path / "in",
        {
            "a/order.bpmn": bpmn("A:1"),
            "a/order.pnml": pnml("i > A:2 > o"),
            "a/b/ünnamed 図.dat": bpmn("A:3"),
            "summary": bpmn("A:4"),
            "net.lp": (SAMPLES / "railway/tests.lp").read_text(encoding="utf-8"),
            "rules.lp": (SAMPLES / "first/rules.lp").read_text(encoding="utf-8"),
            "broken.bpmn": "",
            "notes.txt": "inPlace(P,T,B).",
            "pom.xml": "<project/>",
            "table.dmn": '<definitions xmlns="https://www.omg.org/spec/DMN/20191111/MODEL/"/>',
            ".git/old.bpmn": bpmn("A:1"),
        },
    )
    (tmp_path / "in/loop").symlink_to(tmp_path / "in")
    os.mkfifo(tmp_path / "in/pipe")
    assert batch(tmp_path, "--format", "json,bpmn").returncode == 1
    found = {
        "a/order.bpmn": "1",
        "a/order.pnml": "2",
        "a/b/ünnamed 図.dat": "3",
        "summary": "4",
        "net.lp": "61",
    }
    assert makespans(tmp_path) == found | {"broken.bpmn": "error"}
    assert set(plans(tmp_path / "out")) == {
        f"{model}.{suffix}" for model in found for suffix in ("json", "bpmn")
    }
    header, *rows = openpyxl.load_workbook(tmp_path / "out/summary.xlsx").active.values
    assert " ".join(header) == "model status makespan bound cost activities assumptions seconds message"
    assert [row[0] for row in rows] == list(summary(tmp_path))


def test_an_output_folder_among_the_models_is_passed_over(tmp_path):
    fill(tmp_path, chains(2))
    for out in ("first", "first", "second"):
        assert "2 models" in run("batch", tmp_path, "--out", tmp_path / out, "--format", "bpmn").stdout
    assert run("batch", tmp_path, "--out", tmp_path).returncode == 2


def test_patterns_fit_paths_folders_and_names(tmp_path):
    fill(
        tmp_path / "in",
        dict.fromkeys(
            ["a.bpmn", "b.pnml", "old/c.bpmn", "new/old/d.bpmn", "new/e.bpmn", "new/f.bpmn"], bpmn("A:1")
        ),
    )
    assert (
        batch(tmp_path, "--include", "**/*.bpmn", "--exclude", "old", "--exclude", "new/f*").returncode == 0
    )
    assert set(summary(tmp_path)) == {"a.bpmn", "new/e.bpmn"}


def test_a_model_takes_the_nearest_resource_file(tmp_path):
    models = ["top.bpmn", "a/own.bpmn", "a/b/deep.bpmn", "c/book.bpmn", "d/other.bpmn"]
    fill(tmp_path / "in", dict.fromkeys(models, bpmn("A:1")))
    fill(
        tmp_path / "in",
        {
            "a/own.resources.xml": lasting(2),
            "a/Resources.xml": lasting(3),
            "d/resources.xml": lasting(9, 'ref="absent"'),
        },
    )
    fill(tmp_path, {"given.xml": lasting(5), "four.bpmn": bpmn("A:4")})
    run("init", "four.bpmn", "-o", "in/c/resources.xlsx", cwd=tmp_path)
    assert batch(tmp_path, "-r", "given.xml").returncode == 0
    assert makespans(tmp_path) == dict(zip(models, "52341", strict=True))


def test_a_call_finds_the_nearest_process_and_plans_nothing_else_of_its_file(tmp_path):
    fill(tmp_path / "in", {"a/main.bpmn": CALLER, "a/lib/inner.bpmn": callee(2), "b/inner.bpmn": callee(7)})
    batch(tmp_path, "--exclude", "inner.bpmn", "--format", "json")
    assert makespans(tmp_path) == {"a/main.bpmn": "3"}
    assert b"inner in a/lib/inner.bpmn" in plans(tmp_path / "out")["a/main.bpmn.json"]


def test_only_what_changed_is_done_again(tmp_path):
    fill(
        tmp_path / "in",
        {"a/main.bpmn": CALLER, "b/inner.bpmn": callee(2), "c/one.bpmn": bpmn("A:1"), "bad.pnml": "?"},
    )
    everything = done_now(batch(tmp_path))
    assert len(everything) == 4
    (tmp_path / "in/c/one.bpmn").touch()
    again = batch(tmp_path, "--jobs", 1)
    assert (done_now(again), again.returncode, len(summary(tmp_path))) == (set(), 1, 4)
    fill(tmp_path / "in", {"b/inner.bpmn": callee(3)})
    assert done_now(batch(tmp_path)) == {"a/main.bpmn", "b/inner.bpmn"}
    fill(tmp_path / "in", {"c/resources.xml": lasting(2)})
    (tmp_path / "out/a/main.bpmn.csv").unlink()
    assert done_now(batch(tmp_path)) == {"c/one.bpmn", "a/main.bpmn"}
    assert done_now(batch(tmp_path, "--force")) == done_now(batch(tmp_path, "--instances", 2)) == everything


def test_no_stale_plan_stays(tmp_path):
    fill(tmp_path / "in", {"a/gone.bpmn": bpmn("A:1"), **chains(2)})
    batch(tmp_path)
    (tmp_path / "in/a/gone.bpmn").unlink()
    fill(tmp_path, {"in/m00.bpmn": "<broken", "out/mine.txt": "kept"})
    batch(tmp_path, "--format", "json")
    assert (set(plans(tmp_path / "out")), (tmp_path / "out/a").exists()) == (
        {"m01.bpmn.json", "mine.txt"},
        False,
    )


@pytest.mark.parametrize(
    "options", [("--format", "doc"), ("--minimize", "speed"), ("-r", "in/m00.bpmn"), ("--include", "none")]
)
def test_a_fault_that_would_fail_every_model_is_exit_2(tmp_path, options):
    fill(tmp_path / "in", chains(1))
    done = batch(tmp_path, *options)
    assert (done.returncode, done.stderr[:6]) == (2, "error:")


def test_the_index_sorts_filters_and_links(tmp_path):
    fill(tmp_path / "in", {**chains(11), "=<img src=x> #1.bpmn": bpmn("A:99"), "z.bpmn": ""})
    batch(tmp_path)
    assert "'=<img src=x> #1.bpmn" in summary(tmp_path)
    with opened(tmp_path / "out/index.html") as page:
        first = page.locator("tbody tr").first
        assert first.inner_text().startswith("z.bpmn")
        for expected in ("m00.bpmn", "=<img src=x> #1.bpmn"):
            page.click("th:has-text('makespan')")
            assert first.inner_text().startswith(expected)
        link = first.locator("a:has-text('html')").evaluate("link => decodeURIComponent(link.pathname)")
        assert os.path.isfile(link)
        page.fill("#filter", "M1")
        assert page.inner_text("#count") == "1 of 13 models"
        page.fill("#filter", "")
        page.select_option("#status", "error")
        assert page.locator("tbody tr").count() == 1


def test_each_caller_gets_its_own_nearest_process(tmp_path):
    def calling(own, *others):
        calls = "".join(f'<callActivity id="{own}_{other}" calledElement="{other}"/>' for other in others)
        return definitions(
            f'<process id="{own}">{flow(" > ".join(f"{own}_{other}" for other in others), calls)}</process>'
        )

    files = {
        "main": calling("main", "a", "b"),
        "a/a": calling("a", "inner"),
        "b/b": calling("b", "inner"),
        "a/x": callee(1),
        "b/x": callee(100),
    }
    fill(tmp_path / "in", {f"{name}.bpmn": text for name, text in files.items()})
    batch(tmp_path, "--include", "main.bpmn")
    assert makespans(tmp_path) == {"main.bpmn": "101"}


def test_what_is_said_of_a_called_process_holds_in_its_caller(tmp_path):
    resources = '<resources><process ref="inner"><activity ref="X" duration="70"/></process></resources>'
    fill(tmp_path / "in", {"main.bpmn": CALLER, "inner.bpmn": callee(2), "resources.xml": resources})
    batch(tmp_path)
    assert makespans(tmp_path) == {"main.bpmn": "71", "inner.bpmn": "70"}


def test_resource_files_match_in_any_unicode_form_but_stay_in_their_folder(tmp_path):
    fill(
        tmp_path / "in",
        {
            "Sales/m.bpmn": bpmn("A:1"),
            "sales/resources.xml": lasting(5),
            "ü.bpmn": bpmn("A:1"),
            "u\u0308.resources.xml": lasting(7),
        },
    )
    batch(tmp_path)
    assert makespans(tmp_path) == {"Sales/m.bpmn": "1", "ü.bpmn": "7"}
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert (batch(tmp_path, "--force", env=plain).returncode, len(plans(tmp_path / "out"))) == (0, 4)
