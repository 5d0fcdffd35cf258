from bpmsched.solver.compile.lowering import lower
from bpmsched.solver.compile.mirror import mirrored
from tests.support.building import bpmn, load, plan_for
from tests.support.searching import instance_of

STAFF = "".join(f'<resource id="{name}"/>' for name in ("ann", "bob", "cy"))


def tables_of(folder, model, rules):
    return lower(instance_of(load(folder, bpmn(model), rules))).tables


def test_one_worker_has_a_mode_for_each_pace(tmp_path):
    paces = '<duration resource="ann" value="2"/><duration resource="bob" value="7"/>'
    tables = tables_of(
        tmp_path, "A:5", f'{STAFF}<process><activity ref="A"><needs set="all"/>{paces}</activity></process>'
    )
    assert list(tables["mode_duration"]) == list(tables["pace"]) == [2, 5, 7]


def test_bindings_that_meet_in_one_activity_become_one(tmp_path):
    needs = "".join(f'<activity ref="{key}"><needs set="all"/></activity>' for key in "ABC")
    binds = "".join(f'<bind><activity ref="{key}"/><activity ref="C"/></bind>' for key in "AB")
    tables = tables_of(tmp_path, "A:1 > and1 > C:1; B:1 > and1", f"{STAFF}<process>{needs}{binds}</process>")
    assert (len(tables["part_duty"]), len(set(tables["part_duty"]))) == (3, 1)


def test_the_mirror_turns_every_precedence_round(tmp_path):
    tables = tables_of(tmp_path, "A:1 > B:1 > C:1", "")
    mirror = mirrored(tables)
    assert (
        set(zip(mirror["lag_target"], mirror["lag_source"], strict=True))
        == set(zip(tables["lag_source"], tables["lag_target"], strict=True))
        != set()
    )


def test_prices_too_fine_for_the_core_still_give_exact_values(tmp_path):
    """In millionths, Bob's rate would overflow the core's sums. Ann is cheaper by far."""
    staff = '<resource id="ann" cost="0.000001"/><resource id="bob" cost="99999"/>'
    rules = f'{staff}<process instances="3"><activity ref="A"><needs set="all"/></activity></process>'
    assert not lower(instance_of(load(tmp_path, bpmn("A:2"), rules))).is_exact
    assert plan_for(tmp_path, bpmn("A:2"), rules, minimize="cost").objectives == {"cost": 0.000006}
