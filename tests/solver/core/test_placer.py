"""The first plan of each problem comes from the core alone."""

from tests.support.building import bpmn, definitions, flow, load
from tests.support.searching import Bench


def test_a_case_with_a_hold_goes_into_a_gap_before_a_later_case(tmp_path):
    """The late case is due first and so is placed first, at 20. The other needs the rig only from 0 to 5."""
    needs = '<activity ref="A"><needs set="rig" until="C"/></activity>'
    late = '<starts earliest="20" instance="1"/><ends latest="26" instance="1"/>'
    rules = f'<resource id="rig"/><process instances="2">{needs}{late}</process>'
    assert Bench(load(tmp_path, bpmn("A:2 > B:3 > C:1"), rules, minimize="completion")).checked() == (26 + 6,)


def test_a_hold_that_would_run_into_a_booking_goes_after_it(tmp_path):
    """A alone would fit before 3, but its hold lasts 5. So the second case waits for the rig until 8."""
    needs = '<activity ref="A"><needs set="rig" until="C"/></activity>'
    rules = f'<resource id="rig"/><process instances="2">{needs}<starts strictly="3" instance="1"/></process>'
    assert Bench(load(tmp_path, bpmn("A:2 > B:3 > C:1"), rules)).checked() == (8 + 6,)


def test_a_task_waits_for_what_a_later_one_in_the_list_releases(tmp_path):
    """D has the longer way to go and is tried first, but Ann is held until B starts at 1."""
    needs = '<activity ref="A"><needs set="ann" until="B"/></activity>'
    needs += '<activity ref="D"><needs set="ann"/></activity>'
    problem = load(tmp_path, bpmn("A:1 > D:9; A > B:1"), f'<resource id="ann"/><process>{needs}</process>')
    assert Bench(problem).checked() == (10,)


def test_a_consumer_waits_for_the_case_that_fills_its_stock(tmp_path):
    model = definitions(
        f'<process id="use">{flow("A:1")}</process><process id="make">{flow("B:4")}</process>'
    )
    rules = '<stock id="s" amount="0"/>'
    rules += '<process ref="use" instances="3"><activity ref="A"><takes set="s"/></activity></process>'
    rules += '<process ref="make"><activity ref="B"><gives set="s" amount="3"/></activity></process>'
    assert Bench(load(tmp_path, model, rules)).checked() == (5,)


def test_a_maximum_lag_pulls_the_earlier_task_along(tmp_path):
    """Bob takes 3 for each B, and the A before it may end at most 1 earlier. So Ann must wait for him."""
    (tmp_path / "rules.lp").write_text('require(start("B",P,I),-1,end("A",P,I)) :- planned("A",P,I).')
    needs = '<activity ref="A"><needs set="ann"/></activity><activity ref="B"><needs set="bob"/></activity>'
    rules = f'<resource id="ann"/><resource id="bob"/><process instances="30">{needs}</process>'
    assert Bench(load(tmp_path, bpmn("A:1 > B:3"), rules, rules=tmp_path / "rules.lp")).checked() == (
        1 + 30 * 3,
    )


def test_two_needs_on_one_set_are_matched_not_taken_in_turn(tmp_path):
    """Only Ann can weld, so Bob must be the helper, however the two are ranked."""
    staff = '<resource id="ann"><role>welder</role></resource><resource id="bob"/>'
    needs = '<activity ref="A"><needs set="all"/><needs set="welder"/></activity>'
    busy = '<activity ref="B"><needs set="bob"/></activity>'
    assert Bench(load(tmp_path, bpmn("A:1 > B:9"), f"{staff}<process>{needs}{busy}</process>")).checked() == (
        10,
    )
