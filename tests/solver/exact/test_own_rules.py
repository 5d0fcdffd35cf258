import pytest

import bpmsched
from bpmsched.solver.exact.steering import steered
from tests.support.building import SAMPLES, bpmn, load, solve_on
from tests.support.searching import instance_of

STAFF = '<resource id="ann"/><resource id="bob"/><process><activity ref="A">'
STAFF += '<needs set="all"/><duration resource="bob" value="4"/></activity></process>'
A, B = '"A",main,1', '"B",main,1'


def with_rules(folder, rules, **options):
    (folder / "rules.lp").write_text(rules)
    return load(folder, bpmn("A:2 > B:3"), STAFF, rules=folder / "rules.lp", **options)


@pytest.mark.parametrize(
    ("rules", "minimize", "values"),
    [
        (':- assigned("ann",_,_,_).', [], [7]),
        (f"require(end({A}),10,start({B})).", [], [15]),
        (f"ask(start({B}),-5,origin). :- holds(_,_,_).", [], [9]),
        ("#maximize { 1 : assigned(bob,_,_,_) }.", [], [5, 0]),
        ("#maximize { 1 : assigned(bob,_,_,_) }.", ["rules", "makespan"], [-1, 7]),
    ],
)
def test_rules_bind_first_plans_and_both_representations(tmp_path, time, rules, minimize, values):
    """Left alone, Ann does A in 2 and B ends at 5. Bob takes 4."""
    plan = solve_on(with_rules(tmp_path, rules, minimize=minimize), time, shortcuts=True)
    assert (plan.status, list(plan.objectives.values())) == ("optimal", values)


def test_check_applies_them(tmp_path):
    plan = bpmsched.solve(load(tmp_path, bpmn("A:2 > B:3"), STAFF))
    assert (
        "breaks one of these rules"
        in bpmsched.check(plan, with_rules(tmp_path, ":- assigned(ann,_,_,_)."))[0]
    )


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("a.\nb c.", "rules.lp:2: syntax error"),
        ("\np(X).", "rules.lp:2: unsafe"),
        (":- asigned(_,_,_,_).", 'Did you mean "assigned/4"'),
        ("#script (python) #end.", "refused"),
    ],
)
def test_mistakes_come_back_with_their_line(tmp_path, rules, message):
    with pytest.raises(bpmsched.InputError, match=message):
        with_rules(tmp_path, rules)


def test_the_sample():
    first = SAMPLES / "first"
    problem = bpmsched.load(
        first / "order.bpmn", resources=first / "resources.xml", rules=first / "rules.lp", instances=1
    )
    assert bpmsched.solve(problem, time_limit=60).objectives == {
        "makespan": 15 + 30 + 20 + 10 + 10,
        "rules": 0,
    }


@pytest.mark.parametrize("name", ["n", "cost", "makespan", "origin"])
def test_a_constant_may_have_any_name(tmp_path, name):
    """Ann, who is faster, may do only the first of the three cases."""
    rules = f"#const {name}=1. :- assigned(ann,_,_,I), I > {name}."
    plan = solve_on(with_rules(tmp_path, rules, instances=3, minimize=["cost", "makespan"]), None)
    assert (plan.status, plan.makespan) == ("optimal", 4 + 4 + 3)


def test_plain_lags_and_bans_steer_the_core(tmp_path):
    rules = 'require(end("A",B,I),10,start("B",B,I)) :- planned("A",B,I). :- assigned(ann,_,_,2).'
    rules += 'require(origin,7,start("A",B,I)) :- assigned(bob,"A",B,I).'
    instance = instance_of(with_rules(tmp_path, rules, instances=2))
    steering = steered(instance)
    assert [lag.length for lag in steering.lags] == [10, 10]
    assert [(instance.tasks[index].case, pools) for index, pools in steering.barred.items()] == [(1, {0})]
