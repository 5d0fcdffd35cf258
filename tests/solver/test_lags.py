"""The least and the most time between two activities."""

from dataclasses import replace

import openpyxl
import pytest

import bpmsched
from bpmsched.facts.writing import paper_facts
from bpmsched.model.history import Report
from bpmsched.model.plan import Plan
from bpmsched.solver.bounds.cycles import has_impossible_lags
from bpmsched.solver.instance.compiling import compile_problem
from bpmsched.unfolding import unfolded
from tests.support.building import bpmn, first_plan, load, plan_for, run, solve_on
from tests.support.compare import compare

DRUG = bpmn("start > Mix:2 > Infuse:3 > end")
LOOP = bpmn("start > xor1 > Mix:1 > Infuse:1 > xor2 > Leave:1 > end; xor2 > xor1")
NURSE_COMES_AT_10 = """<resource id="nurse"/><break set="nurse" from="0" to="10"/>
<process><activity ref="Infuse"><needs set="nurse"/></activity></process>"""


def lag(limits, first="Mix", second="Infuse"):
    return f'<process><lag from="{first}" to="{second}" {limits}/></process>'


def starts(plan):
    return [(entry.name, entry.start) for entry in plan.activities]


@pytest.mark.parametrize(
    ("limits", "makespan"),
    [('at-least="4"', 9), ('at-least="4" from-edge="start"', 7), ('at-least="4" to-edge="end"', 6)],
)
def test_a_least_time_counts_between_the_edges_that_it_names(tmp_path, time, limits, makespan):
    assert solve_on(load(tmp_path, DRUG, lag(limits)), time).makespan == makespan


def test_a_most_time_puts_off_the_first_activity(tmp_path, time):
    """Mix would end at 2, but may not end more than 1 before the nurse comes."""
    problem = load(tmp_path, DRUG, NURSE_COMES_AT_10 + lag('at-most="1"'))
    assert starts(solve_on(problem, time)) == starts(first_plan(problem)) == [("Mix", 7), ("Infuse", 10)]


def test_a_negative_lag_lets_unconnected_activities_overlap(tmp_path):
    plan = plan_for(tmp_path, bpmn("Mix:5; Infuse:3"), lag('at-least="-2"'))
    assert starts(plan) == [("Mix", 0), ("Infuse", 3)]


def test_with_repeats_each_occurrence_is_tied_to_the_next_one_alone(tmp_path, time):
    """Each round takes 1 + 2 + 1. The first Mix is 6 before the second Infuse, which is no fault."""
    rules = lag('at-least="2" at-most="2"') + '<process><repeat flow="xor2_xor1"/></process>'
    assert solve_on(load(tmp_path, LOOP, rules), time).makespan == 9


def test_the_next_occurrence_depends_on_the_branches_taken(tmp_path, time):
    """Leaving out the first Infuse would tie Mix to the second, which Wait keeps too far away."""
    model = bpmn(
        "start > Mix:1 > xor1 > Wait:5 > xor2 > Infuse:1 > xor3 > xor4 > end; xor2 > xor3; xor4 > xor1"
    )
    rules = lag('at-most="5"') + '<process><repeat flow="xor4_xor1"/></process>'
    problem = load(tmp_path, model, rules)
    assert solve_on(problem, time).makespan == 11
    net = unfolded(problem).cases[0].net
    assert [each.unless for each in net.spacings] == [(), (net.steps_of["Infuse"][0],)]


def test_a_conflict_names_the_lag(tmp_path):
    rules = NURSE_COMES_AT_10 + lag('at-most="1"') + '<process><starts latest="3"/></process>'
    conflict = " ".join(plan_for(tmp_path, DRUG, rules).conflict)
    assert '"Infuse" must start at most 1 unit after "Mix" ends. To relax it, widen this lag.' in conflict


def test_inspect_says_how_it_was_read(tmp_path):
    load(tmp_path, DRUG, lag('at-least="-2" from-edge="start"'))
    shown = run("inspect", "model.xml", "-r", "resources.xml", cwd=tmp_path).stdout
    assert '"Infuse" must start at least -2 units after "Mix" starts  resources.xml:1' in shown


def test_the_checker_finds_a_broken_lag_in_an_edited_table(tmp_path):
    problem = load(tmp_path, DRUG, lag('at-most="1"'))
    (tmp_path / "plan.csv").write_text("activity,start,end\nMix,0,2\nInfuse,4,7\n")
    [fault] = bpmsched.check(tmp_path / "plan.csv", problem)
    assert fault.endswith('"Infuse" must start at most 1 after "Mix" ends at 2, but does at 4.')


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lag('at-most="1"', second="Infus"), 'Did you mean "Infuse"'),
        (lag(""), "says nothing"),
        (lag('at-least="5" at-most="4"'), "can never hold"),
        (lag('at-least="soon"'), "is not a length of time"),
        (lag('at-least="1" to-edge="begin"'), 'to-edge="begin"'),
    ],
)
def test_nonsense_is_refused_with_its_line(tmp_path, rule, message):
    with pytest.raises(bpmsched.InputError, match=f"resources.xml:1: .*{message}"):
        load(tmp_path, DRUG, rule)


def test_it_goes_out_to_the_facts_and_back_and_can_be_built(tmp_path):
    problem = load(tmp_path, DRUG, lag('at-least="-1" at-most="0" to-edge="end"', "Infuse", "Infuse"))
    rules = load(tmp_path, paper_facts(problem, unfolded(problem))).processes[0].rules
    assert [replace(each, source=None) for each in rules] == [
        replace(problem.processes[0].rules[0], source=None)
    ]
    built = bpmsched.Builder().activity("A", 1).activity("B", 1).add("lag", from_="A", to="B", at_least=3)
    assert bpmsched.solve(bpmsched.load(built), threads=1).makespan == 5


def test_it_counts_from_what_has_happened_until_its_time_is_over(tmp_path):
    def replanned(now):
        problem = load(tmp_path, DRUG, lag('at-least="3" at-most="4"'))
        return bpmsched.solve(
            replace(problem, now=now, progress=(Report("main", 1, "Mix", 0, 5),)), threads=1
        )

    assert starts(replanned(5))[1] == ("Infuse", 8)
    assert starts(late := replanned(10))[1] == ("Infuse", 10)
    assert 'is over already, so the rest is planned without it: "Infuse" after "Mix"' in " ".join(
        late.assumptions
    )


def test_whoever_does_either_activity_is_told(tmp_path):
    clock = '<time unit="minute" start="2027-01-04T08:00"/>'
    problem = load(tmp_path, DRUG, clock + NURSE_COMES_AT_10 + lag('at-most="1 h"'))
    plan, words = bpmsched.solve(problem, threads=1), "must start at most 60 minutes after"
    for suffix in ("ics", "svg", "html"):
        [path] = bpmsched.export(plan, problem, tmp_path / f"plan.{suffix}")
        assert words in path.read_text(encoding="utf-8").replace("\n ", "")
    [path] = bpmsched.export(plan, problem, tmp_path / "plan.xlsx")
    assert words in str(list(openpyxl.load_workbook(path)["nurse"].values))


def test_random_problems_with_lags_have_the_optimum_that_cpsat_finds():
    assert sum(compare(seed, named=seed % 2, lags=True) for seed in range(16)) >= 6


@pytest.mark.parametrize(("most", "is_impossible"), [(3, True), (4, False)])
def test_a_lag_shorter_than_the_work_within_it_needs_no_search(tmp_path, most, is_impossible):
    """The quicker option takes 2, and the least lag 2 more. The branch with Stir need not be taken."""
    model = bpmn("start > Mix:1 > Test > xor1 > Stir:9 > xor2 > Infuse:1 > end; xor1 > xor2")
    resources = f"""<process instances="30"><lag from="Mix" to="Infuse" at-most="{most}"/>
        <lag from="Test" to="Infuse" at-least="2"/>
        <activity ref="Test"><option id="slow" duration="7"/><option id="quick" duration="2"/></activity>
        </process>"""
    problem = load(tmp_path, model, resources)
    assert has_impossible_lags(compile_problem(problem, unfolded(problem))) == is_impossible


def test_a_replanning_without_a_plan_names_the_lag_that_runs_out(tmp_path, monkeypatch):
    monkeypatch.setattr("bpmsched.planning.find_plan", lambda *_: Plan("unknown"))
    problem = load(tmp_path, DRUG, lag('at-most="4"'))
    plan = bpmsched.solve(replace(problem, now=6, progress=(Report("main", 1, "Mix", 0, 5),)))
    assert 'to have it done again: "Infuse" after "Mix"' in plan.assumptions[-1]


def test_without_from_it_counts_from_whatever_comes_right_before(tmp_path, time):
    """The first Mix has nothing before it, and the second waits 4 for Infuse: 5 activities + 4."""
    rules = '<process><lag to="Mix" at-least="4"/><repeat flow="xor2_xor1"/></process>'
    problem = load(tmp_path, LOOP, rules)
    assert solve_on(problem, time).makespan == 9
    assert solve_on(load(tmp_path, paper_facts(problem, unfolded(problem))), time).makespan == 9


def test_the_checker_finds_what_comes_right_before(tmp_path):
    problem = load(tmp_path, DRUG, '<process><lag to="Infuse" at-least="3"/></process>')
    (tmp_path / "plan.csv").write_text("activity,start,end\nMix,0,2\nInfuse,4,7\n")
    [fault] = bpmsched.check(tmp_path / "plan.csv", problem)
    assert fault.endswith('"Infuse" must start at least 3 after "Mix" ends at 2, but does at 4.')


def test_a_most_time_needs_its_first_activity(tmp_path):
    with pytest.raises(bpmsched.InputError, match='Name that in "from"'):
        load(tmp_path, DRUG, '<process><lag to="Infuse" at-most="4"/></process>')
