from tests.support.by_hand import completed, faults, shop, times

ANN = '<resource id="ann"/>'
DAILY = '<cap set="ann" work="4 h" per="day"/>'


def test_work_is_split_at_midnight(tmp_path):
    problem = shop(tmp_path, {"A:360": "ann", "B:60": "ann"}, ANN + DAILY)
    assert faults(problem, "B 8-9 ann", "A 21-27 ann") == ""
    [fault] = faults(problem, "B 8-9 ann", "A 20:30-26:30 ann").splitlines()
    assert '"ann" works for 270 minutes in the day from 0 (2027-01-04 00:00), but the cap is 240' in fault
    assert fault.endswith('Take 30 minutes of this work to another day or resource: "B" and "A".')


def test_the_day_on_which_the_clocks_change_has_23_hours(tmp_path):
    time = '<time unit="minute" start="2027-03-28T00:00" zone="Europe/Vienna"/>'
    problem = shop(tmp_path, {"A:480": "ann"}, ANN + DAILY, time)
    assert faults(problem, "A 19-27 ann") == ""
    assert "300 minutes in the day from 1380 (2027-03-29 00:00)" in faults(problem, "A 20-28 ann")


def test_a_week_begins_on_monday(tmp_path):
    """Time 0 is a Saturday."""
    time, cap = '<time unit="minute" start="2027-01-02T00:00"/>', '<cap set="ann" work="90 min" per="week"/>'
    problem = shop(tmp_path, {"A:60": "ann", "B:60": "ann"}, ANN + cap, time)
    assert faults(problem, "A 47-48 ann", "B 48-49 ann") == ""
    assert "120 minutes in the week" in faults(problem, "A 8-9 ann", "B 47-48 ann")


def test_holds_are_no_work_and_a_batch_counts_once(tmp_path):
    activities = {"A:240": '<needs set="ann" until="B"/>', "B:10": ""}
    problem = shop(
        tmp_path, activities, ANN + DAILY + '<batch set="ann" size="2"/>', flow="A:240 > B:10", instances=2
    )
    assert faults(problem, "A1 8-12 ann", "A2 8-12 ann", "B1 15-15:10", "B2 16-16:10") == ""


def test_a_changeover_lies_and_counts_in_the_day_of_the_next_activity(tmp_path):
    problem = shop(
        tmp_path, {"A:240": "ann", "B:210": "ann"}, ANN + DAILY + '<changeover set="ann" time="30 min"/>'
    )
    assert times(completed(problem, "A 8-12 ann", "B 24:30-28 ann").changeovers) == ["ann 24:00-24:30"]
    assert "Under a cap" in faults(problem, "A 8-12 ann", "B 24-27:30 ann")
    assert "270 minutes in the day from 1440 (2027-01-05 00:00), with 30 minutes of changeovers" in faults(
        problem, "B 8-11:30 ann", "A 32-36 ann"
    )


def test_a_mistyped_end_gets_one_message_and_not_one_for_each_day(tmp_path):
    problem = shop(tmp_path, {"A:60": "ann"}, ANN + DAILY)
    assert len(faults(problem, "A 8-9000000 ann").splitlines()) == 1
