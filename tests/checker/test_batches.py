import pytest

from tests.support.by_hand import completed, faults, row, shop, times

STAFF = '<resource id="oven" cost="60"/><resource id="ann" cost="6"/><resource id="bob"/>'
BATCH = '<batch set="oven" size="2" by="heat"/>'
HOT, MILD = ('<attribute name="heat" value="' + value + '"/><needs set="oven"/>' for value in ("hot", "mild"))
ANN = '<needs set="ann"/>'


def test_a_batch_is_as_long_as_its_longest_and_counts_once(tmp_path):
    """The oven costs 120 for its two hours, and Ann 12, since her hour of work takes two in the batch."""
    problem = shop(tmp_path, {"A:60": HOT + ANN, "B:120": HOT}, STAFF + BATCH, minimize=["cost", "balance"])
    assert completed(problem, "A 8-10 oven ann", "B 8-10 oven").objectives == {"cost": 132, "balance": 120}


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        (["A 8-10", "B 8-10", "C 8-10", "D 12-13"], "has 3 activities, but it takes at most 2"),
        (
            ["A 8-9", "D 8-9", "B 10-12", "C 12-13"],
            'must have one heat, but "A" has "hot" and "D" has "mild"',
        ),
        (
            ["A 8-9", "B 8-10", "C 11-12", "D 12-13"],
            "To be one batch, they must start, pause and end together",
        ),
        (["A 8-9", "B 8-9", "C 11-12", "D 12-13"], '"B" takes 120, but is planned for 60'),
        (["A 8-10", "C 8-10", "B 10-12", "D 12-13"], 'takes 60, as the longest of "A" and "C" does'),
        (["A 8-10", "B 10-12", "C 12-13", "D 13-14"], '"A" takes 60, but is planned for 120'),
    ],
)
def test_each_way_to_break_a_batch(tmp_path, rows, complaint):
    problem = shop(tmp_path, {"A:60": HOT, "B:120": HOT, "C:60": HOT, "D:60": MILD}, STAFF + BATCH)
    [fault] = faults(problem, *(f"{each} oven" for each in rows)).splitlines()
    assert complaint in fault


def test_other_resources_and_blocks_are_not_shared(tmp_path):
    activities = {"A:60": HOT + ANN, "B:60": HOT + ANN, "C:60": '<blocks set="oven" until="A"/>'}
    block = row("C 8-9", held={"oven": 540})
    text = faults(shop(tmp_path, activities, STAFF + BATCH), "A 8-9 oven ann", "B 8-9 oven ann", block)
    assert '"B" gets "ann" at 480' in text
    assert '"C" gets "oven" at 480' in text


def test_batches_are_joined_through_any_resource(tmp_path):
    """A shares the oven with B, and B shares Ann with C, so all take the two hours of C."""
    activities = {"A:30": HOT, "B:60": HOT + ANN, "C:120": '<attribute name="heat" value="hot"/>' + ANN}
    problem = shop(tmp_path, activities, STAFF + BATCH + '<batch set="ann" size="2" by="heat"/>')
    assert faults(problem, "A 8-10 oven", "B 8-10 oven ann", "C 8-10 ann") == ""


def test_work_without_length_is_not_stretched(tmp_path):
    problem = shop(tmp_path, {"A:0": HOT, "B:60": HOT}, STAFF + BATCH)
    assert '"A" takes 0, but is planned for 60' in faults(problem, "A 8-9 oven", "B 8-9 oven")


def test_the_changeover_after_a_batch_waits_for_its_last_hold(tmp_path):
    """Both cases keep the oven until they are unloaded, the second one until ten."""
    activities = {"A:60": '<needs set="oven" until="U"/>', "U:10": "", "B:60": "oven"}
    rules = '<batch set="oven" size="2"/><changeover set="oven" time="30 min"/>'
    problem = shop(tmp_path, activities, STAFF + rules, flow="A:60 > U:10 > B:60", instances=2)
    first = ("A1 8-9 oven", "A2 8-9 oven", "U1 9-9:10", "U2 10-10:10")
    plan = completed(problem, *first, "B1 10:30-11:30 oven", "B2 10:30-11:30 oven")
    assert times(plan.changeovers) == ["oven 10:00-10:30"]
    assert "Leave 20 minutes more" in faults(problem, *first, "B1 10:10-11:10 oven", "B2 10:10-11:10 oven")
    assert "holds it until 600" in faults(problem, *first, "B1 9:30-10:30 oven", "B2 11-12 oven")


def test_a_batch_pauses_when_the_helper_of_one_member_is_away(tmp_path):
    activities = {'A:60 pausable="true"': HOT + ANN, 'B:60 pausable="true"': HOT}
    problem = shop(tmp_path, activities, STAFF + BATCH + '<break set="ann" from="510" to="540"/>')
    assert faults(problem, "A 8-8:30,9-9:30 oven ann", "B 8-8:30,9-9:30 oven") == ""
