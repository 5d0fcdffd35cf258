from dataclasses import replace

import pytest

from bpmsched.checker import check_plan
from bpmsched.model.history import Setup, State
from bpmsched.model.plan import Interlude
from bpmsched.unfolding import unfolded
from tests.support.by_hand import completed, faults, plan, row, shop, span, times

LATHE = '<resource id="lathe" cost="60"/>'
CHANGEOVER = '<changeover set="lathe" time="30 min"/>'
TWO = {"A:60": "lathe", "B:60": "lathe"}
SHIFT = (
    '<calendar id="day"><work days="Mon-Fri" from="08:00" to="16:00"/></calendar>'
    '<resource id="lathe" calendar="day"/>'
)


def test_a_changeover_is_listed_late_and_is_paid(tmp_path):
    """Two hours of work and half an hour of changeover, at 60 an hour."""
    problem = shop(tmp_path, TWO, LATHE + CHANGEOVER, minimize=["cost", "balance"])
    whole = completed(problem, "A 8-9 lathe", "B 11-12 lathe")
    assert whole.changeovers == (Interlude("lathe", *span("10:30-11"), "A", "B"),)
    assert whole.objectives == {"cost": 150, "balance": 150}


def test_a_short_gap_says_how_much_is_missing(tmp_path):
    text = faults(shop(tmp_path, TWO, LATHE + CHANGEOVER), "A 8-9 lathe", "B 9:20-10:20 lathe")
    assert 'resources.xml:1: "lathe" needs 30 minutes for the changeover from "A" to "B"' in text
    assert text.endswith("Leave 10 minutes more.")


def test_families_come_from_the_cases_and_a_pair_holds_in_one_direction(tmp_path):
    pair = '<pair from="gear" to="shaft" time="1 h"/>'
    rule = f'<changeover set="lathe" by="product" time="10 min">{pair}</changeover>'
    cases = [
        {"case": name, "product": product}
        for name, product in zip("xyz", ("gear", "Gear", "shaft"), strict=True)
    ]
    problem = shop(tmp_path, {"A:60": "lathe"}, LATHE + rule, cases=cases)
    assert times(completed(problem, "A3 7:50-8:50 lathe", "A1 9-10 lathe", "A2 10-11 lathe").changeovers) == [
        "lathe 8:50-9:00"
    ]
    assert "needs 60 minutes" in faults(problem, "A1 8-9 lathe", "A2 9-10 lathe", "A3 10:10-11:10 lathe")


def test_only_working_time_counts_and_a_changeover_may_pause(tmp_path):
    problem = shop(tmp_path, TWO, SHIFT + CHANGEOVER)
    whole = completed(problem, "A 14:40-15:40 lathe", "B 32:10-33:10 lathe")
    assert times(whole.changeovers) == ["lathe 15:40-16:00", "lathe 32:00-32:10"]
    assert "has 29 minutes of working time" in faults(problem, "A 14:40-15:40 lathe", "B 32:09-33:09 lathe")
    assert times(completed(problem, "A 8-9 lathe", "B 32:10-33:10 lathe").changeovers) == [
        "lathe 15:30-16:00"
    ]


def test_work_without_length_neither_needs_nor_spares_a_changeover(tmp_path):
    problem = shop(tmp_path, {**TWO, "C:0": "lathe"}, LATHE + CHANGEOVER)
    assert len(completed(problem, "A 8-9 lathe", "C 9:10-9:10 lathe", "B 9:30-10:30 lathe").changeovers) == 1


def test_the_gap_begins_when_a_block_ends(tmp_path):
    problem = shop(tmp_path, {**TWO, "C:60": '<blocks set="lathe" until="A"/>'}, LATHE + CHANGEOVER)
    block = row("C 10-11", held={"lathe": 660})
    assert "It is held or blocked before that" in faults(problem, "A 8-9 lathe", block, "B 11-12 lathe")
    assert times(completed(problem, "A 8-9 lathe", block, "B 11:30-12:30 lathe").changeovers) == [
        "lathe 11:00-11:30"
    ]


@pytest.mark.parametrize(
    ("listed", "complaint"),
    [
        (["9-9:30"], ""),
        (["9-9:10", "10:10-10:30"], ""),
        ([], "A changeover is not listed"),
        (["9-9:20"], "does not fit"),
        (["9-9:15", "9:10-9:25"], "does not fit"),
        (["8:50-9:20"], "does not fit"),
        (["9:40-10:10"], "does not fit"),
        (["9-9:30", "13-13:30"], "does not fit"),
    ],
)
def test_listed_changeovers_are_verified(tmp_path, listed, complaint):
    """The lathe is away from 9:45 to 10:00. Whatever is listed, the activities leave enough time."""
    problem = shop(tmp_path, TWO, LATHE + CHANGEOVER + '<break set="lathe" from="585" to="600"/>')
    rows, parts = ("A 8-9 lathe", "B 11-12 lathe"), tuple(Interlude("lathe", *span(each)) for each in listed)
    text = faults(problem, *rows, changeovers=parts, as_listed=True)
    assert complaint in text if complaint else text == ""
    shown = completed(problem, *rows, changeovers=parts).changeovers
    assert sum(part.end - part.start for part in shown) == 30


def test_only_a_changeover_that_was_foreseen_can_have_begun_before_now(tmp_path):
    """A ended at nine, and it is ten now."""
    begun, rows = row("A 8-9 lathe"), plan("A 8-9 lathe", "B 10-11 lathe")
    problem = replace(shop(tmp_path, TWO, LATHE + CHANGEOVER), earlier=(begun,), now=600)

    def broken(expected):
        state = State(setups={"lathe": Setup(({None: "A"},), 540, ({None: expected},))})
        return "".join(check_plan(rows, problem, replace(unfolded(problem), state=state)))

    assert broken("B") == ""
    assert "this changeover has not begun. Leave 30 minutes more." in broken("C")
