"""The bounds with changeovers, batches, rests and caps."""

import pytest

from bpmsched.solver.bounds.lower import lower_bounds
from bpmsched.solver.instance.timetable import NEVER
from tests.support.building import bpmn, load
from tests.support.searching import instance_of

HOURS = '<time unit="hour" start="2027-01-04T00:00" zone="Europe/Vienna"/>'
ALWAYS = HOURS + '<resource id="x" cost="1"/>'
BY_DAY = HOURS + '<calendar id="day"><work days="mon-fri" from="08:00" to="16:00"/></calendar>'
BY_DAY += '<resource id="x" calendar="day"/>'
LUNCH = '<rest set="x" length="1" from="11:00" to="14:00"/>'
CAP = '<cap set="x" work="5" per="day"/>'


def bounds(folder, rules, hours, products="a", pausable="false"):
    cases = "".join(
        f'<case id="c{number}"><attribute name="product" value="{product}"/></case>'
        for number, product in enumerate(products)
    )
    activity = f'<activity ref="A" pausable="{pausable}"><needs set="x"/></activity>'
    problem = load(
        folder, bpmn(f"A:{hours}"), f"{rules}<process>{cases}{activity}</process>", minimize="cost"
    )
    return lower_bounds(instance_of(problem))


@pytest.mark.parametrize(
    ("rules", "pausable", "longest"),
    [
        (BY_DAY + CAP, "false", 5),
        # The end of one day and the start of the next.
        (BY_DAY + CAP, "true", 10),
        (ALWAYS + CAP, "false", 10),
        # From 8 to the latest lunch at 13.
        (BY_DAY + LUNCH, "false", 5),
        # From 12 to 13 on the next day, and once a year the clocks go back in between.
        (ALWAYS + LUNCH, "false", 26),
    ],
)
def test_work_that_fits_no_day_is_hopeless(tmp_path, rules, pausable, longest):
    found = [
        bounds(tmp_path, rules, hours, pausable=pausable)["makespan"] for hours in (longest, longest + 1)
    ]
    assert found[0] < NEVER == found[1]


def test_each_family_fills_its_own_batches(tmp_path):
    """Four and one make three batches of 2 hours. For the cost, 10 hours go into 3 places."""
    found = bounds(tmp_path, ALWAYS + '<batch set="x" size="3" by="product"/>', 2, "aaaab")
    assert found == {"makespan": 6, "cost": 4}


def test_each_family_but_the_first_needs_a_changeover(tmp_path):
    """The least changeovers to a, b and c are 5, 1 and 5. Beginning with a leaves 1 + 5."""
    rules = ALWAYS + '<changeover set="x" by="product" time="5"><pair from="a" to="b" time="1"/></changeover>'
    assert bounds(tmp_path, rules, 2, "abcab")["makespan"] == 10 + 6


def test_a_cap_limits_what_each_day_can_do(tmp_path):
    """12 hours take 5 on Monday, 5 on Tuesday, and Wednesday from 8 to 10."""
    assert bounds(tmp_path, BY_DAY + CAP, 1, "a" * 12)["makespan"] == 48 + 10
