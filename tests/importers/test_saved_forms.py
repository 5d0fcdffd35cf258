"""The same files as different programs and people save them."""

import os
import re
import unicodedata
from datetime import date, datetime

import pytest

import bpmsched
from bpmsched.importers.dates import parse_date, parse_weekdays
from tests.support.building import bpmn, load, pnml, run

FILES = {
    "bpmn": bpmn("Prüfen:2 > Ship:3"),
    "pnml": pnml("i > Prüfen:2 > p > Ship:3 > o"),
    "facts": 'inPlace(i,"Prüfen",b). outPlace(o,"Prüfen",b). activity("Prüfen",b).\n'
    "bpInstance(b,1). tokenAt(i,b,1,0). goalPlace(o,b).",
    "resources": '<resources xmlns="urn:bpmsched:resources:1">\n<resource id="Zoë"/>\n'
    '<process><activity ref="Prüfen" duration="7"><needs set="Zoë"/></activity></process></resources>',
}


def declared(text, encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{text}' if text[0] == "<" else text


def prefixed(text):
    return (
        re.sub(r"(</?)(?=\w)", r"\1x:", text)
        .replace("xmlns=", "xmlns:x=")
        .replace("<x:pnml", '<x:pnml xmlns:x="urn:p"')
    )


FORMS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: declared(text, "UTF-16").encode("utf-16"),
    "code page": lambda text: declared(text, "IBM850").encode("cp850" if text[0] == "<" else "cp1252"),
    "false utf-8": lambda text: declared(text, "UTF-8").encode("cp1252"),
    "stray byte": lambda text: text.encode() + (b"<!-- \xe9 -->" if text[0] == "<" else b"% \xe9"),
    "blank lines": lambda text: f"\n \n{declared(text, 'UTF-8')}".encode(),
    "carriage returns": lambda text: text.replace("\n", "\r").encode(),
    "prefix": lambda text: prefixed(text).encode(),
    "doctype": lambda text: ('<!DOCTYPE x SYSTEM "absent.dtd">' * (text[0] == "<") + text).encode(),
    "letter case": lambda text: (
        re.sub(r"</?\w+| (?!xmlns)\w+=", lambda word: word[0].upper(), text)
        if text[0] == "<"
        else text.replace('(o,"Prüfen",b)', '("O ","PRÜFEN","B")')
    ).encode(),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", FILES)
def test_each_form_gives_the_same_plan(tmp_path, kind, form):
    model = "bpmn" if kind == "resources" else kind
    for name in (model, "resources"):
        (tmp_path / name).write_bytes(FORMS[form](FILES[name]) if name == kind else FILES[name].encode())
    plan = bpmsched.solve(bpmsched.load(tmp_path / model, resources=tmp_path / "resources"), time_limit=120)
    assert (plan.activities[0].name, plan.activities[0].end, plan.activities[0].resources) == (
        "Prüfen",
        7,
        ("Zoë",),
    )
    assert form != "false utf-8" or "windows-1252" in plan.assumptions[0]


@pytest.mark.parametrize(
    ("texts", "meant"),
    [
        (
            [
                "2027-01-14",
                "14.1.2027",
                "14/01/2027",
                "1/14/27",
                "14 Jan 2027",
                "January 14, 2027",
                "2027年1月14日",
                "14. Jänner 2027",
            ],
            date(2027, 1, 14),
        ),
        (
            [
                "2027-01-14T20:05",
                " 2027/1/14 8:05 pm",
                "Thu 14.01.2027, 20:05:00",
                "14.1.2027 20.05",
                "14.1.2027 20:05 Uhr",
                "20270114T2005",
            ],
            datetime(2027, 1, 14, 20, 5),
        ),
        (["2027-01-13T24:00", "14 Jan 2027 12am"], datetime(2027, 1, 14)),
        (
            ["01/02/2027", "2027-02-30", "14", "1.5h", "27-01-14", "Fri 14 Jan 2027", "2027-01-14 13:00 am"],
            None,
        ),
    ],
)
def test_spellings_of_dates(texts, meant):
    assert [parse_date(text) for text in texts] == [meant] * len(texts)


@pytest.mark.parametrize(
    ("data", "named"),
    [
        (b"\x89PNG\r\n", "a PNG image"),
        (b"PK\x03\x04...", "a zip archive"),
        (b'<Package xmlns="http://www.wfmc.org/2009/XPDL2.2"/>', "XPDL"),
        (b'<definitions xmlns="https://www.omg.org/spec/DMN/20191111/MODEL/"/>', "DMN"),
    ],
)
@pytest.mark.parametrize("role", ["model", "resources", "plan"])
def test_a_file_of_the_wrong_kind_is_named(tmp_path, data, named, role):
    (tmp_path / "wrong").write_bytes(data)
    (tmp_path / "model").write_text(FILES["bpmn"], encoding="utf-8")
    with pytest.raises(bpmsched.InputError, match=f"this is {named}"):
        problem = bpmsched.load(
            tmp_path / ("wrong" if role == "model" else "model"),
            resources=tmp_path / "wrong" if role == "resources" else None,
        )
        bpmsched.check(tmp_path / "wrong", problem)


def test_any_path_works_under_an_ascii_locale(tmp_path):
    (folder := tmp_path / "my 図 földer").mkdir()
    (folder / "ö 1.bpmn").write_text(FILES["bpmn"], encoding="utf-8")
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    outputs = [f"--output={folder}/ü.{suffix}" for suffix in ("json", "xlsx", "html")]
    assert run("solve", folder / "ö 1.bpmn", *outputs, env=plain).returncode == 0
    assert run("check", folder / "ü.xlsx", folder / "ö 1.bpmn", env=plain).returncode == 0
    assert run("batch", folder, "--out", folder / "ß", env=plain).returncode == 0
    assert "ö 1.bpmn" in (folder / "ß/summary.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Mon/Wed", [0, 2]),
        ("Mon, Wed and Fri", [0, 2, 4]),
        ("Monday through Wednesday", [0, 1, 2]),
        ("Sundays", [6]),
        ("Mo-Mi", [0, 1, 2]),
        ("every day", [*range(7)]),
    ],
)
def test_spellings_of_weekdays(text, days):
    assert parse_weekdays(text) == days


@pytest.mark.parametrize(
    ("resources", "cause"),
    [
        ('<resource id="a" cost="1,200"/>', "decimal comma"),
        ('<time unit="MIN"/><break from="12:00" to="13:00"/>', "counts from the start"),
        ('<calendar id="c"><work from="9" to="5"/></calendar>', "next morning"),
        (
            '<process><activity ref="A" duration="1h30"/><activity ref="A" duration="2"/></process>',
            "several durations",
        ),
    ],
)
def test_a_value_that_looks_like_another_gets_a_warning(tmp_path, resources, cause):
    assert any(cause in each.text for each in load(tmp_path, bpmn("A"), resources).assumptions)
