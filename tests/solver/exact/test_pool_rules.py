"""Changeovers, batches, rests and caps, found and proved by the encodings alone."""

import pytest

from tests.support.building import bpmn, load, solve_on

HOURS = '<time unit="hour" start="2027-01-04T00:00"/>'
LATHE = '<resource id="lathe" cost="1"/>'
CHANGEOVER = '<changeover set="lathe" by="product" time="3"/>'


def order(product, extra=""):
    return f'<attribute name="product" value="{product}"/>{extra}'


def turning(folder, rules, orders, minimize="makespan", activity='duration="2"', need='<needs set="lathe"/>'):
    cases = "".join(f'<case id="c{number}">{each}</case>' for number, each in enumerate(orders))
    process = f'<process>{cases}<activity ref="Turn" {activity}>{need}</activity></process>'
    return load(folder, bpmn("Turn"), rules + process, minimize=minimize.split())


def parallel(folder, rules, activities, minimize="makespan"):
    """One case, with all the activities side by side."""
    model = bpmn(";".join(f"and1 > {key} > and2" for key in activities))
    process = "".join(f'<activity ref="{key}" {text}</activity>' for key, text in activities.items())
    return load(folder, model, f"{rules}<process>{process}</process>", minimize=minimize.split())


def needing(duration, *names, extra="", pausable="false"):
    needs = "".join(f'<needs set="{name}"/>' for name in names)
    return f'duration="{duration}" pausable="{pausable}">{needs}{extra}'


def best(problem, time="difference"):
    plan = solve_on(problem, time)
    assert plan.status in ("optimal", "infeasible")
    return list(plan.objectives.values())


def test_a_detour_through_a_third_family_can_be_the_shortest_changeover(tmp_path, time):
    """Gear, pin, shaft takes 1 + 1 between three times 2. Every other order has a changeover of 5."""
    pairs = '<pair from="gear" to="pin" time="1"/><pair from="pin" to="shaft" time="1"/>'
    rules = f'{LATHE}<changeover set="lathe" by="product" time="5">{pairs}</changeover>'
    problem = turning(tmp_path, rules, map(order, ["shaft", "pin", "gear"]), "makespan cost balance")
    assert best(problem, time) == [8, 8, 8]


def test_a_changeover_pauses_for_a_break(tmp_path, time):
    """After the first 2, it has 1 before the break and 2 after it, until 9."""
    rules = f'{LATHE}<break set="lathe" from="3" to="7"/>{CHANGEOVER}'
    assert best(turning(tmp_path, rules, map(order, ["gear", "pin"])), time) == [11]


def test_a_changeover_waits_for_a_hold_and_a_block(tmp_path, time):
    """A holds the lathe until C starts at 2 + 4. The block of C lasts until 7, and D starts 3 later."""
    activities = (
        '<activity ref="A"><needs set="lathe" until="C"/></activity>'
        '<activity ref="C"><blocks set="lathe" until="D"/></activity>'
        '<activity ref="E"><needs set="lathe"/></activity>'
    )
    rules = f'{LATHE}<changeover set="lathe" time="3"/><process>{activities}</process>'
    assert best(load(tmp_path, bpmn("A:2 > B:4 > C:1 > D:1 > E:2"), rules), time) == [12]


def test_a_batch_takes_as_long_as_its_longest_and_is_paid_once(tmp_path, time):
    """A and B share the oven for 5, which costs 5, and Ann is paid for all of it. C is of another family."""
    rules = '<resource id="oven" cost="1"/><resource id="ann" cost="10"/>'
    rules += '<batch set="oven" size="3" by="product"/>'
    activities = {
        "A": needing(5, "oven", extra=order("gear")),
        "B": needing(1, "oven", "ann", extra=order("Gear")),
        "C": needing(2, "oven", extra=order("pin")),
    }
    assert best(parallel(tmp_path, rules, activities, "makespan cost"), time) == [7, 7 + 50]
    assert best(parallel(tmp_path, rules, activities, "cost makespan"), time) == [8 + 10, 8]


def test_batches_on_two_resources_pass_their_length_on(tmp_path, time):
    """B joins A in the oven and C in the bath. All take 4, so Ann is paid for 4 and not 1."""
    rules = '<resource id="oven"/><resource id="bath"/><resource id="ann" cost="1"/>'
    rules += '<batch set="oven" size="2" by="product"/><batch set="bath" size="2" by="product"/>'
    teams = {"A": (4, "oven"), "B": (1, "oven", "bath"), "C": (1, "bath", "ann")}
    activities = {key: needing(*team, extra=order("gear")) for key, team in teams.items()}
    assert best(parallel(tmp_path, rules, activities, "makespan cost"), time) == [4, 4]


def test_members_of_a_batch_pause_together(tmp_path, time):
    """From 0, both would end at 5, but with different pauses. So the batch starts after both breaks, at 3."""
    rules = '<resource id="oven"/><resource id="ann"/><resource id="bob"/>'
    rules += '<batch set="oven" size="2" by="product"/>'
    rules += '<break set="ann" from="1" to="2"/><break set="bob" from="2" to="3"/>'
    activities = {
        key: needing(4, "oven", name, extra=order("gear"), pausable="true")
        for key, name in (("A", "ann"), ("B", "bob"))
    }
    assert best(parallel(tmp_path, rules, activities), time) == [7]


@pytest.mark.parametrize(("at_once", "makespan", "starts"), [(2, 6, [0, 0]), (1, 8, [0, 2])])
def test_rests_in_turn(tmp_path, time, at_once, makespan, starts):
    """Each works for 4 on end, which fits only after a rest of 2 that lies between 0 and 4."""
    rules = f'{HOURS}<resource id="nurse" count="2"/>'
    rules += f'<rest set="nurse" length="2" from="00:00" to="04:00" at-once="{at_once}"/>'
    activities = dict.fromkeys("AB", needing(4, "nurse", extra='<ends latest="12"/>'))
    plan = solve_on(parallel(tmp_path, rules, activities), time)
    assert (plan.status, plan.makespan, [rest.start for rest in plan.rests]) == ("optimal", makespan, starts)


def test_a_rest_lengthens_the_changeover_that_it_lies_in(tmp_path, time):
    """The first order ends at 2, and the rest and the changeover take 1 + 3."""
    rules = f'{HOURS}{LATHE}{CHANGEOVER}<rest set="lathe" length="1" from="03:00" to="04:00"/>'
    need = '<needs set="lathe"/><ends latest="12"/>'
    assert best(turning(tmp_path, rules, map(order, ["gear", "pin"]), need=need), time) == [8]


def test_a_cap_splits_work_at_midnight(tmp_path, time):
    """Of 3 + 3 hours, 4 fit the first day. So the second starts at 23, and works 1 + 2."""
    rules = f'{HOURS}{LATHE}<cap set="lathe" work="4" per="day"/>'
    activities = dict.fromkeys("AB", needing(3, "lathe", extra='<ends latest="40"/>'))
    assert best(parallel(tmp_path, rules, activities), time) == [26]


def test_a_cap_counts_only_the_working_time_of_paused_work(tmp_path):
    """From 8 to 16 it may work 5 a day. So 9 hours start at 11, and end at 12 on the next day."""
    rules = f'{HOURS}<calendar id="day"><work days="mon-fri" from="08:00" to="16:00"/></calendar>'
    rules += '<resource id="lathe" calendar="day"/><cap set="lathe" work="5" per="day"/>'
    assert best(parallel(tmp_path, rules, {"A": needing(9, "lathe", pausable="true")})) == [24 + 12]


def test_a_changeover_lies_in_the_day_of_its_activity_and_counts_there(tmp_path):
    """2 + 3 + 2 pass the cap of 5 by 2. Starting at 23 would put 1 too much into the first day."""
    rules = f'{HOURS}{LATHE}{CHANGEOVER}<cap set="lathe" work="5" per="day"/>'
    assert best(turning(tmp_path, rules, map(order, ["gear", "pin"]))) == [24 + 3 + 2]


def test_two_resources_cannot_take_the_only_turn(tmp_path):
    """The window has room for one rest, and both work on every day that the activity touches."""
    rules = f'{HOURS}<resource id="nurse" count="2"/>'
    rules += '<rest set="nurse" length="2" from="11:00" to="14:00" at-once="1"/>'
    activity = 'duration="1" pausable="false"><needs set="nurse" count="2"/>'
    assert best(parallel(tmp_path, rules, {"A": activity})) == []
