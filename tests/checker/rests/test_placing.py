from dataclasses import replace

import pytest

from bpmsched.checker import rests_taken
from bpmsched.checker.rests import placing
from bpmsched.model.plan import Interlude
from bpmsched.unfolding import unfolded
from tests.support.by_hand import completed, faults, minutes, plan, row, shop, span, times

NURSES = "".join(f'<resource id="{name}"><role>Nurse</role></resource>' for name in ("ann", "bob", "cem"))
LUNCH = '<rest set="Nurse" length="30 min" from="12:00" to="13:00" at-once="1"/>'
PAUSABLE = 'A:120 pausable="true"'


def ward(folder, *lengths, rules=LUNCH, **options):
    activities = {f"{key}:{length}": "Nurse" for key, length in zip("ABCDEF", lengths, strict=False)}
    return shop(folder, activities, NURSES + rules, **options)


def test_only_those_rest_who_work_and_only_on_those_days(tmp_path):
    whole = completed(ward(tmp_path, 60, 60), "A 8-9 ann", "B 59:30-60:30 ann")
    assert times(whole.rests) == ["ann 12:00-12:30", "ann 60:30-61:00"]


def test_two_short_gaps_are_no_rest(tmp_path):
    text = faults(ward(tmp_path, 20), "A 12:20-12:40 ann")
    assert '"ann" must rest for 30 minutes between 720 (2027-01-04 12:00) and 780 (2027-01-04 13:00)' in text
    assert text.endswith('is free for at most 20 minutes on end then. Move or reassign some of "A".')


def test_being_held_is_no_rest(tmp_path):
    problem = shop(
        tmp_path, {"A:60": '<needs set="ann" until="B"/>', "B:10": ""}, NURSES + LUNCH, flow="A:60 > B:10"
    )
    assert "is never free" in faults(problem, "A 8-9 ann", "B 13-13:10")
    assert times(completed(problem, "A 8-9 ann", "B 12:30-12:40").rests) == ["ann 12:30-13:00"]


@pytest.mark.parametrize(
    "away",
    [
        '<calendar id="c"><work days="Mon" from="08:00" to="12:50"/></calendar>'
        '<resource id="ann" calendar="c"/>',
        '<resource id="ann"/><break set="ann" from="750" to="800"/>',
    ],
)
def test_no_rest_is_owed_outside_the_shift_or_beside_a_long_break(tmp_path, away):
    problem = shop(tmp_path, {"A:90": "ann"}, away + LUNCH.replace("Nurse", "ann"))
    assert completed(problem, "A 11-12:30 ann").rests == ()


def test_a_window_over_midnight_ends_its_day(tmp_path):
    """Work from one o'clock on belongs to the next night."""
    problem = ward(tmp_path, 90, rules='<rest set="Nurse" length="45 min" from="23:00" to="01:00"/>')
    assert times(completed(problem, "A 22:30-24 ann").rests) == ["ann 24:00-24:45"]
    assert times(completed(problem, "A 25-26:30 ann").rests) == ["ann 47:00-47:45"]
    assert "at most 30 minutes on end" in faults(problem, "A 23-24:30 ann")


def test_only_those_are_named_who_cannot_take_turns(tmp_path):
    problem = ward(tmp_path, 60, 60, 60, rules=LUNCH.replace("13:00", "13:30"))
    [fault] = faults(problem, "A 12-13 ann", "B 11:50-12:50 bob", "C 8-9 cem").splitlines()
    assert '"ann" and "bob" cannot all rest' in fault
    assert fault.endswith('"ann" 13:00-13:30; "bob" 12:50-13:30.')


def test_the_first_who_is_free_may_have_to_wait(tmp_path, monkeypatch):
    """Bob is only free from 12:10 to 12:40. A search that gives up says so."""
    problem = ward(tmp_path, 60, 60, 60, rules=LUNCH.replace("13:00", "13:30"))
    rows = ("A 8-9 ann", "B 11:10-12:10 bob", "C 12:40-13:40 bob")
    assert times(completed(problem, *rows).rests) == ["bob 12:10-12:40", "ann 12:40-13:10"]
    monkeypatch.setattr(placing, "_STEPS", 3)
    assert "could not rule them out" in faults(problem, *rows)


def test_a_rest_and_a_changeover_do_not_share_their_time(tmp_path):
    problem = ward(tmp_path, 60, 60, rules=LUNCH + '<changeover set="ann" time="20 min"/>')
    whole = completed(problem, "A 10:50-11:50 ann", "B 12:40-13:40 ann")
    assert times(whole.changeovers) == ["ann 11:50-12:00", "ann 12:30-12:40"]
    assert "Leave 5 minutes more there" in faults(problem, "A 11-12 ann", "B 12:45-13:45 ann")


def test_two_rests_that_do_not_both_fit_beside_a_changeover(tmp_path):
    """The gap has 60 minutes, for 20 of changeover, 30 of lunch and 15 of tea. Tea has to wait."""
    rules = (
        LUNCH + '<changeover set="ann" time="20 min"/><rest set="ann" length="15 min" from="12:00" to="{}"/>'
    )
    rows = ("A 11-12 ann", "B 13-14 ann")
    assert times(completed(ward(tmp_path, 60, 60, rules=rules.format("15:00")), *rows).rests) == [
        "ann 12:00-12:30",
        "ann 14:00-14:15",
    ]
    assert "Leave 5 minutes more there" in faults(ward(tmp_path, 60, 60, rules=rules.format("14:00")), *rows)


def test_pausable_work_pauses_for_the_rests_of_its_team(tmp_path):
    problem = shop(tmp_path, {PAUSABLE: '<needs set="Nurse" count="2"/>'}, NURSES + LUNCH)
    assert times(completed(problem, "A 11-12,13-14 ann bob").rests) == ["ann 12:00-12:30", "bob 12:30-13:00"]
    assert "cannot all rest" in faults(problem, "A 11-12,12:30-13:30 ann bob")


@pytest.mark.parametrize(
    ("work", "complaint"),
    [
        ("A 11-12:10,12:50-13:40 ann", "the rests of its resources cannot fill that time"),
        ("A 8-9,9:30-10:30 ann", "is paused at 540, when all its resources work"),
    ],
)
def test_no_other_pause_passes_for_a_rest(tmp_path, work, complaint):
    assert complaint in faults(shop(tmp_path, {PAUSABLE: "ann"}, NURSES + LUNCH), work)


@pytest.mark.parametrize(
    ("ann", "complaint"),
    [
        (["12:30-13"], ""),
        ([], 'A rest is not listed, such as that of "ann"'),
        (["12:30-12:50"], "does not fit"),
        (["12:40-13:10"], "does not fit"),
        (["12:15-12:45"], "does not fit"),
        (["12:30-13", "36-36:30"], "does not fit"),
    ],
)
def test_listed_rests_are_verified_and_kept_where_they_fit(tmp_path, ann, complaint):
    problem, rows = ward(tmp_path, 60, 60), ("A 8-9 ann", "B 8-9 bob")
    rests = (Interlude("bob", *span("12-12:30")), *(Interlude("ann", *span(each)) for each in ann))
    text = faults(problem, *rows, rests=rests, as_listed=True)
    assert complaint in text if complaint else text == ""
    assert times(completed(problem, *rows, rests=rests).rests) == ["bob 12:00-12:30", "ann 12:30-13:00"]


def test_what_begun_work_breaks_is_excused_but_not_what_is_planned(tmp_path):
    rules = LUNCH + '<changeover set="Nurse" time="20 min"/><cap set="Nurse" work="3 h" per="day"/>'
    begun = (row("A 10-12 ann"), row("B 12-14 ann"))
    problem = ward(tmp_path, 120, 120, 60, rules=rules)
    problem = replace(problem, earlier=(*begun, row("C 15-16 bob")), now=minutes("12:10"))
    rows = (*begun, "C 15-16 bob")
    assert faults(problem, *rows) == ""
    assert [each.resource for each in rests_taken(plan(*rows), problem, unfolded(problem))] == ["bob"]
    text = faults(problem, *begun, "C 14-15 ann")
    assert "for the changeover" in text
    assert "but the cap is" in text


def test_rests_that_are_over_need_not_have_been_in_turns(tmp_path):
    begun = (row("A 12:30-14:30 ann"), row("B 12:30-14:30 bob"))
    problem = ward(tmp_path, 120, 120)
    assert "cannot all rest" in faults(problem, *begun)
    assert faults(replace(problem, earlier=begun, now=minutes("12:40")), *begun) == ""
