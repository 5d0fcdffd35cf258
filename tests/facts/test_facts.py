import pytest

from bpmsched import InputError
from bpmsched.model.limits import reading_limit
from tests.support.building import load, plan_for

NET = "inPlace(i,a,test-1). outPlace(o,a,test-1). activityDuration(a,test-1,2).\n"


def test_the_papers_names_and_rules_are_read(tmp_path):
    """Only Amy is senior, and she does the two cases of 2 one after the other."""
    plan = plan_for(
        tmp_path,
        NET + "bpInstance(test-1,1..2). years(amy,8;bob,3). "
        "resourceSet(R,senior) :- years(R,Y), Y > 5. requirement(a,senior,1).",
    )
    assert (plan.makespan, plan.activities[0].process) == (4, "test-1")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("requirment(a,s,1).", "Did you mean requirement/3"),
        ("p(1) q.", "model.xml:2: syntax error"),
        ("#script (python)\nprint(1)\n#end.", "model.xml:2: #script and #include are refused"),
        ('#include "other.lp".', "are refused"),
        ("% note\0\nrequirement(a,s,1).", "model.xml:2: this line holds a NUL"),
        ("{ p }.", "several answers"),
        ("n(0). n(X+1) :- n(X).", "time limit|lack of memory"),
    ],
)
def test_bad_facts_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message), reading_limit(2 if "X+1" in text else 60):
        load(tmp_path, NET + text)
