import gzip
from datetime import datetime, timedelta

import openpyxl
import pandas
import pytest

import bpmsched
from tests.support.building import SAMPLES, bpmn, definitions, flow, load, warnings_of

MODEL = bpmn("start > Saw:30 > Turn:60 > end")
STAFF = (
    '<resource id="ann" name="Ann Lee"/><resource id="bob"><role>Turner</role></resource>'
    '<resource id="lathe" count="2"/>'
    '<process><activity ref="Saw"><needs set="ann"/></activity></process>'
)
TIME = '<time unit="minute" start="2027-01-11T06:00" zone="Europe/Vienna"/>'
CASES = [{"case": "A-17"}, {"case": "0018"}]
NOW = "2027-01-11T08:00"
HEADER = "case,activity,start,end,resource\n"
# Time 0 is 06:00, so Saw ran from 10 to 45, and Turn has run since 50.
EXPECTED = [(1, "Saw", 10, 45, None, (("ann",),)), (1, "Turn", 50, None, None, (("bob",),))]


def problem_with(folder, progress, time=TIME, model=MODEL, **options):
    if isinstance(progress, str | bytes):
        (folder / "done").write_bytes(progress.encode() if isinstance(progress, str) else progress)
        progress = folder / "done"
    return load(folder, model, time + STAFF, progress=progress, **{"cases": CASES, "now": NOW, **options})


def reports(problem):
    return [(r.instance, r.activity, r.start, r.end, r.remaining, r.resources) for r in problem.progress]


def errors_of(folder, progress, **options):
    with pytest.raises(bpmsched.InputError) as caught:
        problem_with(folder, progress, **options)
    return [message.removeprefix(str(folder / "done")) for message in caught.value.messages]


def xes(*events, case="A-17"):
    lines = [
        "<event>"
        + "".join(f'<string key="{key}" value="{value}"/>' for key, value in each.items())
        + "</event>"
        for each in events
    ]
    return f'<log><trace><string key="concept:name" value="{case}"/>\n' + "\n".join(lines) + "</trace></log>"


def event(name, transition, time, who=""):
    stamp = f"2027-01-11T{time}:00.000+01:00"
    return {
        "concept:name": name,
        "lifecycle:transition": transition,
        "time:timestamp": stamp,
        "org:resource": who,
    }


LOG = xes(
    event("Saw", "schedule", "06:00"),
    event("Saw", "start", "06:10", "ann"),
    event("Turn", "START", "06:50", "bob"),
    event("Saw", "complete", "06:45"),
)
FORMS = {
    "plain": HEADER + "A-17,Saw,2027-01-11 06:10,2027-01-11 06:45,ann\nA-17,Turn,2027-01-11 06:50,,bob",
    "units": HEADER + "a-17,turn,50,-,BOB\nA-17,Saw [30],10,45,Ann Lee",
    "german": "Rückmeldungen\n\nAuftrag;Arbeitsgang;Ist-Beginn;Ist-Ende;Mitarbeiter\n"
    "A-17;Saw;11.01.2027 06:10;11.01.2027 06:45;ann\nA-17;Turn;11.01.2027 06:50;;bob".encode("cp1252"),
    "a day of its own": "id,Order no,Step,Date,From,To,Who\n1,A-17,Saw,2027-01-11,6:10,6:45,ann\n"
    "2,A-17,Turn,2027-01-11,6:50 am,,bob",
    "only the past fits": HEADER
    + "A-17,Saw,01/11/2027 06:10,01/11/2027 06:45,ann\nA-17,Turn,01/11/2027 06:50,,bob",
    "seconds and UTC": HEADER + "A-17,Saw,2027-01-11T05:10:20Z,2027-01-11T05:44:40Z,ann\n"
    "A-17,Turn,2027-01-11T05:50:00Z,,bob",
    "real beats planned": "case,activity,start,end,resource,actual start,End (actual),real resource\n"
    "A-17,Saw,0,30,ann,10,45,\nA-17,Turn,30,90,ann,50,,bob\n0018,Saw,30,60,ann,,,",
    "two days joined": HEADER
    + "A-17,Saw,10,,ann\n"
    + HEADER
    + "A-17,Saw,10,45,ann\nA-17,Turn,50,,bob\n0018,Saw,,,",
    "events": "case:concept:name,concept:name,time:timestamp,lifecycle:transition,org:resource\n"
    "A-17,Saw,10,start,ann\nA-17,Saw,45,complete,ann\nA-17,Turn,50,start,bob",
    "xes": LOG,
    "gzip": gzip.compress(LOG.encode()),
    "start timestamps": xes(
        {**event("Saw", "complete", "06:45", "ann"), "start_timestamp": "2027-01-11T06:10:00+01:00"},
        event("start", "complete", "06:00"),
        event("Turn", "start", "06:50", "bob"),
    ),
    "dicts": [
        {
            "case": "A-17",
            "activity": "Saw",
            "start": 10,
            "end": datetime(2027, 1, 11, 6, 45),
            "resource": ["ann"],
        },
        {"case": "A-17", "activity": "Turn", "start": timedelta(minutes=50), "resource": "bob"},
    ],
    "frame": pandas.DataFrame(
        {
            "case": "A-17",
            "activity": ["Saw", "Turn"],
            "start": [10, 50],
            "end": [45, None],
            "resource": ["ann", "bob"],
        }
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_says_the_same(tmp_path, form):
    assert reports(problem_with(tmp_path, FORMS[form])) == EXPECTED


def test_a_cell_names_several_resources_and_each_may_stand_for_some(tmp_path):
    problem = problem_with(tmp_path, HEADER + '18,Turn,0,5,"Ann Lee, lathe; Turner; Anne Lee"')
    assert reports(problem) == [
        (2, "Turn", 0, 5, None, (("ann",), ("lathe#1", "lathe#2"), ("bob",), ("Anne Lee",)))
    ]
    assert 'does not have: "Anne Lee" (did you mean "Ann Lee"?)' in warnings_of(problem)


def test_rows_are_held_against_now(tmp_path):
    """Now is 120. What ends at 150 has 30 left."""
    rows = "case,activity,start,end,remaining\nA-17,Saw,0,150,\n0018,Saw,100,,1.5 h\n0018,Turn,121,130,"
    problem = problem_with(tmp_path, rows)
    assert reports(problem) == [(1, "Saw", 0, None, 30, ()), (2, "Saw", 100, None, 90, ())]
    assert 'starts after now, so it is left out: "Turn" of case 0018' in warnings_of(problem)


def test_without_now_it_is_the_latest_moment(tmp_path):
    problem = problem_with(tmp_path, FORMS["plain"], now=None)
    assert problem.now == 50
    assert "the latest moment in the progress file: 2027-01-11 06:50" in warnings_of(problem)


def test_a_log_of_completions_gets_starts_that_do_not_overlap(tmp_path):
    """Saw takes 30. Turn takes 60, but Saw ended only 25 before its end."""
    problem = problem_with(
        tmp_path, xes(event("Saw", "complete", "06:45"), event("Turn", "complete", "07:10"))
    )
    assert [each[2:4] for each in reports(problem)] == [(15, 45), (45, 70)]
    assert "reported without its start" in warnings_of(problem)


def test_aborted_work_is_not_done(tmp_path):
    problem = problem_with(tmp_path, xes(event("Saw", "start", "06:10"), event("Saw", "ate_abort", "06:20")))
    assert (problem.progress, "aborted" in warnings_of(problem)) == ((), True)


def test_a_night_shift_ends_the_next_day(tmp_path):
    problem = problem_with(tmp_path, HEADER + "A-17,Saw,2027-01-11 23:00,01:00,", now="2027-01-13")
    assert reports(problem)[0][2:4] == (17 * 60, 19 * 60)


def test_all_errors_come_at_once_with_their_cells(tmp_path):
    rows = "A-71,Saw,0,5,\nA-17,Sow,0,5,\nA-17,Saw,soon,5,\nA-17,Saw,9,5,\n,Saw,0,5,\nA-17,,0,5,"
    first, second, *others = errors_of(tmp_path, HEADER + rows)
    assert first == ':2:1: case "A-71" is no case of the problem. Did you mean "A-17"?'
    assert second == ':3:2: activity "Sow" is no activity of "main". Did you mean "Saw"?'
    assert [message.split(". ")[0] for message in others] == [
        ':4:3: start "soon" is not a date or a time',
        ':5:4: end "5" is before the start of its row',
        ":6:1: case is empty",
        ":7:2: activity is empty",
    ]


@pytest.mark.parametrize(
    ("progress", "time", "message"),
    [
        ("case,what,start\nA-17,Saw,0", TIME, 'Give one the title "activity"'),
        ("activity,start,end\nSaw,0,1", TIME, 'Add a column with the title "case"'),
        ("case,activity,start,end,end\nA-17,Saw,0,1,2", TIME, '"end" stands twice'),
        (HEADER + "A-17,Saw,2027-01-08 09:00,,", TIME, "Set that start to 2027-01-08 09:00 or earlier"),
        (HEADER + "A-17,Saw,2027-01-11 09:00,,", "", "the problem has no <time>"),
        (xes(event("Sow", "start", "06:10")), TIME, ':2: concept:name "Sow" is no activity'),
        ('{"activities": []}', TIME, "use --from"),
        (MODEL, TIME, "this is a BPMN model, not progress"),
    ],
)
def test_what_cannot_be_read_says_why(tmp_path, progress, time, message):
    [error] = errors_of(tmp_path, progress, time=time, now=None)
    assert message in error


def test_the_title_gives_the_unit_of_what_remains(tmp_path):
    rows = "case,activity,start,end,remaining\uff08h\uff09\nA-17,Saw,0,,1.5"
    assert reports(problem_with(tmp_path, rows))[0][4] == 90
    problem = problem_with(tmp_path, "case,activity,start,end,remaining (pieces)\nA-17,Saw,0,,7")
    assert (reports(problem)[0][4], "is not read" in warnings_of(problem)) == (None, True)


def test_our_own_log_comes_back_with_its_namesakes(tmp_path):
    model = MODEL.replace("Turn [60]", "Saw [60]")
    problem = load(tmp_path, model, TIME + STAFF, instances=2)
    plan = bpmsched.solve(problem, threads=1)
    [log] = bpmsched.export(plan, problem, tmp_path / "plan.xes")
    found = reports(problem_with(tmp_path, log, model=model, cases=None, instances=2, now=None))
    assert {each[:4] for each in found} == {(e.instance, e.activity, e.start, e.end) for e in plan.activities}


def test_a_misspelt_title_is_named(tmp_path):
    problem = problem_with(tmp_path, "case,activity,start,end,remainig\nA-17,Saw,0,,5")
    assert '"remainig" (did you mean "remaining"?)' in warnings_of(problem)


def test_numbered_cases_of_two_processes(tmp_path):
    model = definitions(
        f'<process id="make">{flow("Saw:1")}</process><process id="sell">{flow("Call:1")}</process>'
    )
    rules = '<process ref="make"/>'
    rows = [
        {"case": case, "activity": name, "start": 0} for case, name in (("2", "Saw"), ("sell #1", "Call"))
    ]
    problem = load(tmp_path, model, rules, instances=2, progress=rows)
    assert [(each.process, each.instance) for each in problem.progress] == [("make", 2), ("sell", 1)]
    with pytest.raises(bpmsched.InputError, match=r'row 1: case "2" is no case .* up to 1'):
        load(tmp_path, model, rules, progress=rows)


def test_an_assumed_start_is_the_first_reported_day(tmp_path):
    problem = problem_with(tmp_path, FORMS["plain"], time='<time unit="minute"/>')
    assert (problem.options.start, problem.now, problem.progress[0].start) == ("2027-01-11", 480, 370)


def test_the_workbook_that_was_handed_out_comes_back(tmp_path):
    problem = load(tmp_path, MODEL, TIME + STAFF, cases=CASES[:1])
    plan, path = bpmsched.solve(problem, threads=1), tmp_path / "plan.xlsx"
    bpmsched.export(plan, problem, path)
    untouched = problem_with(tmp_path, path)
    assert (untouched.progress, "nothing has started" in warnings_of(untouched)) == ((), True)
    book = openpyxl.load_workbook(path)
    titles = {cell.value: cell.column for cell in book["Plan"][1]}
    book["Plan"].cell(2, titles["real_start"], "06:10")
    book["Plan"].cell(2, titles["real_end"], datetime(2027, 1, 11, 6, 45))
    book.save(path)
    assert reports(problem_with(tmp_path, path, earlier=path)) == EXPECTED[:1]
    assert "only count where it is passed with --progress" in warnings_of(
        problem_with(tmp_path, None, earlier=path)
    )
    problem = problem_with(tmp_path, path)
    with pytest.raises(bpmsched.InputError, match="input"):
        bpmsched.export(plan := bpmsched.solve(problem, threads=1), problem, path)
    [again] = bpmsched.export(plan, problem, tmp_path / "again.xlsx")
    assert reports(problem_with(tmp_path, again)) == EXPECTED[:1]


def test_a_plan_without_real_times_is_not_taken_in_silence(tmp_path):
    problem = load(tmp_path, MODEL, TIME + STAFF, cases=CASES)
    [path] = bpmsched.export(bpmsched.solve(problem, threads=1), problem, tmp_path / "plan.csv")
    assert "its planned times are taken as what really happened" in warnings_of(problem_with(tmp_path, path))
    with pytest.raises(bpmsched.InputError, match="without real times"):
        problem_with(tmp_path, path, strict=True)


def test_the_sample_progress_breaks_no_rule():
    folder = SAMPLES / "orders"
    files = {"resources": folder / "resources.xml", "cases": folder / "cases.csv"}
    problem = bpmsched.load(
        folder / "parts.bpmn", progress=folder / "progress.csv", now="2027-01-12T07:00", strict=True, **files
    )
    assert [report.remaining for report in problem.progress if report.end is None] == [120, None]
