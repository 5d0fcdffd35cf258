import pytest

from bpmsched.solver.bounds.lower import lower_bounds
from tests.support.building import bpmn, load, plan_for
from tests.support.searching import instance_of

MODEL = bpmn("A:2 > B:3 > C:1")
ANN = '<resource id="ann"><role>clerk</role></resource>'
BOB = '<resource id="bob"><role>clerk</role></resource>'


def process(a="", extra=""):
    needs = (
        f'<activity ref="{key}" {a if key == "A" else ""}><needs set="clerk"/></activity>' for key in "AC"
    )
    return f"<process>{''.join(needs)}{extra}</process>"


@pytest.mark.parametrize(
    ("resources", "least"),
    [
        (ANN + BOB + process(), 0),
        # Ann had A and C.
        (BOB + process(), 2),
        ('<resource id="ann"/>' + BOB + process(), 2),
        (ANN + BOB + '<break set="ann" from="1" to="2"/>' + process(), 1),
        # A would end at 4, after the old start of B, and B after that of C.
        (ANN + BOB + process('duration="4"'), 2),
        (ANN + BOB + process(extra='<starts earliest="1"/>'), 3),
    ],
)
def test_activities_whose_old_place_is_impossible(tmp_path, resources, least):
    earlier = plan_for(tmp_path, MODEL, ANN + process())
    assert lower_bounds(instance_of(load(tmp_path, MODEL, resources, earlier=earlier)))["changes"] == least


def test_one_of_each_pair_that_would_overlap(tmp_path):
    """Ann had four cases back to back. Now each takes 3 instead of 2, so every second one must go."""
    rules = ANN + '<process instances="4"><activity ref="A"><needs set="ann"/></activity></process>'
    earlier = plan_for(tmp_path, bpmn("A:2"), rules)
    assert lower_bounds(instance_of(load(tmp_path, bpmn("A:3"), rules, earlier=earlier)))["changes"] == 2
