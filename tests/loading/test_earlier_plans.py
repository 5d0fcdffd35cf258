import json
from dataclasses import replace
from datetime import timedelta

import pytest

import bpmsched
from tests.support.building import bpmn, load, plan_for, warnings_of

MODEL = bpmn("Saw:30 > Turn:60").replace("[30]", "[30 min]").replace("[60]", "[60 min]")
ANN = '<resource id="ann"/><process><activity ref="Saw"><needs set="ann"/></activity></process>'
CASES = [{"case": "A", "deadline": "90 min"}, {"case": "B"}]


def rules(start="2027-01-11T06:00", unit="minute"):
    return f'<time unit="{unit}" start="{start}"/>{ANN}'


def stored(folder, name, plan, problem):
    return bpmsched.export(plan, problem, folder / name)[0]


def dates(plan):
    return [(entry.case, entry.name, f"{plan.clock.at(entry.start):%d %H:%M}") for entry in plan.activities]


@pytest.fixture
def monday(tmp_path):
    """Ann saws A from 06:00 and B from 06:30."""
    problem = load(tmp_path, MODEL, rules(), cases=CASES)
    return bpmsched.solve(problem, threads=1), problem


@pytest.mark.parametrize("name", ["p.json", "p.csv", "p.xlsx"])
def test_the_options_of_a_stored_plan_hold_for_the_next(tmp_path, name):
    model = bpmn("xor > A:1; xor > B:5")
    problem = load(tmp_path, model, instances=3, take="xor_B")
    path = stored(tmp_path, name, bpmsched.solve(problem, threads=1), problem)
    assert [entry.activity for entry in plan_for(tmp_path, model, earlier=path).activities] == ["B"] * 3


@pytest.mark.parametrize("name", ["p.json", "p.csv"])
@pytest.mark.parametrize(
    ("start", "unit"),
    [("2027-01-10T00:00", "minute"), ("2027-01-11T06:00", "second"), ("2027-01-11T06:40", "minute")],
)
def test_a_plan_keeps_its_dates_under_another_start_or_unit(tmp_path, monday, name, start, unit):
    path, names = stored(tmp_path, name, *monday), [{"case": "B"}, {"case": "A"}]
    plan = plan_for(tmp_path, MODEL, rules(start, unit), cases=names, earlier=path, now="2027-01-11T06:40")
    assert sorted(dates(plan)) == sorted(dates(monday[0]))


def test_a_plan_that_fits_no_whole_unit_is_refused(tmp_path, monday):
    with pytest.raises(bpmsched.InputError, match="06:30 is no whole hour"):
        load(tmp_path, MODEL, rules(unit="hour"), cases=[{"case": "A"}], earlier=monday[0])


@pytest.mark.parametrize(("now", "is_running"), [(60, True), (90, False)])
def test_a_case_that_is_gone_is_dropped(tmp_path, monday, now, is_running):
    """A ends at 90."""
    problem = load(tmp_path, MODEL, rules(), cases=CASES[1:], earlier=monday[0], now=now)
    assert {entry.case for entry in bpmsched.solve(problem, threads=1).activities} == {"B"}
    assert "so its work is dropped: A." in warnings_of(problem)
    assert ('status cancelled: "Turn" of case A' in warnings_of(problem)) == is_running


def test_progress_of_a_case_that_is_gone_is_only_a_warning(tmp_path, monday):
    rows = [{"case": "A", "activity": "Saw", "start": 0, "end": 30}]
    problem = load(tmp_path, MODEL, rules(), cases=CASES[1:], earlier=monday[0], progress=rows, now=30)
    assert (problem.progress, "Delete them: A." in warnings_of(problem)) == ((), True)
    with pytest.raises(bpmsched.InputError, match='"A" is no case'):
        load(tmp_path, MODEL, rules(), cases=CASES[1:], progress=rows)


def test_the_freeze_counts_from_now_and_needs_a_plan(tmp_path, monday):
    for freeze in ("2 h", 120, timedelta(hours=2)):
        problem = load(tmp_path, MODEL, rules(), cases=CASES, earlier=monday[0], now=10, freeze=freeze)
        assert problem.frozen_until == 130
    with pytest.raises(bpmsched.InputError, match="--from"):
        load(tmp_path, MODEL, rules(), freeze="2 h")
    with pytest.raises(bpmsched.InputError, match="no length of time"):
        load(tmp_path, MODEL, rules(), cases=CASES, earlier=monday[0], freeze="long")


@pytest.mark.parametrize("name", ["p.json", "p.csv", "p.xlsx"])
def test_a_replanned_plan_has_the_same_past_in_every_format(tmp_path, monday, name):
    """A's Turn has overrun by 20, which only its being past excuses."""
    plan, _ = monday
    names = [{"case": "A"}, {"case": "B"}]
    entries = [replace(e, end=110, actual="running") if e.end == 90 else e for e in plan.activities]
    problem = load(
        tmp_path, MODEL, rules(), cases=names, earlier=replace(plan, activities=tuple(entries)), now=100
    )
    path = stored(tmp_path, name, bpmsched.solve(problem, threads=1), problem)
    plain = load(tmp_path, MODEL, rules(), cases=names)
    assert bpmsched.check(path, plain) == []
    again = json.loads(stored(tmp_path, "again.json", path, plain).read_bytes())
    assert again["options"]["now"] == "100"
    assert [entry["end"] for entry in again["activities"] if entry.get("actual") == "running"] == [110]


@pytest.mark.parametrize("name", ["p.json", "p.csv", "p.xlsx"])
def test_every_format_is_held_to_the_longest_branch(tmp_path, name):
    model = bpmn("xor > A:1; xor > B:5")
    short, longest = load(tmp_path, model, take="xor_A"), load(tmp_path, model, branches="longest")
    plan = replace(bpmsched.solve(short, threads=1), options=longest.options)
    assert bpmsched.check(stored(tmp_path, name, plan, short), longest)


def test_renumbered_cases_are_told_how_to_cancel(tmp_path):
    """Case 1 took A, and is taken out. The former case 2, which is pinned to B, gets its number."""
    model = bpmn("xor > A:5; xor > B:5")
    pins = (
        '<process instances="3"><take flow="xor_A" instance="1"/><take flow="xor_B" instance="2"/></process>'
    )
    earlier = plan_for(tmp_path, model, pins)
    pins = '<process instances="2"><take flow="xor_B" instance="1"/></process>'
    said = "\n".join(plan_for(tmp_path, model, pins, earlier=earlier, now=1).assumptions)
    assert "a pinned branch says: case 1." in said
    assert "give it the status cancelled" in said


@pytest.mark.parametrize("name", ["p.json", "p.csv", "p.xlsx"])
def test_a_past_on_an_assumed_start_stays_valid_on_any_day(tmp_path, name):
    """The plan begins on the reported day, and a problem without the progress next Monday."""
    rows = [{"case": 1, "activity": "Saw", "start": "2020-03-04 08:00", "end": "2020-03-04 08:50"}]
    problem = load(tmp_path, MODEL, ANN, progress=rows)
    path = stored(tmp_path, name, bpmsched.solve(problem, threads=1), problem)
    assert bpmsched.check(path, load(tmp_path, MODEL, ANN)) == []
