"""Rules that the core cannot be told beforehand still get a plan for many cases."""

import pytest

import bpmsched
from tests.support.building import bpmn, first_plan, load

RULES = {
    "changeover": """
        pair(end("A",P,I),start("B",P,J),end("B",P,J),start("A",P,I)) :- planned("A",P,I), planned("B",P,J).
        ask(W,3,X) :- pair(W,X,_,_).
        ask(Y,3,Z) :- pair(_,_,Y,Z).
        :- pair(W,X,Y,Z), not holds(W,3,X), not holds(Y,3,Z).""",
    "at most": ':- #count { I : assigned(ann,"A",_,I) } > 5.',
    "at least": ':- #count { I : assigned(bob,"A",_,I) } < 90.',
    "a lag for one person": 'require(end("A",P,I),9,start("B",P,I)) :- assigned(ann,"A",P,I).',
    "never at once": 'ask(start("B",P,I),0,end("A",P,I)) :- planned("A",P,I). :- holds(_,_,_).',
    "last case first": 'require(end("B",P,I+1),0,start("B",P,I)) :- planned("B",P,I).',
}


@pytest.mark.parametrize("name", RULES)
def test_a_hundred_cases_get_a_plan(tmp_path, name):
    (tmp_path / "rules.lp").write_text(RULES[name])
    needs = "".join(f'<activity ref="{key}"><needs set="all"/></activity>' for key in "AB")
    rules = f'<resource id="ann"/><resource id="bob"/><process instances="100">{needs}</process>'
    problem = load(tmp_path, bpmn("A:2 > B:2"), rules, rules=tmp_path / "rules.lp")
    plan = first_plan(problem)
    assert (len(plan.activities), bpmsched.check(plan, problem)) == (200, [])
