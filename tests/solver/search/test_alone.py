"""One impossible case in a crowd."""

from bpmsched.solver.search.alone import can_be_judged_alone, has_no_plan_alone
from tests.support.building import bpmn, load
from tests.support.searching import instance_of

WARD = """<time unit="hour" start="2027-01-04T00:00"/>
<calendar id="day"><work days="mon-fri" from="08:00" to="16:00"/></calendar>
<resource id="nurse" calendar="day"/>
<process><activity ref="Mix"><needs set="nurse"/></activity>
<activity ref="Infuse"><needs set="nurse"/></activity>
<lag from="Mix" to="Infuse" at-most="1"/></process>"""
MODEL = bpmn("start > Mix:2 > Infuse:3 > end")
CASES = [{"case": "short"}, {"case": "long", "Infuse": 7}]


def test_a_case_that_fits_no_shift_is_refuted(tmp_path):
    """Mixing and 7 hours of infusion take 9, and the night is too long to lie between them."""
    instance = instance_of(load(tmp_path, MODEL, WARD, cases=CASES))
    assert can_be_judged_alone(instance)
    assert [has_no_plan_alone(instance, case) for case in (0, 1)] == [False, True]


def test_cases_that_fill_a_stock_are_not_judged_alone(tmp_path):
    giving = (
        '<stock id="bags" amount="0"/><process><activity ref="Mix"><gives set="bags"/></activity></process>'
    )
    assert not can_be_judged_alone(instance_of(load(tmp_path, MODEL, WARD + giving, cases=CASES)))
