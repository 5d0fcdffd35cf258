import json

import pytest

from tests.support.building import bpmn, run_here

RESOURCES = """<resource id="&lt;a&gt;"/><resource id="b"/><stock id="paint" amount="1"/>
<process instances="4">{}<activity ref="A"><needs set="&lt;a&gt;"/></activity>
<activity ref="B"><needs set="b"/></activity></process>"""


def staff(folder, *flags, dates='<due at="10"/>'):
    (folder / "m.bpmn").write_text(bpmn("start > A:1 > B:4 > end"))
    (folder / "r.xml").write_text(f"<resources>{RESOURCES.format(dates)}</resources>")
    # The limit counts from the start of the process, which is that of all the tests.
    return run_here(
        "staff", "-r", "r.xml", "--threads", "1", "--time-limit", "99999", *flags, "m.bpmn", cwd=folder
    )


@pytest.mark.parametrize("vary", ["--vary <a> b", "--vary <a> --vary b", "--vary=<a> b", "--vary <a>,b"])
def test_sets_follow_one_flag_or_several(tmp_path, vary):
    done = staff(tmp_path, "-o", "a.json", *vary.split())
    data = json.loads((tmp_path / "a.json").read_text())
    assert (done.returncode, data["staff"], data["on_time"], data["proved"]) == (
        0,
        {"<a>": 1, "b": 2},
        1,
        True,
    )


def test_the_table_and_the_page(tmp_path):
    done = staff(tmp_path, "--vary", "<a>", "b", "-o", "page.html")
    assert 'Add 1 of "b".' in done.stdout
    assert 'One more of "b" would help most' in done.stdout
    page = (tmp_path / "page.html").read_text()
    assert (page.count("<svg"), page.count("<a>")) == (2, 0)


def test_an_unreachable_target_is_exit_1(tmp_path):
    done = staff(tmp_path, "--vary", "<a>")
    assert (done.returncode, 'The bottleneck is "b"' in done.stdout) == (1, True)


def test_no_time_is_exit_3(tmp_path):
    done = staff(tmp_path, "--vary", "b", "--time-limit", "0", "-o", "a.json")
    assert (done.returncode, json.loads((tmp_path / "a.json").read_text())["staff"]) == (3, None)


@pytest.mark.parametrize(
    ("flags", "dates", "message"),
    [
        ("--vary b", "", "no case has a due date"),
        ("--vary bb", '<due at="9"/>', 'Did you mean "b"?'),
        ("--vary paint", '<due at="9"/>', "is a stock"),
        ("--vary b --on-time 120%", '<due at="9"/>', "Write it like 90%"),
        ("--vary b -o page.pdf", '<due at="9"/>', ".html or .json"),
    ],
)
def test_bad_input(tmp_path, flags, dates, message):
    done = staff(tmp_path, *flags.split(), dates=dates)
    assert (done.returncode, message in done.stderr) == (2, True)
