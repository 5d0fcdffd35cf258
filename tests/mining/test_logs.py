import gzip
import re
from datetime import datetime, timedelta
from fractions import Fraction

import pytest

import bpmsched
from tests.support.building import SAMPLES, bpmn, first_plan, run_here

MODEL = bpmn("start > Check > xor1 > Pay > end; xor1 > Reject > end")
MONDAY = datetime(2027, 1, 4)


def history():
    """A case each day at 9. Ann checks in 20 minutes and Bob in 40; Cy pays three in four at night."""
    for day in range(28):
        start = MONDAY + timedelta(days=day, hours=9)
        who, minutes = ("Bob", 40) if day % 7 > 4 else ("Ann", 20)
        yield day, "check ", start, start + timedelta(minutes=minutes), who
        yield (
            day,
            "PAY" if day % 4 else "Reject",
            start + timedelta(hours=14),
            start + timedelta(hours=16),
            "Cy",
        )


def as_csv(
    rows, header="Case ID;Activity;Start Timestamp;Complete Timestamp;Resource", spelling="%d/%m/%Y %H:%M"
):
    lines = (
        ";".join(cell.strftime(spelling) if isinstance(cell, datetime) else str(cell) for cell in row)
        for row in rows
    )
    return "\n".join([header, *lines]).encode()


def as_xes(rows):
    traces = {}
    for case, name, start, end, who in rows:
        for kind, time in (("start", start), ("COMPLETE", end)):
            fields = {
                "concept:name": name,
                "lifecycle:transition": kind,
                "org:resource": who,
                "time:timestamp": time.isoformat(),
            }
            traces.setdefault(case, []).append(
                "".join(f'<string key="{key}" value="{value}"/>' for key, value in fields.items())
            )
    body = "".join(
        f"<trace><event>{'</event><event>'.join(events)}</event></trace>" for events in traces.values()
    )
    return f"<log>{body}</log>".encode()


def init(folder, log, model=MODEL, output="r.xml"):
    (folder / "log").write_bytes(log)
    (folder / "m.bpmn").write_text(model)
    return run_here("init", "m.bpmn", "--log", "log", "-o", output, cwd=folder)


@pytest.mark.parametrize(
    ("log", "output"),
    [
        (as_csv(history()), "r.xml"),
        (as_xes(history()), "r.xlsx"),
        (gzip.compress(as_xes(history())), "r.xml"),
    ],
    ids=["csv", "xes", "gzip"],
)
def test_the_resource_file_is_filled_from_history(tmp_path, log, output):
    done = init(tmp_path, log, output=output)
    assert (done.returncode, done.stdout, "pm4py" in done.stderr.lower()) == (0, "", False)
    problem = bpmsched.load(tmp_path / "m.bpmn", resources=tmp_path / output, instances=2)
    [process] = problem.processes
    check, pay = process.activities["Check"], process.activities["Pay"]
    assert (check.duration, check.paces, check.needs[0].set.members) == (20, {"Bob": 40}, ("Ann", "Bob"))
    assert (pay.duration, pay.needs[0].set.members) == (120, ("Cy",))
    assert (process.probabilities, process.releases) == (
        {"xor1_Pay": Fraction(3, 4), "xor1_Reject": Fraction(1, 4)},
        {1: 9 * 60, 2: 33 * 60},
    )
    shifts = {resource.id: resource.calendars[0].shifts for resource in problem.resources}
    assert shifts["Ann"] == tuple((day, 9 * 3600, 10 * 3600) for day in range(5))
    assert shifts["Cy"] == tuple((day, 23 * 3600, 25 * 3600) for day in range(7))


def test_completion_times_alone_do_not_replace_the_models_durations(tmp_path):
    log = as_csv(
        ((case, name, end, who) for case, name, _, end, who in history()), "case;activity;timestamp;resource"
    )
    done = init(tmp_path, log, MODEL.replace('name="Pay"', 'name="Pay [5 min]"'))
    assert "only completion times" in done.stderr
    assert (
        bpmsched.load(tmp_path / "m.bpmn", resources=tmp_path / "r.xml")
        .processes[0]
        .activities["Pay"]
        .duration
        == 5
    )


def test_names_that_do_not_match_are_said_both_ways(tmp_path):
    errors = init(tmp_path, as_csv(history()), MODEL.replace("Reject", "Rejected")).stderr
    assert (
        '"Reject" in the log matches no activity of the model, so it is not used (Did you mean "Rejected"?)'
        in errors
    )
    assert '"Rejected" in the model matches no activity' in errors


def test_a_night_in_the_middle_is_no_working_time(tmp_path):
    days = [MONDAY + timedelta(days=day) for day in range(14) if day % 7 < 3]
    rows = [
        (n, "Check", day + timedelta(hours=16), day + timedelta(hours=34), "Ann")
        for n, day in enumerate(days)
    ]
    rows += [
        (n, "Pay", day + timedelta(hours=57), day + timedelta(hours=65), "Ann") for n, day in enumerate(days)
    ]
    init(tmp_path, as_csv(rows, spelling="%Y-%m-%d %H:%M"))
    check = bpmsched.load(tmp_path / "m.bpmn", resources=tmp_path / "r.xml").processes[0].activities["Check"]
    assert (check.duration, check.pausable) == (120, True)


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        (as_csv(list(history())[:4]), "log:2: .*day or the month"),
        (b"a,b,c\n1,2,3", "titles for the case"),
        (b'<!DOCTYPE log [<!ENTITY a "b">]><log/>', "entity"),
        (as_xes(history())[:900], "log:1: this is not well-formed"),
        (gzip.compress(as_xes(history()))[:99], "damaged"),
        (MODEL.encode(), "no XES"),
        (as_csv([(1, "Other", MONDAY, MONDAY, "")], spelling="%Y-%m-%d"), "none of its activities"),
    ],
    ids=["ambiguous", "columns", "entity", "cut", "gzip", "model", "foreign"],
)
def test_a_bad_log_is_named_and_nothing_is_written(tmp_path, log, cause):
    done = init(tmp_path, log)
    assert (done.returncode, bool(re.search(cause, done.stderr)), (tmp_path / "r.xml").exists()) == (
        2,
        True,
        False,
    )


def test_a_log_alone_leads_to_a_plan_in_two_commands(tmp_path):
    """A quarter of the sample's devices are replaced, and the others repaired."""
    command = ("init", "--log", SAMPLES / "log/repairs.csv", "-o", "resources.xml")
    assert [run_here(*command, cwd=tmp_path).returncode for _ in "ab"] == [0, 2]
    plan = first_plan(
        bpmsched.load(tmp_path / "repairs.bpmn", resources=tmp_path / "resources.xml", instances=4)
    )
    assert [
        [entry.name for entry in plan.activities].count(name)
        for name in ("Diagnose", "Repair", "Order replacement")
    ] == [4, 3, 1]
    assert "BPMNShape" in (tmp_path / "repairs.bpmn").read_text()


def test_work_that_overlaps_is_discovered_as_parallel(tmp_path):
    hours = {"A": (0, 1), "B": (1, 3), "C": (1, 4), "D": (4, 5)}
    rows = [
        (case, name, *(MONDAY + timedelta(days=case, hours=h) for h in edges), "")
        for case in range(3)
        for name, edges in hours.items()
    ]
    (tmp_path / "log.csv").write_bytes(as_csv(rows, spelling="%Y-%m-%dT%H:%M"))
    run_here("init", "--log", "log.csv", "-o", "r.xml", "--model", "found.bpmn", cwd=tmp_path)
    assert first_plan(bpmsched.load(tmp_path / "found.bpmn", resources=tmp_path / "r.xml")).makespan == 5 * 60


def learnt(folder, log, model):
    init(folder, log, model)
    return bpmsched.load(folder / "m.bpmn", resources=folder / "r.xml").processes[0]


@pytest.mark.parametrize("first_hour", [8, 20])
def test_long_work_that_never_pauses_keeps_its_length(tmp_path, first_hour):
    rows = [
        (n, "Bake", *(MONDAY + timedelta(days=n, hours=first_hour + h) for h in (0, 14)), "oven")
        for n in range(15)
    ]
    assert learnt(tmp_path, as_csv(rows), bpmn("Bake")).activities["Bake"].duration == 14 * 60


def test_like_names_stay_apart_and_one_solo_does_not_end_a_team(tmp_path):
    header = "case;activity;date;start time;end time;resource"
    rows = [
        (n, "A+" if n % 5 else "A-", f"2027-01-{n + 1:02}", "9:00", "10:00", '"x; y"' if n > 1 else "x")
        for n in range(10)
    ]
    process = learnt(
        tmp_path,
        as_csv(rows, header),
        bpmn("xor1 > P; xor1 > M", '<task id="P" name="A+"/><task id="M" name="A-"/>'),
    )
    assert (
        process.probabilities["xor1_P"],
        len(process.activities["P"].needs),
        process.activities["P"].duration,
    ) == (Fraction(4, 5), 2, 60)
